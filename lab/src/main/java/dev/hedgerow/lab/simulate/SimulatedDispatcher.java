package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.queue.ServiceTime;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * One simulated dispatcher, with a scheduler of its own. A subclass plays the part of the live transports: it turns the
 * scheduler's effects into messages to the workers, and their reports into the scheduler's events.
 */
abstract class SimulatedDispatcher implements SchedulerEffects {
    final SimulatedCluster cluster;
    /** Its place among the dispatchers, from 0. */
    final int index;

    final Scheduler scheduler;
    final DeadlineHeap.Entry<SimulatedDispatcher> timer = new DeadlineHeap.Entry<>(this);
    boolean woken;

    private final ClusterModel model;
    private final Consumer<Job> replies;

    SimulatedDispatcher(
            SimulatedCluster cluster,
            ClusterModel model,
            int index,
            Consumer<Job> replies,
            SchedulerListener listener) {
        this.cluster = cluster;
        this.model = model;
        this.index = index;
        this.replies = replies;
        scheduler = new Scheduler(model.scheduler(), this, listener);
        if (model.hasTraits()) {
            List<Integer> numbers =
                    IntStream.rangeClosed(1, model.workers().size()).boxed().toList();
            numbers.forEach(number -> scheduler
                    .fleet()
                    .worker(number)
                    .setTraits(model.workers().get(number - 1).traits()));
            scheduler.workersListed(numbers, 0);
        }
    }

    /** Acts on the events so far, and on what has fallen due. */
    abstract void decide(long nowNanos);

    /** Returns the time by which {@link #decide} must be called again. */
    abstract long nextDeadlineNanos();

    /** Returns how long the copy may wait in the worker's own queue before the worker drops it. */
    abstract long queueTimeoutNanos(Copy copy);

    abstract void started(SimulatedCopy entry, long nowNanos);

    abstract void answered(SimulatedCopy entry, long nowNanos);

    abstract void released(SimulatedCopy entry, long nowNanos);

    @Override
    public final void reply(Job job) {
        replies.accept(job);
    }

    /** Draws the copy's service time and sends it to its worker, where it will have this priority. */
    final SimulatedCopy sendToWorker(Copy copy, int level) {
        SimulatedWorker worker = cluster.worker(copy.worker().number());
        long serviceNanos = ServiceTime.drawNanos(worker.service, copy.job().request(), model.drawNumber(copy));
        SimulatedCopy entry = new SimulatedCopy(copy, level, serviceNanos, this, worker);
        cluster.send(MessageType.LAUNCH, entry, 0, worker);
        return entry;
    }
}
