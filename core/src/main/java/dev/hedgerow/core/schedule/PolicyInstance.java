package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import java.util.List;

/**
 * Decides where and when copies are launched and cancelled, by acting on a {@link PolicyContext}. It launches only in {@link
 * #decide} and {@link #alarm}; the other methods keep it informed.
 */
public interface PolicyInstance {
    /** Deals with the jobs that wait and the slots that are free. */
    void decide();

    /** The worker became ready or ceased to be, or its slots or copies changed in number. */
    default void workerChanged(Worker worker) {}

    default void copyStarted(Copy copy) {}

    /** The copy no longer races: it answered, failed or was cancelled. Called once for each copy. */
    default void copyEnded(Copy copy) {}

    default void copyReleased(Copy copy) {}

    /** The time given to {@link PolicyContext#setAlarm} has come, and the job is still open. */
    default void alarm(Job job, int tag) {}

    /** What a policy that learns has decided for each route that it has seen, in order of route. */
    default List<PolicyDecision> decisions() {
        return List.of();
    }

    /** When {@link #decide} must be called even if nothing else happens. */
    default long nextDeadlineNanos() {
        return Nanos.NEVER;
    }
}
