package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import org.jspecify.annotations.Nullable;

/**
 * Says why a job is refused. A queue deeper than the timeout would serve only jobs that are about to expire, so a queue
 * takes no arrivals while its oldest job has waited for half its timeout. That holds for each queue by itself: one
 * frozen worker, or one busy key, does not shut out the jobs of the others.
 *
 * <p>By itself that rule comes late: at twice the capacity, the last jobs that it admits wait for their whole timeout,
 * and expire in their slots. So a long queue also takes no arrival that would wait for three quarters of the timeout,
 * at the pace at which its oldest job has moved up.
 */
final class AdmissionControl {
    static final String OVERLOADED = "overloaded: the queue is too long for the timeouts of its jobs";

    /** How far to look for a job that an arrival would wait behind. */
    private static final int MOST_PASSED = 32;

    /** Over fewer places, or less than a quarter of the timeout, a pace may be the work of a few slow jobs. */
    private static final int PLACES_FOR_A_PACE = 16;

    private final SchedulerSettings settings;
    private final PolicyContext board;
    private final int queueLimit;

    AdmissionControl(SchedulerSettings settings, PolicyContext board) {
        this.settings = settings;
        this.board = board;
        queueLimit = settings.queueLimit().orElse(Integer.MAX_VALUE);
    }

    /** Null if the job is admitted. It counts among {@code openJobs} already. */
    @Nullable
    String refusal(Job job, int openJobs) {
        if (job.need() > 1 && !job.request().repeatable()) {
            return "the job is not repeatable, but needs several answers";
        }
        if (job.need() > 1 && !settings.policy().servesQuorums()) {
            return "the job needs " + job.need() + " answers, but this policy plans for one only: use another policy";
        }
        if (openJobs > queueLimit) {
            return "the dispatcher already holds its limit of " + queueLimit + " jobs";
        }
        boolean overloaded = board.timeouts.nextNanos() != Nanos.NEVER
                && (isBackedUp(board.waiting(), job) || isBackedUp(board.stalled(), job));
        return overloaded ? OVERLOADED : null;
    }

    /** Whether the worker's own queue takes no arrivals. */
    static boolean isBackedUp(Worker worker, long nowNanos) {
        Copy copy = worker.oldestWaitingCopy();
        return copy != null
                && isTooLong(copy.job(), nowNanos - copy.launchNanos(), copy.queuedBehind, worker.queuedCopies());
    }

    private boolean isBackedUp(IntrusiveList<Job> queue, Job arrival) {
        Job ahead = queue.first();
        for (int passed = 0; ahead != null && passed < MOST_PASSED; passed++) {
            // A job that waits to be launched again has spent its time elsewhere, and says nothing of this queue.
            if (ahead.timeout != null && ahead.launched == 0 && ahead.mayUseAllWorkersOf(arrival)) {
                return isTooLong(ahead, board.nowNanos - ahead.arrivalNanos(), ahead.queuedBehind, queue.size());
            }
            ahead = ahead.next();
        }
        return false;
    }

    private static boolean isTooLong(Job oldest, long waitedNanos, int placesMoved, int length) {
        double used = (double) waitedNanos / oldest.request().timeoutNanos();
        return oldest.isHalfTimeout(waitedNanos)
                || (placesMoved >= PLACES_FOR_A_PACE && used > 0.25 && used * length / placesMoved > 0.75);
    }
}
