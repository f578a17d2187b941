package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Status;
import java.util.ArrayList;
import java.util.List;

/**
 * Decides what becomes of a job when one of its copies fails, is lost or meets a silent worker: it goes on with its other
 * copies, waits for a new one, or fails. A retry is not an extra copy, so it takes nothing from the budget.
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

    RetryDecider(JobLifecycle lifecycle, OutlierDetector outliers) {
        this.lifecycle = lifecycle;
        this.fleet = lifecycle.fleet();
        this.outliers = outliers;
    }

    /** Handles a worker's error. The job is retried only if it is repeatable and the error is not its own fault. */
    void copyFailed(Copy copy, String error, boolean isFinal) {
        if (!isFinal) {
            blameWorker(copy);
        }
        if (isFinal || !copy.job().request().repeatable()) {
            lifecycle.settle(copy.job(), Status.FAILED, error);
        } else {
            retryOrFail(copy, true, error);
        }
    }

    /**
     * Handles a live copy that ended with neither an answer nor an error. A job that must run once is retried only if
     * it has not run.
     */
    void copyLost(Copy copy, boolean mayHaveRun, String reason) {
        if (mayHaveRun && !copy.job().request().repeatable()) {
            lifecycle.settle(copy.job(), Status.FAILED, "outcome unknown: " + reason);
        } else {
            retryOrFail(copy, mayHaveRun, reason);
        }
    }

    /**
     * Ends a job whose timeout has passed, and blames the workers that ran a copy for over half of that time. Nothing else
     * would expose a worker that starts copies and never answers them.
     */
    void jobTimedOut(Job job) {
        List<Copy> overdue = new ArrayList<>();
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive() && copy.started && job.exceedsHalfTimeout(lifecycle.nowNanos() - copy.startNanos)) {
                overdue.add(copy);
            }
        }
        lifecycle.settle(job, Status.TIMED_OUT, "no answer within the job's timeout");
        overdue.forEach(this::blameWorker);
    }

    /** Counts the copy as an error of its worker. If that takes the worker out, the waiting jobs look for others. */
    void blameWorker(Copy copy) {
        if (outliers.failed(copy)) {
            findWorkersForAll();
        }
    }

    /**
     * Retries elsewhere the repeatable jobs of a silent worker process whose deadlines come by the given time. The other
     * jobs can afford to wait, and keep the work that has been done if the worker wakes.
     */
    void processFellSilent(Worker worker, long deadlinesByNanos) {
        findWorkersForAll();
        for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
            Job job = copy.job();
            if (copy.isLive()
                    && job.request().repeatable()
                    && job.deadlineNanos <= deadlinesByNanos
                    && job.relaunches < MAX_RELAUNCHES
                    && fleet.hasAtLeast(1, job, Job::accepts)) {
                lifecycle.cancel(copy);
                retryOrFail(copy, true, "worker " + worker.number() + " fell quiet");
            }
        }
    }

    /**
     * Decides whether a job gives up its copy on a silent backend, to be retried elsewhere. A repeatable job moves only
     * once, because if a second backend also falls silent while serving it, the job itself is probably slow. Returning
     * true uses up that move.
     */
    static boolean tryLeaveSilentBackend(Job job) {
        if (!job.request().repeatable() || job.leftSilentBackend) {
            return false;
        }
        job.leftSilentBackend = true;
        return true;
    }

    /** Whether a copy goes to the same backend again after the backend closed an idle connection under it. */
    static boolean resendsAfterIdleClose(Job job) {
        return job.request().repeatable() && !job.isSettled();
    }

    /**
     * Makes sure that a job that lacks copies has enough workers to ask. If too few are left, it may ask again those that
     * failed it and those that were taken out, and otherwise it waits. A job that set its own quorum fails instead.
     */
    void findWorkers(Job job) {
        if (job.hasOwnQuorum() && !hasEnoughWorkersLeft(job)) {
            lifecycle.settle(
                    job,
                    Status.FAILED,
                    "quorum out of reach: too few of the job's workers are left for the " + job.need()
                            + " that must answer");
            return;
        }
        if (job.forgivenCopies < job.launched && !hasEnoughWorkersLeft(job)) {
            job.forgivenCopies = job.launched;
            lifecycle.requeue(job);
        }
        outliers.bringBackFor(job);
    }

    void findWorkersForAll() {
        lifecycle.queuedJobs().forEach(this::findWorkers);
    }

    /** Lets the job go on with the copies that it has left, puts it back to wait for a new one, or fails it. */
    private void retryOrFail(Copy lost, boolean mayHaveRun, String reason) {
        Job job = lost.job();
        if (job.isSettled()) {
            return;
        }
        lifecycle.updateHolds(job);
        if (job.missingCopies() <= 0) {
            return;
        }
        // A lost worker may come back, so that is worth a wait. An error with nobody else to ask is final.
        boolean hopeless = lost.workerReplied && !fleet.hasAtLeast(job.missingAnswers, job, RetryDecider::canAnswerNow);
        if (hopeless || (mayHaveRun && !lifecycle.isQueued(job) && job.relaunches++ == MAX_RELAUNCHES)) {
            lifecycle.settle(job, Status.FAILED, reason);
        } else {
            lifecycle.requeue(job);
            findWorkers(job);
        }
    }

    private boolean hasEnoughWorkersLeft(Job job) {
        return fleet.hasAtLeast(job.missingAnswers, job, Job::mayYetUse);
    }

    private static boolean canAnswerNow(Job job, Worker worker) {
        return job.hasLiveCopyOn(worker) || (worker.state == Worker.State.READY && job.mayYetUse(worker));
    }
}
