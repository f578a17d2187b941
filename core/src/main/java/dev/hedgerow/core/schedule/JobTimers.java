package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.DeadlineHeap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps each open job's timeout, and the alarm that its policy has set for it. */
final class JobTimers {
    private final DeadlineHeap<Job> timeouts = new DeadlineHeap<>();
    private final DeadlineHeap<Job> alarms = new DeadlineHeap<>();

    /** Starts a new job's timeout, if it has one. */
    void startTimeout(Job job) {
        if (job.request().timeoutNanos() != Nanos.NEVER) {
            job.timeout = new DeadlineHeap.Entry<>(job);
            setDeadline(job, Nanos.plus(job.arrivalNanos(), job.request().timeoutNanos()));
        }
    }

    /** Sets the time at which the job times out. Does nothing if the job has no timeout or is settled. */
    void setDeadline(Job job, long atNanos) {
        if (job.timeout != null && !job.isSettled()) {
            job.deadlineNanos = atNanos;
            timeouts.set(job.timeout, atNanos);
        }
    }

    boolean anyJobHasTimeout() {
        return timeouts.nextNanos() != Nanos.NEVER;
    }

    /** Removes and returns one job whose timeout has passed, or returns null if there is none. */
    @Nullable
    Job pollTimedOut(long nowNanos) {
        return timeouts.pollDue(nowNanos);
    }

    void setAlarm(Job job, long atNanos, int tag) {
        if (job.alarm == null) {
            job.alarm = new DeadlineHeap.Entry<>(job);
        }
        job.alarmTag = tag;
        job.alarmPutOff = false;
        alarms.set(job.alarm, atNanos);
    }

    void clearAlarm(Job job) {
        alarms.withdraw(job.alarm);
        job.alarmPutOff = false;
    }

    /** Calls the policy for each alarm that is due, unless its job can have no copy yet. */
    void fireAlarms(PolicyInstance policy, long nowNanos) {
        for (Job job = alarms.pollDue(nowNanos); job != null; job = alarms.pollDue(nowNanos)) {
            job.alarmPutOff = job.isDeferred();
            if (!job.alarmPutOff) {
                policy.alarm(job, job.alarmTag);
            }
        }
    }

    void forEachWithAlarm(Consumer<Job> action) {
        alarms.forEachOwner(action);
    }

    void jobSettled(Job job) {
        timeouts.withdraw(job.timeout);
        clearAlarm(job);
    }

    /** The time of the next timeout or alarm. */
    long nextDeadlineNanos() {
        return Math.min(timeouts.nextNanos(), alarms.nextNanos());
    }
}
