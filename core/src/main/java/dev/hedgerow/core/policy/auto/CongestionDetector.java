package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;

/**
 * Notices when the pool is slow, and not one worker. Extra copies then only add to the queues. It goes by latency alone, so it
 * also sees the load of other dispatchers, which backends do not report.
 */
final class CongestionDetector {
    /** The number of the latest copies by which a congestion is judged. */
    private static final int RECENT_COPIES = 8;
    /** The pool is congested while more than this share of those were late. Ordinarily under a tenth are. */
    private static final double CONGESTED_LATE_SHARE = 0.6;
    /** The number of copies before it with which a copy is compared. */
    private static final int PRECEDING_COPIES = 4;
    /** The number of copies over which the covariance is averaged. */
    private static final int AVERAGED_COPIES = 512;

    private static final double LN_2 = StrictMath.log(2);

    private double lateShare;
    private long lapseNanos;

    // These are moving averages of first copies' excess, over the preceding copies and over many.
    private double recentExcess;
    private double meanExcess;

    private double covariance;

    /** Whether most of the latest copies were late, and the last late one is recent. */
    boolean isCongested(long nowNanos) {
        return lateShare > CONGESTED_LATE_SHARE && nowNanos < lapseNanos;
    }

    /**
     * When a congestion ends unless another copy is late: after the time that {@link #RECENT_COPIES} copies like the last
     * late one would take in turn. Traffic may stop, and then no quick answer comes to end it.
     */
    long lapseNanos() {
        return lapseNanos;
    }

    /**
     * How far a first copy's latency swings together with those of the copies just before it, from 0 to 1. Bad luck, one
     * worker's pauses and a slight drift leave it near 0. It rises as the pool nears its capacity, since copies then meet the
     * same queues.
     */
    double covariance() {
        return Math.max(0, covariance);
    }

    /** Learns from a copy whose wait for an answer has ended. */
    void observe(AutoCopyState state, long nowNanos) {
        LatencyModel latency = state.kind.latency;
        if (!latency.isKnown()) {
            return;
        }
        // A copy that was stopped young says nothing, and one on a slow worker nothing about the pool.
        boolean late = state.watchedNanos > latency.lateNanos();
        if ((late || state.answered) && state.condition != WorkerCondition.SLOW) {
            lateShare += ((late ? 1 : 0) - lateShare) / RECENT_COPIES;
            if (late) {
                lapseNanos = Nanos.plus(nowNanos, RECENT_COPIES * state.watchedNanos);
            }
        }
        if (!state.copy.isExtra()) {
            double excess = excess(state.watchedNanos, latency.medianNanos());
            meanExcess += (excess - meanExcess) / AVERAGED_COPIES;
            covariance += ((excess - meanExcess) * (recentExcess - meanExcess) - covariance) / AVERAGED_COPIES;
            recentExcess += (excess - recentExcess) / PRECEDING_COPIES;
        }
    }

    /** Returns by how many doublings an age is above the median, but at most one either way, so that a stall counts for little. */
    private static double excess(long ageNanos, long medianNanos) {
        double ratio = Math.max(0.5, Math.min(2, (ageNanos + 1.0) / (medianNanos + 1.0)));
        // This series for the logarithm is right to six places in that range, and several times as quick as
        // StrictMath.log.
        double z = (ratio - 1) / (ratio + 1);
        double z2 = z * z;
        return 2 / LN_2 * z * (1 + z2 * (1.0 / 3 + z2 * (1.0 / 5 + z2 * (1.0 / 7 + z2 * (1.0 / 9 + z2 * (1.0 / 11))))));
    }
}
