package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.benefit.BenefitRecorder;
import dev.hedgerow.dispatcher.pool.PoolMember;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.PackedHistogram;

/**
 * Collects what the live page shows of one pool: its totals, and its latencies more finely than the meters' buckets
 * hold them.
 */
public final class LiveStats implements SchedulerListener {
    private static final int SIGNIFICANT_DIGITS = 2;

    /** Finds the listener of a pool on an event loop. It is asked on that loop. */
    public interface Source {
        LiveStats of(int loopIndex, String pool);

        /** Finds that listener's record of what replication gains. */
        default BenefitRecorder benefitOf(int loopIndex, String pool) {
            return of(loopIndex, pool).benefit;
        }
    }

    /** How the page classes a worker, from best to worst. One that is reachable but gets no copies is draining, unless it was taken out. */
    public enum WorkerState {
        READY,
        DRAINING,
        TAKEN_OUT,
        DOWN
    }

    /**
     * The pool's state at one moment on its event loop.
     *
     * @param latencyNanos the latencies of the jobs settled since the last snapshot. All other counts run from the start
     */
    public record Snapshot(
            long atNanos,
            Histogram latencyNanos,
            Map<Status, Long> jobs,
            ReplicationTotals replication,
            int waitingJobs,
            double budget,
            double rollout,
            List<WorkerSnapshot> workers,
            List<LearnedDecision> decisions) {
        /** Returns a copy whose histogram takes only the memory that its values need, for keeping. */
        public Snapshot packed() {
            Histogram packed = new PackedHistogram(SIGNIFICANT_DIGITS);
            packed.add(latencyNanos);
            return new Snapshot(atNanos, packed, jobs, replication, waitingJobs, budget, rollout, workers, decisions);
        }
    }

    /** The totals that show what replication costs and wins. {@code launchedJobs} counts the jobs that have had a copy. */
    public record ReplicationTotals(
            long launchedJobs, long copies, long wonByExtra, long costNanos, long loserCostNanos) {}

    /**
     * One worker's part of a {@link Snapshot}.
     *
     * @param slots this dispatcher's share of the slots, while {@code running} and {@code queued} count all
     *     dispatchers' copies
     * @param busyNanos the slot time of this dispatcher's copies, those that still run included
     */
    public record WorkerSnapshot(
            int number, String address, WorkerState state, int slots, int running, int queued, long busyNanos) {}

    // These fields are read and written only on the dispatcher's event loop.
    private final JobTotals totals = new JobTotals();
    private final BenefitRecorder benefit = new BenefitRecorder();
    private Histogram latencyNanos = newHistogram();
    private long copies;

    /**
     * Returns an empty histogram of nanoseconds that is accurate to 1%. It has room for an hour, so that the loop need
     * not grow it.
     */
    public static Histogram newHistogram() {
        Histogram histogram = new Histogram(3600 * Nanos.PER_SECOND, SIGNIFICANT_DIGITS);
        histogram.setAutoResize(true);
        return histogram;
    }

    /** Takes a snapshot of the pool that this listens to, and starts a new histogram. Call it on the event loop. */
    public Snapshot snapshot(WorkerPool pool, long nowNanos) {
        Histogram taken = latencyNanos;
        latencyNanos = newHistogram();
        Scheduler scheduler = pool.scheduler();
        Map<Status, Long> jobs = new EnumMap<>(Status.class);
        JobTotals.OUTCOMES.forEach(outcome -> jobs.put(outcome, totals.jobs(outcome)));
        return new Snapshot(
                nowNanos,
                taken,
                jobs,
                new ReplicationTotals(
                        totals.launchedJobs, copies, totals.wonByExtra, totals.costNanos, totals.loserCostNanos),
                scheduler.waitingJobs(),
                scheduler.budget(),
                scheduler.rollout(),
                pool.members().stream()
                        .map(member -> workerSnapshot(member, scheduler.fleet().worker(member.number()), nowNanos))
                        .toList(),
                scheduler.decisions());
    }

    @Override
    public void copyLaunched(Copy copy) {
        totals.copyLaunched(copy);
        copies++;
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        totals.copyReleased(copy, release);
    }

    @Override
    public void jobRetired(Job job) {
        benefit.jobRetired(job);
    }

    @Override
    public void jobSettled(Job job) {
        benefit.jobSettled(job);
        totals.jobSettled(job);
        if (JobTotals.hasLatency(job)) {
            latencyNanos.recordValue(job.settledNanos() - job.arrivalNanos());
        }
    }

    private WorkerSnapshot workerSnapshot(PoolMember member, Worker worker, long nowNanos) {
        WorkerState state = state(member.transport(), worker);
        return new WorkerSnapshot(
                member.number(),
                SeriesCollector.shownAddress(member),
                state,
                worker.slots(),
                member.transport().runningCopies(),
                member.transport().queuedCopies(),
                totals.worker(member.number()).heldNanos + runningNanos(worker, nowNanos));
    }

    private static WorkerState state(WorkerTransport transport, Worker worker) {
        if (worker.isReady()) {
            return WorkerState.READY;
        }
        if (transport.trouble().isPresent()) {
            return WorkerState.DOWN;
        }
        return worker.isTakenOut() ? WorkerState.TAKEN_OUT : WorkerState.DRAINING;
    }

    /**
     * Returns how long the worker's running copies have run so far, without which a worker with long jobs would look idle
     * until each ended. It looks only at the oldest copies, because the queue may be long.
     */
    private static long runningNanos(Worker worker, long nowNanos) {
        long nanos = 0;
        Copy copy = worker.oldestCopy();
        for (int seen = 0; seen < worker.slots() && copy != null; seen++, copy = copy.next()) {
            nanos += copy.hasStarted() ? nowNanos - copy.startNanos() : 0;
        }
        return nanos;
    }
}
