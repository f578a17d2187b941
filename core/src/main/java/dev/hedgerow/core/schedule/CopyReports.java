package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy.Fate;

/**
 * Acts on what workers report of their copies, as the {@link Scheduler}'s methods of the same names describe it. It finds the
 * winners, and leaves what follows a failure to the {@link RetryDecider}.
 */
final class CopyReports {
    private final JobLifecycle lifecycle;
    private final OutlierDetector outliers;
    private final RetryDecider retries;
    private final SilentWorkerDetector silence;

    CopyReports(JobLifecycle lifecycle, OutlierDetector outliers, RetryDecider retries, SilentWorkerDetector silence) {
        this.lifecycle = lifecycle;
        this.outliers = outliers;
        this.retries = retries;
        this.silence = silence;
    }

    void started(Copy copy, long nowNanos) {
        lifecycle.setNow(nowNanos);
        copy.started = true;
        copy.startNanos = nowNanos;
        copy.job().startedCopies++;
        if (copy.isLive()) {
            lifecycle.policy().copyStarted(copy);
        }
    }

    /**
     * Notes that a part of the answer has come. That counts only at an address of many servers, such as an object store, where a
     * long answer is most likely a large one. A single server that sends slowly may be sick, and is worth a copy elsewhere.
     */
    void progressed(Copy copy, long nowNanos) {
        if (copy.isLive() && copy.worker().traits().manyServers()) {
            lifecycle.setNow(nowNanos);
            copy.progressNanos = nowNanos;
            lifecycle.policy().copyProgressed(copy);
        }
    }

    void answered(Copy copy, Payload payload, long nowNanos) {
        Job job = copy.job();
        if (!recordResult(copy, job.isSettled() ? Fate.LOST : Fate.WON, nowNanos)) {
            return;
        }
        outliers.answered(copy);
        if (job.isSettled()) {
            return;
        }
        copy.answer = payload;
        if (--job.missingAnswers == 0) {
            lifecycle.settle(job, Status.COMPLETED, "");
            retries.attributeErrors(job);
        } else if (job.missingCopies() <= 0 && lifecycle.isQueued(job)) {
            // A cancelled copy has given the answer that the job was waiting to ask another worker for.
            job.unlink();
        }
    }

    void failed(Copy copy, String error, boolean isFinal, long nowNanos) {
        if (recordResult(copy, Fate.FAILED, nowNanos)) {
            retries.copyFailed(copy, error, isFinal);
        }
    }

    void failedUnattributed(Copy copy, String error, long nowNanos) {
        if (recordResult(copy, Fate.FAILED, nowNanos)) {
            retries.copyFailedUnattributed(copy, error);
        }
    }

    /** Reports that the copy cannot go on because this process lacks something, which is no fault of its worker. */
    void failedLocally(Copy copy, String reason, long nowNanos) {
        if (recordResult(copy, Fate.FAILED, nowNanos)) {
            retries.copyFailedLocally(copy, reason);
        }
    }

    void released(Copy copy, ReleaseReport release, long nowNanos) {
        lifecycle.setNow(nowNanos);
        if (copy.isReleased()) {
            return;
        }
        if (copy.isLive()) {
            retries.copyTurnedAway(copy, release);
        } else {
            lifecycle.release(copy, release);
        }
    }

    /** Records a worker's answer or error for a copy. Returns false, and ignores it, if the copy already has one. */
    private boolean recordResult(Copy copy, Fate fate, long nowNanos) {
        lifecycle.setNow(nowNanos);
        if (copy.isReleased() || copy.workerReplied) {
            return false;
        }
        copy.workerReplied = true;
        lifecycle.end(copy, fate);
        silence.copyReplied(copy, nowNanos);
        return true;
    }
}
