package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.collect.IntrusiveList;
import java.util.List;

/**
 * Keeps a job from getting further copies while its client is still sending, or while a worker's pushback lasts. A job that
 * needs a retry meanwhile is <em>parked</em> here, out of the policy's sight, and an alarm that comes due is put off.
 */
final class DeferredCopies {
    /**
     * How long a job whose copy has failed waits for the end of its request. The client of a stream may itself be waiting
     * for a response before it sends more, so it must then be told of the failure.
     */
    private static final long UPLOAD_PATIENCE_NANOS = Nanos.PER_SECOND;

    private final JobLifecycle lifecycle;
    private final IntrusiveList<Job> parked = new IntrusiveList<>();
    /** When each job's pushback ends, or while it is uploading, when its patience does. */
    private final DeadlineHeap<Job> timers = new DeadlineHeap<>();

    DeferredCopies(JobLifecycle lifecycle) {
        this.lifecycle = lifecycle;
    }

    boolean isParked(Job job) {
        return parked.contains(job);
    }

    void addParkedTo(List<Job> jobs) {
        for (Job job = parked.first(); job != null; job = job.next()) {
            jobs.add(job);
        }
    }

    /** Parks a job that lacks a copy if it may not have one yet, and returns whether it did. */
    boolean parkIfDeferred(Job job) {
        boolean isDeferred = job.isPushedBack() || (job.isUploading() && job.hasRun());
        if (isDeferred && !isParked(job)) {
            parked.add(job);
            if (job.isUploading()) {
                setTimer(job, lifecycle.nowNanos() + UPLOAD_PATIENCE_NANOS);
            }
        }
        return isDeferred;
    }

    /** Handles the end of a request that was still arriving when its job was submitted. */
    void requestEnded(Job job) {
        if (job.isSettled() || !job.isUploading()) {
            return;
        }
        job.requestEndNanos = lifecycle.nowNanos();
        lifecycle.policy().requestEnded(job);
        if (job.isPushedBack()) {
            setTimer(job, job.pushbackEndNanos);
        } else {
            resume(job);
        }
    }

    /** Puts off the job's further copies, or gives them up if they would come too late to be of use. */
    void pushBack(Job job, long delayNanos) {
        if (job.isSettled() || !job.isRepeatable()) {
            return;
        }
        long endNanos = Nanos.plus(lifecycle.nowNanos(), delayNanos);
        if (endNanos >= job.deadlineNanos || delayNanos >= job.request().timeoutNanos()) {
            commit(job);
            return;
        }
        job.pushbackEndNanos = job.isPushedBack() ? Math.max(job.pushbackEndNanos, endNanos) : endNanos;
        if (!job.isUploading()) {
            setTimer(job, job.pushbackEndNanos);
        }
        if (lifecycle.isQueued(job)) {
            parkIfDeferred(job);
        } else {
            job.unlink();
        }
    }

    /** Leaves the job with the copies that it has. One that was waiting for a retry fails with its last error. */
    void commit(Job job) {
        if (job.isSettled() || !job.isRepeatable()) {
            return;
        }
        job.committed = true;
        if (!lifecycle.isQueued(job)) {
            job.unlink();
        } else if (job.hasRun() && !lifecycle.makeDoWithLiveCopies(job)) {
            lifecycle.settle(job, Status.FAILED, job.reason);
        }
    }

    void jobSettled(Job job) {
        timers.withdraw(job.deferral);
    }

    /** Ends the pushbacks and the patience whose time is up. */
    void advance() {
        long nowNanos = lifecycle.nowNanos();
        for (Job job = timers.pollDue(nowNanos); job != null; job = timers.pollDue(nowNanos)) {
            if (job.isUploading()) {
                commit(job);
            } else {
                job.pushbackEndNanos = Nanos.NEVER;
                lifecycle.policy().pushbackEnded(job);
                resume(job);
            }
        }
    }

    long nextDeadlineNanos() {
        return timers.nextNanos();
    }

    private void resume(Job job) {
        timers.withdraw(job.deferral);
        if (isParked(job)) {
            lifecycle.requeue(job);
        }
        if (job.alarmPutOff) {
            lifecycle.setAlarm(job, lifecycle.nowNanos(), job.alarmTag);
        }
    }

    private void setTimer(Job job, long atNanos) {
        if (job.deferral == null) {
            job.deferral = new DeadlineHeap.Entry<>(job);
        }
        timers.set(job.deferral, atNanos);
    }
}
