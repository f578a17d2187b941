package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;

/** What the scheduler asks of its driver. No method may call back into the scheduler. */
public interface SchedulerEffects {
    void launch(Copy copy);

    void cancel(Copy copy, CancelReach reach, long delayNanos);

    /** Tells the copy's worker to keep the slot this long after an answer. Replaces any earlier value. */
    void hold(Copy copy, long delayNanos);

    /** Called exactly once for each job. */
    void reply(Job job);

    /** Asks for a sign of life. Only after {@link Scheduler#startHeartbeats}. */
    default void ping(Worker worker) {}

    /** The worker stayed silent, and the scheduler has taken it as gone. */
    default void disconnect(Worker worker) {}
}
