package dev.hedgerow.core.policy.overload;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.policy.overload.JobFlow.Totals;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.WaitingJobs;
import org.jspecify.annotations.Nullable;

/**
 * Refuses the jobs that wait too long in an overload. An HTTP client does not say how long it will wait, so the timeout is
 * no guide, and only a short queue is sure to serve clients that are still there.
 *
 * <p>As in CoDel, a queue that empties now and then is left alone. So is one that stands but does not grow, as behind a
 * fixed number of clients. Once a queue has stood and grown, jobs may wait only briefly until it is empty again.
 *
 * <p>A queue also grows at a start, while the dispatcher and its workers load their code and make their connections, and
 * nothing tells that from an overload. So in the first seconds jobs are only held, unless clients are giving up.
 */
final class LoadShedder {
    /** How long a queue must stand, and over how long its growth is judged. */
    private static final long INTERVAL_NANOS = 500 * Nanos.PER_MILLI;
    /** How long a job may wait while load is shed. */
    private static final long MAX_WAIT_NANOS = 100 * Nanos.PER_MILLI;

    /** How long after its first job a pool is taken to be starting. */
    private static final long START_NANOS = 3 * Nanos.PER_SECOND;

    private static final double STANDARD_ERRORS = 1.5;
    /** A job with a key that had fewer jobs ahead of it is spared. The queue that grows is another key's, and its turn comes soon. */
    private static final int FEW_JOBS_AHEAD = 4;

    private final PolicyContext context;
    private final JobFlow flow;

    /** The totals at the start of the present interval, or null while no job waits. */
    private @Nullable Totals intervalStart;

    private boolean hasGrown;
    private long nextDeadlineNanos = Nanos.NEVER;

    LoadShedder(PolicyContext context, JobFlow flow) {
        this.context = context;
        this.flow = flow;
    }

    /**
     * Refuses the jobs whose time is up. Call it after the policy has launched what it can.
     *
     * @param saturated whether the workers are known to be unable to take more
     */
    void shed(boolean saturated) {
        WaitingJobs waiting = context.waiting();
        long nowNanos = context.nowNanos();
        nextDeadlineNanos = Nanos.NEVER;
        Job job = waiting.first();
        if (job == null || job.hasClientClosed()) {
            intervalStart = null;
            hasGrown = false;
            return;
        }
        if (intervalStart == null || nowNanos - intervalStart.atNanos() >= INTERVAL_NANOS) {
            Totals totals = flow.totals(nowNanos);
            hasGrown |= intervalStart != null && totals.growthSince(intervalStart) > STANDARD_ERRORS;
            intervalStart = totals;
        }
        boolean isStarting = nowNanos - flow.firstArrivalNanos() < START_NANOS && flow.abandonments() == 0;
        hasGrown &= !isStarting;
        while (hasGrown && saturated && job != null && !job.hasClientClosed()) {
            long dueNanos = job.arrivalNanos() + MAX_WAIT_NANOS;
            if (job.launchedCopies() > 0 || (job.hasKey() && job.jobsAheadOnArrival() < FEW_JOBS_AHEAD)) {
                job = waiting.nextHead(job);
            } else if (dueNanos <= nowNanos) {
                context.refuse(job);
                job = waiting.first();
            } else {
                nextDeadlineNanos = dueNanos;
                return;
            }
        }
    }

    /** The time at which {@link #shed} must be called again. */
    long nextDeadlineNanos() {
        return nextDeadlineNanos;
    }
}
