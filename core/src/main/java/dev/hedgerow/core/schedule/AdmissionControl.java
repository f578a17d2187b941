package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Status;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a new job is admitted, and says why not.
 *
 * <p>A queue that is deeper than the timeout would serve only jobs that are about to expire, so a queue takes no new job
 * while its oldest has waited for half its timeout. That holds for each queue by itself, so one frozen worker or one busy
 * key does not shut out the jobs of the others.
 *
 * <p>That rule alone comes late: at twice the capacity, the last jobs that it admits wait for their whole timeout and
 * expire in their slots. So a long queue also takes no job that would wait for three quarters of the timeout, judged by
 * the speed at which the oldest job has moved up.
 *
 * <p>A job with replicas competes with all jobs that share one of them, and goes to the first that is free. So both rules
 * are applied to what waits for each of its replicas, and it is refused only if none has room. {@link KeyAdmission} applies them to jobs with keys.
 */
final class AdmissionControl {
    static final String OVERLOADED = "overloaded: the queue is too long for the timeouts of its jobs";

    static final String SHED_FOR_ANOTHER = "overloaded: the client had closed, and another job needed its place";

    /** How many queues are looked at to find one that the new job would wait behind. */
    private static final int MAX_QUEUES_SCANNED = 32;
    /**
     * How many places the oldest job must have moved up before its speed is believed. Over fewer places, or in less than a
     * quarter of the timeout, a low speed may be the work of a few slow jobs.
     */
    private static final int PLACES_TO_JUDGE_SPEED = 16;

    private final Policy policy;
    private final SiblingSchedulers siblings;
    private final JobLifecycle lifecycle;
    private final int queueLimit;
    private final KeyAdmission keys;

    AdmissionControl(SchedulerSettings settings, SiblingSchedulers siblings, JobLifecycle lifecycle) {
        this.siblings = siblings;
        this.lifecycle = lifecycle;
        policy = settings.policy();
        keys = new KeyAdmission(lifecycle);
        queueLimit = settings.queueLimit().orElse(Integer.MAX_VALUE);
    }

    /** Admits or rejects a job that has just been opened, and returns whether it was admitted. */
    boolean admitOrReject(Job job) {
        String refusal = refusal(job);
        if (refusal != null) {
            lifecycle.settle(job, Status.REJECTED, refusal);
            return false;
        }
        // The refusal has left the jobs of closed clients out of its count, since they give up their places.
        if (siblings.openJobs(lifecycle.openJobs()) > queueLimit) {
            shedJobOfClosedClient();
        }
        lifecycle.admit(job);
        if (job.hasKey()) {
            keys.notePlace(job);
        } else {
            notePlaceAmongReplicas(job);
        }
        return true;
    }

    /** Ends one job that waits and whose client has closed. Returns false if there is none. */
    boolean shedJobOfClosedClient() {
        Job job = lifecycle.waiting().firstWithClosedClient();
        job = job != null ? job : lifecycle.stalled().firstWithClosedClient();
        if (job != null) {
            boolean mayHaveRun = job.unreleased > 0 || job.startedCopies > 0;
            lifecycle.settle(job, mayHaveRun ? Status.FAILED : Status.REJECTED, SHED_FOR_ANOTHER);
        }
        return job != null;
    }

    /** Returns the reason for refusing a job that has just been opened, or null if it is admitted. */
    private @Nullable String refusal(Job job) {
        if (job.need() > 1 && !job.request().repeatable()) {
            return "the job is not repeatable, but needs several answers";
        }
        if (job.need() > 1 && !policy.servesQuorums()) {
            return "the job needs " + job.need() + " answers, but this policy plans for one only: use another policy";
        }
        if (job.hasReplicas() && !lifecycle.fleet().hasAtLeast(job.need(), job, (same, worker) -> true)) {
            return "the job needs " + job.need() + " answers, but only its "
                    + job.workers().size() + " replicas may serve it";
        }
        if (siblings.openJobs(lifecycle.openJobs()) - lifecycle.openJobsOfClosedClients() > queueLimit) {
            String full = "the dispatcher already holds its limit of " + queueLimit + " jobs";
            if (!keys.shedJobOfHotKey(job, full)) {
                return full;
            }
        }
        boolean overloaded = lifecycle.timers().anyJobHasTimeout()
                && (isBackedUp(lifecycle.waiting(), job) || isBackedUp(lifecycle.stalled(), job));
        return overloaded ? OVERLOADED : null;
    }

    /** Notes how many jobs a new one with replicas has ahead of it, on the replica that has the fewest. */
    private void notePlaceAmongReplicas(Job job) {
        if (job.hasReplicas() && job.timeout != null) {
            int fewest = Integer.MAX_VALUE;
            for (int number : job.workers()) {
                fewest = Math.min(
                        fewest,
                        lifecycle.waiting().countOnReplica(number)
                                + lifecycle.stalled().countOnReplica(number));
            }
            job.queuedBehind = fewest - 1;
        }
    }

    /** Whether the worker's own queue is too long to take a new job. */
    static boolean isBackedUp(Worker worker, long nowNanos) {
        Copy copy = worker.oldestWaitingCopy();
        return copy != null
                && isTooLong(copy.job(), nowNanos - copy.launchNanos(), copy.queuedBehind, worker.queuedCopies());
    }

    private boolean isBackedUp(WaitingJobs jobs, Job arrival) {
        if (arrival.hasKey()
                ? keys.isBackedUp(jobs, arrival)
                : arrival.hasReplicas() && jobs.anyHasAffinity() && areReplicasBackedUp(jobs, arrival)) {
            return true;
        }
        Job ahead = jobs.firstWithoutAffinity();
        for (int scanned = 0; ahead != null && !ahead.hasClientClosed() && scanned < MAX_QUEUES_SCANNED; scanned++) {
            if (showsWait(ahead) && ahead.mayUseAllWorkersOf(arrival)) {
                long waitedNanos = lifecycle.nowNanos() - ahead.arrivalNanos();
                return isTooLong(ahead, waitedNanos, ahead.queuedBehind, jobs.queueLength(ahead));
            }
            ahead = jobs.nextHeadWithoutAffinity(ahead);
        }
        return false;
    }

    /**
     * Whether too few of the job's replicas have room for it. Those that are down are left out, unless it cannot do without
     * them.
     */
    private boolean areReplicasBackedUp(WaitingJobs jobs, Job arrival) {
        WorkerSet fleet = lifecycle.fleet();
        boolean hasEnoughReady = fleet.hasAtLeast(arrival.need(), arrival, (job, worker) -> worker.isReady());
        return !fleet.hasAtLeast(
                arrival.need(),
                arrival,
                (job, worker) -> (worker.isReady() || !hasEnoughReady)
                        && !WorkerEligibility.isHeldInReserve(job, worker)
                        && !isReplicaBackedUp(jobs, worker));
    }

    private boolean isReplicaBackedUp(WaitingJobs jobs, Worker replica) {
        Job ahead = jobs.firstHeadFor(
                replica, job -> job.hasReplicas() && !job.hasKey() && (job.hasClientClosed() || showsWait(job)));
        return ahead != null
                && !ahead.hasClientClosed()
                && isTooLong(
                        ahead,
                        lifecycle.nowNanos() - ahead.arrivalNanos(),
                        ahead.queuedBehind,
                        jobs.countOnReplica(replica.number()));
    }

    /** Whether the job's age says something of its queue. One that waits to be launched again has spent its time elsewhere. */
    static boolean showsWait(Job job) {
        return job.timeout != null && job.launched == 0;
    }

    static boolean isTooLong(Job oldest, long waitedNanos, int placesMoved, int length) {
        double usedShare = (double) waitedNanos / oldest.request().timeoutNanos();
        return oldest.exceedsHalfTimeout(waitedNanos)
                || (placesMoved >= PLACES_TO_JUDGE_SPEED
                        && usedShare > 0.25
                        && usedShare * length / placesMoved > 0.75);
    }
}
