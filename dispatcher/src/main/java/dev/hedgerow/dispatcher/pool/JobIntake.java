package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.wire.StepDriver;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The part of a {@link WorkerPool} that takes jobs from frontends, and passes on what their clients do. It rejects jobs while the
 * pool drains or lacks memory, and leaves all other decisions to the scheduler. Only the event loop calls it.
 */
public final class JobIntake {
    private final Scheduler scheduler;
    private final StepDriver driver;
    private final WorkerRegistry workers;
    private final SharedPool shared;
    private final SharedLimit.Share payloadMemory;
    /** How many answers a job needs, unless its terms say otherwise. */
    private final int need;

    private volatile boolean draining;

    JobIntake(
            Scheduler scheduler,
            StepDriver driver,
            WorkerRegistry workers,
            SharedPool shared,
            SharedLimit.Share payloadMemory,
            int need) {
        this.scheduler = scheduler;
        this.driver = driver;
        this.workers = workers;
        this.shared = shared;
        this.payloadMemory = payloadMemory;
        this.need = need;
    }

    /**
     * Takes a job. Its owner hears of the outcome only after this returns, also if the job is rejected. A job that {@code
     * isUploading} gets no further copy until {@link #requestEnded}.
     */
    public Job submit(JobRequest request, int kind, @Nullable JobKey key, boolean isUploading, JobOwner owner) {
        workers.jobArrived(request.key());
        payloadMemory.add(request.payload().length());
        shared.jobArriving();
        boolean closed = draining && !owner.isServedInDrain();
        boolean mayShed = !closed;
        while (mayShed && payloadMemory.isExceeded()) {
            mayShed = scheduler.shedJobOfClosedClient(driver.wake());
        }
        if (closed || payloadMemory.isExceeded()) {
            String reason =
                    closed ? "the dispatcher is shutting down" : "the dispatcher has no memory left for payloads";
            return scheduler.reject(request, owner, reason, driver.wake());
        }
        return scheduler.submit(request, kind, key, isUploading, owner, driver.wake());
    }

    /** Takes a job that only the workers of these names may serve, or any worker if there are no names. */
    public Job submit(JobRequest request, List<String> workerNames, @Nullable JobKey key, JobOwner owner) {
        if (workerNames.isEmpty()) {
            return submit(request, Job.COMMON_KIND, key, false, owner);
        }
        int ownNeed = request.terms().need();
        String refusal = workers.names().refusal(workerNames, ownNeed == Terms.POLICY_NEED ? need : ownNeed);
        if (refusal == null) {
            return submit(
                    request.withWorkers(workers.names().numbersOf(workerNames)), Job.COMMON_KIND, key, false, owner);
        }
        return rejectNew(request, owner, refusal);
    }

    /** Rejects a job instead of taking it, so that it is counted and replied to like any other. */
    public Job rejectNew(JobRequest request, JobOwner owner, String reason) {
        payloadMemory.add(request.payload().length());
        shared.jobArriving();
        return scheduler.reject(request, owner, reason, driver.wake());
    }

    /** Reports that the job's client has closed its sending side, as {@link Scheduler#clientClosed} does. */
    public void clientClosed(Job job) {
        scheduler.clientClosed(job, driver.wake());
    }

    /** Ends a job that its client has given up. */
    public void abort(Job job) {
        scheduler.abort(job, driver.wake());
    }

    /** Rejects a job that was admitted. Does nothing if a copy of it is live or may have run. */
    public void reject(Job job, String reason) {
        scheduler.reject(job, reason, driver.wake());
    }

    /** Moves the time at which an open job times out. */
    public void setDeadline(Job job, long atNanos) {
        driver.wake();
        scheduler.setDeadline(job, atNanos);
    }

    /** Reports that the job's client has sent the whole request. */
    public void requestEnded(Job job) {
        scheduler.requestEnded(job, driver.wake());
    }

    /** Leaves the job with the copy that it has, as {@link Scheduler#commit} does. */
    public void commit(Job job) {
        scheduler.commit(job, driver.wake());
    }

    void drain() {
        draining = true;
    }

    /** Any thread may ask. */
    boolean isDraining() {
        return draining;
    }
}
