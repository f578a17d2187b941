package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.pool.RequestError;

/**
 * Finds how long each client waited: until its answer, its timeout, or the moment at which it gave up. Without the last, the
 * tail would look better the more clients lose patience. An error has no latency, or it would pass for a fast answer.
 */
public abstract class RequestLatencies implements SchedulerListener {
    /** Takes one request's wait. It is called at most once for each job. */
    abstract void recordLatency(long nanos);

    /** Records the wait at once, since the job may stay open until its timeout. */
    @Override
    public final void clientClosed(Job job) {
        if (isGivenUpByClose(job)) {
            recordLatency(job.clientClosedNanos() - job.arrivalNanos());
        }
    }

    @Override
    public void jobSettled(Job job) {
        if ((JobTotals.hasLatency(job) || job.status() == Status.ABORTED) && !isGivenUpByClose(job)) {
            recordLatency(job.settledNanos() - job.arrivalNanos());
        }
    }

    private static boolean isGivenUpByClose(Job job) {
        return job.hasClientClosed() && RequestError.isGivenUpByClose(job.clientClosedNanos() - job.arrivalNanos());
    }
}
