package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.policy.PerWorker;
import dev.hedgerow.core.schedule.Worker;

/**
 * Notices a worker that has answered nothing at all for longer than a copy should take, as in a pause or behind a blocked
 * event loop. A new copy there would probably be stuck too. One slow copy on a worker that answers others is no stall. Nor is one
 * on an address of many servers, where the next copy meets another server.
 */
final class StallDetector {
    private static final class WorkerState {
        int unansweredCopies;
        /** When the first of the copies that were launched since the worker's last answer turns late. */
        long dueNanos = Nanos.NEVER;
    }

    private final PerWorker<WorkerState> states = new PerWorker<>(worker -> new WorkerState());

    boolean isStalled(Worker worker, long nowNanos) {
        return stalledFromNanos(worker) <= nowNanos;
    }

    /** Returns the time from which the worker is stalled unless it answers first, or {@link Nanos#NEVER}. */
    long stalledFromNanos(Worker worker) {
        return worker.traits().manyServers() ? Nanos.NEVER : Nanos.plus(states.of(worker).dueNanos, 1);
    }

    void copyLaunched(Worker worker) {
        states.of(worker).unansweredCopies++;
    }

    /** Records that a launched copy is late if it has no answer at this time. */
    void answerDue(Worker worker, long dueNanos) {
        WorkerState state = states.of(worker);
        state.dueNanos = Math.min(state.dueNanos, dueNanos);
    }

    /** Records that a copy was answered, or has left without an answer. */
    void copyDone(Worker worker, boolean answered) {
        WorkerState state = states.of(worker);
        if (--state.unansweredCopies == 0 || answered) {
            state.dueNanos = Nanos.NEVER;
        }
    }
}
