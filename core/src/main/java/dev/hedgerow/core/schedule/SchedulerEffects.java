package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;
import java.util.function.Consumer;

/** What the scheduler asks of its driver. No method may call back into the scheduler. */
public interface SchedulerEffects {
    /** Returns effects that pass on launches and ignore the rest, for a driver that has neither workers nor clients. */
    static SchedulerEffects launchesOnly(Consumer<Copy> launches) {
        return new SchedulerEffects() {
            @Override
            public void launch(Copy copy) {
                launches.accept(copy);
            }

            @Override
            public void cancel(Copy copy, CancelReach reach, long delayNanos) {}

            @Override
            public void hold(Copy copy, long delayNanos) {}

            @Override
            public void reply(Job job) {}
        };
    }

    /** Sends the copy to its worker. */
    void launch(Copy copy);

    /**
     * Tells the copy's worker to stop the copy, if it is within the cancel's reach.
     *
     * @param delayNanos how long a running copy keeps its slot after it is stopped
     */
    void cancel(Copy copy, CancelReach reach, long delayNanos);

    /** Tells the copy's worker to keep the slot for this long after an answer. It replaces any earlier value. */
    void hold(Copy copy, long delayNanos);

    /** Gives a settled job's outcome to its client. It is called exactly once for each job. */
    void reply(Job job);

    /** Asks the worker for a sign of life. It is called only after {@link HealthEvents#startChecks}. */
    default void probe(Worker worker, ProbeKind kind) {}

    /**
     * Closes the connection on which probes went unanswered. For a worker process that is its only connection, and the
     * scheduler has already taken the worker as gone. For a backend it is the probe's own.
     */
    default void disconnect(Worker worker) {}
}
