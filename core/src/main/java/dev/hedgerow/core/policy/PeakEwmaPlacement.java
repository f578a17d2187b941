package dev.hedgerow.core.policy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
import org.jspecify.annotations.Nullable;

/**
 * Sends each copy to the better of two random workers, judged by their recent latency times their copies. The latency is a
 * moving average that jumps to any higher value and falls only slowly, so one slow answer turns copies away for some seconds.
 */
final class PeakEwmaPlacement implements PlacementRule {
    private static final double DECAY_NANOS = 10.0 * Nanos.PER_SECOND;
    /**
     * The load of a worker that has copies and no latency yet. It is above any real load, and still small enough that adding
     * one copy changes it.
     */
    private static final double UNKNOWN_LOAD = 0x1p52;
    /**
     * Among weighted workers, loads within this factor count as equal. A light worker gets fewer copies and so shows lower peaks,
     * which would otherwise win it more than its share.
     */
    private static final double WEIGHTED_EQUAL_WITHIN = 1.5;

    private final PolicyContext context;
    private final PerWorker<PeakAverage> latencies = new PerWorker<>(worker -> new PeakAverage());

    PeakEwmaPlacement(PolicyContext context) {
        this.context = context;
    }

    @Override
    public @Nullable Worker next(Job job) {
        WorkerSet fleet = context.fleet();
        return PlacementRule.lowerOfTwo(fleet, job, this::load, fleet.isWeighted() ? WEIGHTED_EQUAL_WITHIN : 1);
    }

    @Override
    public void copyReleased(Copy copy) {
        latencies.of(copy.worker()).observe(context.nowNanos() - copy.awaitedSinceNanos(), context.nowNanos());
    }

    private double load(Worker worker) {
        // Reading counts as a latency of 0, so that a worker which gets no copies is in time tried again.
        double latencyNanos = latencies.of(worker).observe(0, context.nowNanos());
        double copies = Math.floor(worker.copyCount() / worker.relativeWeight());
        return latencyNanos == 0 && copies > 0 ? UNKNOWN_LOAD + copies : latencyNanos * (copies + 1);
    }

    private static final class PeakAverage {
        private double valueNanos;
        private long updatedNanos;

        /** Takes in one latency, and returns the new average. */
        double observe(long latencyNanos, long nowNanos) {
            if (latencyNanos > valueNanos) {
                valueNanos = (double) latencyNanos;
            } else {
                double weight = StrictMath.exp(Math.min(0, updatedNanos - nowNanos) / DECAY_NANOS);
                valueNanos = valueNanos * weight + latencyNanos * (1 - weight);
            }
            updatedNanos = nowNanos;
            return valueNanos;
        }
    }
}
