package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Status;
import org.jspecify.annotations.Nullable;

/**
 * The part of {@link AdmissionControl} that keeps a hot key from shutting out the others. Keys take turns at a worker, so a job
 * waits behind the jobs of its own key, and behind one job of each other key.
 */
final class KeyAdmission {
    private final JobLifecycle lifecycle;

    KeyAdmission(JobLifecycle lifecycle) {
        this.lifecycle = lifecycle;
    }

    /** Whether the queue of the new job's key is too long, or so many keys wait for its worker that their turns come too late. */
    boolean isBackedUp(WaitingJobs jobs, Job arrival) {
        if (!jobs.anyHasAffinity()) {
            return false;
        }
        JobQueue own = jobs.existingQueueFor(arrival);
        if (own != null && isTooLong(own.head(), own.head().queuedBehind, own.jobs.size())) {
            return true;
        }
        for (Worker worker : lifecycle.fleet().candidatesFor(arrival)) {
            // The age of a job that has waited behind its own key says nothing of the other keys.
            Job ahead = jobs.firstHeadFor(worker, job -> job.hasKey() && job.queuedBehind == 0 && job.launched == 0);
            if (ahead != null && isTooLong(ahead, ahead.turnsAhead, jobs.countOnReplica(worker.number()))) {
                return true;
            }
        }
        return false;
    }

    /** Notes what a job that has just joined the waiting ones has ahead of it, counting the stalled jobs too. */
    void notePlace(Job job) {
        WaitingJobs stalled = lifecycle.stalled();
        JobQueue own = stalled.isEmpty() ? null : stalled.existingQueueFor(job);
        job.queuedBehind += own == null ? 0 : own.jobs.size();
        for (Worker worker : lifecycle.fleet().candidatesFor(job)) {
            int turns = lifecycle.waiting().countOnReplica(worker.number()) + stalled.countOnReplica(worker.number());
            job.turnsAhead = Math.max(job.turnsAhead, turns - 1);
        }
    }

    /**
     * Makes room for a new job by rejecting the newest of the key that has the most waiting, if that is clearly more than the new
     * job's own key has. Returns whether it did.
     */
    boolean shedJobOfHotKey(Job arrival, String reason) {
        return shedFrom(lifecycle.waiting(), arrival, reason) || shedFrom(lifecycle.stalled(), arrival, reason);
    }

    private boolean shedFrom(WaitingJobs jobs, Job arrival, String reason) {
        JobQueue longest = jobs.longestKeyQueue();
        Job newest = longest == null ? null : longest.jobs.last();
        if (newest == null
                || newest.launched > 0
                || lengthOf(longest) <= lengthOf(jobs.existingQueueFor(arrival)) + 1) {
            return false;
        }
        lifecycle.settle(newest, Status.REJECTED, reason);
        return true;
    }

    private boolean isTooLong(Job ahead, int placesMoved, int length) {
        return AdmissionControl.showsWait(ahead)
                && !ahead.hasClientClosed()
                && AdmissionControl.isTooLong(ahead, lifecycle.nowNanos() - ahead.arrivalNanos(), placesMoved, length);
    }

    private static int lengthOf(@Nullable JobQueue queue) {
        return queue == null ? 0 : queue.jobs.size();
    }
}
