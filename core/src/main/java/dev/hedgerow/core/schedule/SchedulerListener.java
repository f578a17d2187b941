package dev.hedgerow.core.schedule;

import dev.hedgerow.core.ReleaseReport;

/**
 * Observes a scheduler, for meters, logs and files. It is called on the scheduler's thread, and must not block or call
 * back.
 */
public interface SchedulerListener {
    SchedulerListener NONE = new SchedulerListener() {};

    default void copyLaunched(Copy copy) {}

    default void copyReleased(Copy copy, ReleaseReport release) {}

    default void jobSettled(Job job) {}

    /** Is called when the client of an open job has {@linkplain Job#hasClientClosed closed}. */
    default void clientClosed(Job job) {}

    /** Is called once the job is settled and its last copy is released, when its cost is final. */
    default void jobRetired(Job job) {}

    /** Is called when a job is put back to wait for a copy in place of an earlier one. */
    default void jobRetried(Job job, RetryCause cause) {}

    /** Is called when a job would have been retried after an error, but the retry budget is empty. */
    default void retryDenied(Job job) {}

    /** Is called when a worker process has missed some heartbeats. It gets no copies until it is heard again. */
    default void workerFellQuiet(Worker worker) {}

    /**
     * Is called when a worker is taken out for its errors. It stays out for {@code awayNanos}, unless a job cannot do
     * without it.
     */
    default void workerTakenOut(Worker worker, long awayNanos) {}

    default void workerBroughtBack(Worker worker) {}

    /** Returns a listener that calls this one and then the second. */
    default SchedulerListener andThen(SchedulerListener second) {
        SchedulerListener first = this;
        return new SchedulerListener() {
            @Override
            public void copyLaunched(Copy copy) {
                first.copyLaunched(copy);
                second.copyLaunched(copy);
            }

            @Override
            public void copyReleased(Copy copy, ReleaseReport release) {
                first.copyReleased(copy, release);
                second.copyReleased(copy, release);
            }

            @Override
            public void jobSettled(Job job) {
                first.jobSettled(job);
                second.jobSettled(job);
            }

            @Override
            public void clientClosed(Job job) {
                first.clientClosed(job);
                second.clientClosed(job);
            }

            @Override
            public void jobRetired(Job job) {
                first.jobRetired(job);
                second.jobRetired(job);
            }

            @Override
            public void jobRetried(Job job, RetryCause cause) {
                first.jobRetried(job, cause);
                second.jobRetried(job, cause);
            }

            @Override
            public void retryDenied(Job job) {
                first.retryDenied(job);
                second.retryDenied(job);
            }

            @Override
            public void workerFellQuiet(Worker worker) {
                first.workerFellQuiet(worker);
                second.workerFellQuiet(worker);
            }

            @Override
            public void workerTakenOut(Worker worker, long awayNanos) {
                first.workerTakenOut(worker, awayNanos);
                second.workerTakenOut(worker, awayNanos);
            }

            @Override
            public void workerBroughtBack(Worker worker) {
                first.workerBroughtBack(worker);
                second.workerBroughtBack(worker);
            }
        };
    }
}
