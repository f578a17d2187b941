package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.JobTotals;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.dispatcher.benefit.BenefitRecorder;
import dev.hedgerow.dispatcher.pool.RequestCounts;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.PackedHistogram;

/**
 * Collects what the live page shows of one pool: its totals, and its latencies more finely than the meters' buckets
 * hold them.
 */
public final class LiveStats extends RequestLatencies {
    private static final int SIGNIFICANT_DIGITS = 2;

    /** Finds the listener of a pool on an event loop. It is asked on that loop. */
    public interface Source {
        LiveStats of(int loopIndex, String pool);

        /** Finds that listener's record of what replication gains. */
        default BenefitRecorder benefitOf(int loopIndex, String pool) {
            return of(loopIndex, pool).benefit;
        }
    }

    /**
     * The pool's state at one moment on its event loop.
     *
     * @param latencyNanos the waits of the clients that have ended since the last snapshot. All other counts run from the start
     */
    public record Snapshot(
            long atNanos,
            Histogram latencyNanos,
            Map<Status, Long> jobs,
            RequestCounts requests,
            ReplicationTotals replication,
            int waitingJobs,
            Pressure pressure,
            double budget,
            double rollout,
            List<WorkerSnapshot> workers,
            List<LearnedDecision> decisions) {
        /** Returns a copy whose histogram takes only the memory that its values need, for keeping. */
        public Snapshot packed() {
            Histogram packed = new PackedHistogram(SIGNIFICANT_DIGITS);
            packed.add(latencyNanos);
            return new Snapshot(
                    atNanos,
                    packed,
                    jobs,
                    requests,
                    replication,
                    waitingJobs,
                    pressure,
                    budget,
                    rollout,
                    workers,
                    decisions);
        }
    }

    /**
     * What shows that a pool has more work than it gets done.
     *
     * @param isLimiting whether the policy holds jobs back because the workers seem overloaded
     * @param lastRejection why a job was last rejected, or empty if none has been
     */
    public record Pressure(int openJobs, boolean isLimiting, String lastRejection) {}

    /** The totals that show what replication costs and wins. {@code launchedJobs} counts the jobs that have had a copy. */
    public record ReplicationTotals(
            long launchedJobs, long copies, long wonByExtra, long costNanos, long loserCostNanos) {}

    // These fields are read and written only on the dispatcher's event loop.
    private final JobTotals totals = new JobTotals();
    private final BenefitRecorder benefit = new BenefitRecorder();
    private Histogram latencyNanos = newHistogram();
    private long copies;
    private String lastRejection = "";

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
                pool.requests().copy(),
                new ReplicationTotals(
                        totals.launchedJobs(),
                        copies,
                        totals.wonByExtra(),
                        totals.costNanos(),
                        totals.loserCostNanos()),
                scheduler.waitingJobs(),
                new Pressure(scheduler.openJobs(), scheduler.concurrencyLimit().isPresent(), lastRejection),
                scheduler.budget(),
                scheduler.rollout(),
                pool.members().stream()
                        .map(member -> WorkerSnapshot.of(
                                member,
                                scheduler,
                                totals.worker(member.number()).heldNanos(),
                                nowNanos))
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
        super.jobSettled(job);
        if (job.status() == Status.REJECTED) {
            lastRejection = job.outcome().reason();
        }
    }

    @Override
    void recordLatency(long nanos) {
        latencyNanos.recordValue(nanos);
    }
}
