package dev.hedgerow.core.schedule;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import java.util.ArrayList;
import java.util.List;

/**
 * Decides what becomes of a job when one of its copies fails, is lost or meets a silent worker: it goes on with its other
 * copies, waits for a new one, or fails. A retry is not an extra copy, so it takes nothing from their budget. One that
 * follows an error takes from the {@link RetryBudget}.
 */
final class RetryDecider {
    /**
     * How often a job is launched again after it may have run, so that a job that kills its workers cannot kill them
     * all.
     */
    private static final int MAX_RELAUNCHES = 2;

    private final JobLifecycle lifecycle;
    private final WorkerSet fleet;
    private final OutlierDetector outliers;
    private final RetryBudget budget;
    private final SchedulerListener listener;

    RetryDecider(JobLifecycle lifecycle, OutlierDetector outliers, RetryBudget budget, SchedulerListener listener) {
        this.lifecycle = lifecycle;
        this.fleet = lifecycle.fleet();
        this.outliers = outliers;
        this.budget = budget;
        this.listener = listener;
    }

    /** Handles a worker's error. The job is retried only if it is repeatable and the error is not its own fault. */
    void copyFailed(Copy copy, String error, boolean isFinal) {
        if (!isFinal) {
            blameWorker(copy);
        }
        retryIfAllowed(copy, error, isFinal);
    }

    /**
     * Handles an error that may be the job's own fault, as a reverted call's is. The job is retried, but the worker is blamed
     * only once an answer shows that the job was sound. Otherwise bad jobs would take out the workers that get most retries.
     */
    void copyFailedUnattributed(Copy copy, String error) {
        Job job = copy.job();
        copy.hasUnattributedError = true;
        outliers.failedUnattributed(copy);
        if (!job.isSettled()) {
            retryIfAllowed(copy, error, false);
        } else if (job.status() == Status.COMPLETED) {
            attributeErrors(job);
        }
    }

    /** Blames the workers that failed a job which has completed, unless they have left since. */
    void attributeErrors(Job job) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.hasUnattributedError
                    && copy.workerName().equals(copy.worker().name())) {
                copy.hasUnattributedError = false;
                blameWorker(copy);
            }
        }
    }

    private void retryIfAllowed(Copy copy, String error, boolean isFinal) {
        if (isFinal || !copy.job().request().repeatable()) {
            lifecycle.settle(copy.job(), Status.FAILED, error);
        } else {
            retryOrFail(copy, RetryCause.ERROR, error);
        }
    }

    /** Handles a live copy that its worker has released. The worker is blamed unless it had a good reason. */
    void copyTurnedAway(Copy copy, ReleaseReport release) {
        // A worker that drains, drops an expired copy or was asked for the copy back is right, and may be asked again.
        boolean atFault = !copy.withdrawn
                && copy.worker().state == Worker.State.READY
                && lifecycle.nowNanos() < copy.job().deadlineNanos;
        copy.workerReplied = atFault;
        lifecycle.end(copy, copy.withdrawn ? Copy.Fate.CANCELLED : Copy.Fate.FAILED);
        lifecycle.release(copy, release);
        if (atFault) {
            blameWorker(copy);
        }
        copyLost(copy, release.started(), "worker " + copy.worker().number() + " turned the job away");
    }

    /**
     * Handles a live copy that ended with neither an answer nor an error. A job that must run once is retried only if
     * it has not run.
     */
    void copyLost(Copy copy, boolean mayHaveRun, String reason) {
        if (mayHaveRun && !copy.job().request().repeatable()) {
            lifecycle.settle(copy.job(), Status.FAILED, "outcome unknown: " + reason);
        } else {
            retryOrFail(copy, mayHaveRun ? RetryCause.LOST : RetryCause.UNSTARTED, reason);
        }
    }

    /**
     * Handles a copy that this process lacked the means for. Its worker is not blamed, and the job gets no other copy,
     * which would meet the same shortage.
     */
    void copyFailedLocally(Copy copy, String reason) {
        Job job = copy.job();
        if (job.isSettled()) {
            return;
        }
        lifecycle.updateHolds(job);
        if (copy.presumedLost || lifecycle.makeDoWithLiveCopies(job)) {
            return;
        }
        // A copy that is still on another worker may yet run, even if it has been cancelled.
        if (job.unreleased == 1 && !job.hasRun()) {
            lifecycle.settle(job, Status.REJECTED, reason);
        } else {
            lifecycle.settle(job, Status.FAILED, (job.request().repeatable() ? "" : "outcome unknown: ") + reason);
        }
    }

    /**
     * Ends a job whose timeout has passed, and blames the workers that ran a copy for over half of that time. Nothing else
     * would expose a worker that starts copies and never answers them.
     */
    void jobTimedOut(Job job) {
        List<Copy> overdue = new ArrayList<>();
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive()
                    && copy.started
                    && !job.isUploading()
                    && job.exceedsHalfTimeout(
                            lifecycle.nowNanos() - Math.max(copy.startNanos, job.awaitedSinceNanos()))) {
                overdue.add(copy);
            }
        }
        lifecycle.settle(job, Status.TIMED_OUT, "no answer within the job's timeout");
        overdue.forEach(this::blameWorker);
    }

    /**
     * Counts the copy as an error of its worker. If that takes the worker out, the jobs that wait here look for others, and
     * so do those that wait in a backend's queue. The copy's own job is left to the caller: if it waits for a further copy, it
     * would be forgiven this error before it had been judged by it, and so could be retried without end.
     */
    void blameWorker(Copy copy) {
        if (outliers.failed(copy)) {
            lifecycle.queuedJobs().stream().filter(job -> job != copy.job()).forEach(this::findWorkers);
            LocalQueue<?> queue = copy.worker().localQueue;
            if (queue != null) {
                queue.withdrawQueued(lifecycle.nowNanos());
            }
        }
    }

    /** Whether the job would need a retry if this copy failed now, and the budget has none at hand. */
    boolean lacksRetryFor(Copy copy, long nowNanos) {
        Job job = copy.job();
        return copy.isLive()
                && !copy.presumedLost
                && job.isRepeatable()
                && job.missingCopies() >= 0
                && !budget.hasRetry(nowNanos);
    }

    /**
     * Gives another copy to the repeatable jobs of a silent worker process whose deadlines come by the given time. The other
     * jobs can afford to wait until the worker wakes or is gone.
     */
    void processFellSilent(Worker worker, long deadlinesByNanos) {
        findWorkersForAll();
        for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
            if (copy.job().deadlineNanos <= deadlinesByNanos) {
                replaceSilentCopy(copy, 1, /* isProved= */ true);
            }
        }
    }

    /**
     * Gives another copy to a repeatable job whose request a silent backend has not answered.
     *
     * <p>If a second backend falls silent over one job, the job is probably slow, and blocks each server that it is given to.
     * So it goes to a third only after half of its timeout, and only if a fourth is left for other jobs.
     */
    void backendFellSilent(Copy copy) {
        Job job = copy.job();
        if (job.missingCopies() < 0 || job.presumedLostCopies < job.need()) {
            replaceSilentCopy(copy, 1, /* isProved= */ true);
        } else if (!job.exceedsHalfTimeout(job.deadlineNanos - lifecycle.nowNanos())) {
            replaceSilentCopy(copy, 2, /* isProved= */ true);
        }
    }

    /**
     * Gives another copy to a job whose backend seems silent and cannot be probed, and returns whether it did. The job may only be slow, so
     * the budget pays.
     */
    boolean replaceUnprobed(Copy copy) {
        return replaceSilentCopy(copy, 1, /* isProved= */ false);
    }

    /** Whether a copy goes to the same backend again after the backend closed an idle connection under it. */
    static boolean resendsAfterIdleClose(Job job) {
        return job.isRepeatable() && !job.isSettled();
    }

    /**
     * Makes sure that a job that lacks copies has enough workers to ask. If too few are left, it may ask again those that
     * failed it and those that were taken out, and otherwise it waits. A job that set its own quorum fails instead.
     */
    void findWorkers(Job job) {
        if (job.hasOwnQuorum() && !fleet.hasAtLeast(job.missingAnswers, job, WorkerEligibility::mayYetUse)) {
            lifecycle.settle(
                    job,
                    Status.FAILED,
                    "quorum out of reach: too few of the job's workers are left for the " + job.need()
                            + " that must answer");
            return;
        }
        if (job.forgivenCopies < job.launched
                && !fleet.hasAtLeast(job.missingAnswers, job, RetryDecider::isWorthWaitingFor)) {
            job.forgivenCopies = job.launched;
            lifecycle.requeue(job);
        }
        outliers.bringBackFor(job);
    }

    void findWorkersForAll() {
        lifecycle.queuedJobs().forEach(this::findWorkers);
    }

    /**
     * Stops counting on a copy whose worker is silent, so that its job is given another if it has none to spare. The copy
     * itself goes on, because a worker that is only busy will answer it first.
     *
     * @param fewestOthers how many other workers must be fit to take the new copy
     * @param isProved whether a probe has shown the silence
     * @return whether the job was retried
     */
    private boolean replaceSilentCopy(Copy copy, int fewestOthers, boolean isProved) {
        Job job = copy.job();
        if (!copy.isLive() || copy.presumedLost || !job.mayRepeatNow()) {
            return false;
        }
        if (job.missingCopies() < 0) {
            lifecycle.presumeLost(copy);
            return false;
        }
        if (job.relaunches >= MAX_RELAUNCHES
                || !fleet.hasAtLeast(fewestOthers, job, RetryDecider::mayReplaceSilentCopy)) {
            return false;
        }
        // A proved silence earns a copy one replacement. If it needs another, that is because the first has failed.
        RetryCause cause = copy.hasHadReplacement ? RetryCause.ERROR : RetryCause.SILENCE;
        boolean isPaid = (isProved && cause == RetryCause.SILENCE) || budget.trySpend(lifecycle.nowNanos());
        if (isPaid) {
            lifecycle.presumeLost(copy);
            retry(job, cause);
        }
        return isPaid;
    }

    /** Lets the job go on with the copies that it has left, puts it back to wait for a new one, or fails it. */
    private void retryOrFail(Copy lost, RetryCause cause, String reason) {
        Job job = lost.job();
        if (job.isSettled()) {
            return;
        }
        lifecycle.updateHolds(job);
        if (job.missingCopies() <= 0) {
            return;
        }
        if (lost.presumedLost) {
            // The job is already waiting for the copy that replaces this one.
            findWorkers(job);
        } else if (mayRetry(lost, cause) && tryPay(lost, cause)) {
            job.reason = reason;
            retry(job, cause);
        } else {
            if (cause == RetryCause.UNSTARTED) {
                restoreFreeReplacement(job);
            }
            if (!lifecycle.makeDoWithLiveCopies(job)) {
                lifecycle.settle(job, Status.FAILED, reason);
            }
        }
    }

    /** Lets the silent copy that the job falls back on be replaced for free again, since a replacement that never ran added no load. */
    private static void restoreFreeReplacement(Job job) {
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive() && copy.presumedLost) {
                copy.hasHadReplacement = false;
                return;
            }
        }
    }

    private boolean mayRetry(Copy lost, RetryCause cause) {
        Job job = lost.job();
        if (job.committed && job.hasRun()) {
            return false;
        }
        // A lost worker may come back, so that is worth a wait. An error with nobody else to ask is final.
        boolean hopeless = lost.workerReplied && !fleet.hasAtLeast(job.missingAnswers, job, RetryDecider::canAnswerNow);
        return !hopeless && !(countsAsRelaunch(job, cause) && job.relaunches >= MAX_RELAUNCHES);
    }

    /**
     * Takes the retry from the budget if its cause requires that, and returns whether the job may have it.
     *
     * <p>A burst of jobs can put far more than the budget's share on one failing worker before its first error comes.
     * Retrying those adds no load to the sound workers, which would have had the jobs anyway. So such retries may be borrowed
     * once the worker gets no new copies, whether it is taken out or down. A suspect's may be too, since it is not taken out
     * until its first retries have answered.
     */
    private boolean tryPay(Copy lost, RetryCause cause) {
        // A copy that was presumed lost has had its free replacement, and needs another only because that one has
        // failed.
        boolean isFree = cause != RetryCause.ERROR && !(cause == RetryCause.LOST && lost.hasHadReplacement);
        boolean mayBorrow = !lost.worker().isReady() || outliers.isSuspect(lost.worker());
        if (isFree
                || budget.trySpend(lifecycle.nowNanos())
                || (mayBorrow && budget.tryBorrow(outliers.slotsOfFailingMinority(lost.worker())))) {
            return true;
        }
        listener.retryDenied(lost.job());
        return false;
    }

    private void retry(Job job, RetryCause cause) {
        job.relaunches += countsAsRelaunch(job, cause) ? 1 : 0;
        listener.jobRetried(job, cause);
        lifecycle.requeue(job);
        findWorkers(job);
    }

    private boolean countsAsRelaunch(Job job, RetryCause cause) {
        return cause != RetryCause.UNSTARTED && !lifecycle.isQueued(job);
    }

    private static boolean canAnswerNow(Job job, Worker worker) {
        return WorkerEligibility.countsOn(job, worker)
                || (worker.state == Worker.State.READY && WorkerEligibility.mayYetAsk(job, worker));
    }

    /**
     * Whether the job should wait for this worker before it goes back to one that has failed it. A worker process that is
     * not ready soon will be, or will be gone, whereas a backend may stay down for good.
     */
    private static boolean isWorthWaitingFor(Job job, Worker worker) {
        return canAnswerNow(job, worker) || (worker.localQueue == null && WorkerEligibility.mayYetAsk(job, worker));
    }

    /** Whether the worker responds and could be given a copy of the job, if need be by forgiving its errors. */
    private static boolean mayReplaceSilentCopy(Job job, Worker worker) {
        return worker.state == Worker.State.READY
                && !worker.quiet
                && !worker.silent
                && job.mayUse(worker)
                && !(worker.traits().manyServers()
                        ? WorkerEligibility.excludes(job, worker)
                        : WorkerEligibility.isHeldOrAnsweredBy(job, worker));
    }
}
