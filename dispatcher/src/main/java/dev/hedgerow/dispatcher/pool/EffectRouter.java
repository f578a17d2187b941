package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Function;

/** Passes each effect of a scheduler to the transport of the worker that it concerns, or to the owner of its job. */
final class EffectRouter implements SchedulerEffects, SchedulerListener {
    private final Function<Worker, WorkerTransport> transports;
    private final SharedLimit.Share payloadMemory;
    // An owner may call the scheduler, so these jobs wait here until it has decided.
    private final Queue<Job> settled = new ArrayDeque<>();
    private final Queue<Job> retired = new ArrayDeque<>();

    /** Makes a router that gives each job's payload back to {@code payloadMemory} when the job is settled. */
    EffectRouter(Function<Worker, WorkerTransport> transports, SharedLimit.Share payloadMemory) {
        this.transports = transports;
        this.payloadMemory = payloadMemory;
    }

    /** Tells the owners of the jobs that have been settled or retired. It must not be called from within the scheduler. */
    void tellOwners() {
        for (Job job = settled.poll(); job != null; job = settled.poll()) {
            job.owner(JobOwner.class).reply(job);
        }
        while (settled.isEmpty() && !retired.isEmpty()) {
            Job job = retired.remove();
            job.owner(JobOwner.class).retired(job);
        }
    }

    @Override
    public void launch(Copy copy) {
        transports.apply(copy.worker()).launch(copy);
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        transports.apply(copy.worker()).cancel(copy, reach, delayNanos);
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        transports.apply(copy.worker()).hold(copy, delayNanos);
    }

    @Override
    public void probe(Worker worker, ProbeKind kind) {
        transports.apply(worker).probe(kind);
    }

    @Override
    public void disconnect(Worker worker) {
        transports.apply(worker).disconnect();
    }

    @Override
    public void reply(Job job) {
        payloadMemory.add(-job.request().payload().length());
        settled.add(job);
    }

    @Override
    public void jobRetired(Job job) {
        retired.add(job);
    }
}
