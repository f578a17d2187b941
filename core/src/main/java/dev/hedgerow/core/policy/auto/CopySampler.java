package dev.hedgerow.core.policy.auto;

/**
 * Picks the copies of one kind that the policy learns from. It picks all of them unless they come faster than a given rate, and
 * then about as many as that rate allows. The choice is made at a copy's launch, from its id alone, so it favours neither quick
 * copies nor any worker.
 */
final class CopySampler {
    /** The rate is measured over the time in which this many copies may be picked, so that a shorter burst is not thinned out. */
    private static final int PICKS_PER_PERIOD = 1000;

    /** The multiples of this number, 2⁶⁴ divided by the golden ratio, spread evenly and fall in step with no cycle of workers. */
    private static final long GOLDEN_STEP = 0x9E3779B97F4A7C15L;

    private final long meanGapNanos;
    private long periodStartNanos;
    private long launchesInPeriod;
    /** The share of the copies that is picked, as a part of {@link Long#MAX_VALUE}. */
    private long threshold = Long.MAX_VALUE;

    /** Makes a sampler that picks at most about one copy in this time. With 0 it picks every copy. */
    CopySampler(long meanGapNanos) {
        this.meanGapNanos = meanGapNanos;
    }

    /** Counts a copy that has just been launched, and returns whether to learn from it. */
    boolean picks(long copyId, long nowNanos) {
        if (meanGapNanos == 0) {
            return true;
        }
        launchesInPeriod++;
        long elapsedNanos = nowNanos - periodStartNanos;
        if (elapsedNanos >= PICKS_PER_PERIOD * meanGapNanos) {
            double share = Math.min(1, (double) elapsedNanos / meanGapNanos / launchesInPeriod);
            threshold = (long) (share * (double) Long.MAX_VALUE);
            periodStartNanos = nowNanos;
            launchesInPeriod = 0;
        }
        return (copyId * GOLDEN_STEP) >>> 1 <= threshold;
    }
}
