package dev.hedgerow.core.stats;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the ages at which the latest copies ended, and turns them into a {@link KaplanMeier} estimate now and then. An
 * estimate sorts the whole window, so it is not made for every copy.
 */
public final class SampleWindow {
    /**
     * Says when estimates are made: often while there are few samples, and later at a fixed interval.
     *
     * @param firstAfter the number of samples in the first estimate
     * @param growthDivisor the next estimate is due once the samples seen have grown by their number divided by this
     * @param estimatesPerWindow the fewest estimates in the time that it takes to replace every sample
     * @param sampleGapNanos once the window is full, estimates come no more often than they would for samples that are this far
     *     apart. That bounds their share of the processor
     */
    public record Schedule(long firstAfter, int growthDivisor, int estimatesPerWindow, long sampleGapNanos) {}

    private final long[] samples;
    private final Schedule schedule;
    private final KaplanMeier.RiskSet riskSet;
    private long seen;
    private long nextEstimateAt;
    private long nextEstimateNanos;

    public SampleWindow(int size, Schedule schedule, KaplanMeier.RiskSet riskSet) {
        samples = new long[size];
        this.schedule = schedule;
        this.riskSet = riskSet;
        nextEstimateAt = schedule.firstAfter;
    }

    /**
     * Records a copy that answered, or was cancelled, at this age. Returns a new estimate if one is due, or else null.
     */
    public @Nullable KaplanMeier add(long ageNanos, boolean answered, long nowNanos) {
        samples[(int) (seen++ % samples.length)] = KaplanMeier.encode(ageNanos, answered);
        if (seen < nextEstimateAt || (seen > samples.length && nowNanos < nextEstimateNanos)) {
            return null;
        }
        nextEstimateAt = seen + Math.min(seen / schedule.growthDivisor, samples.length / schedule.estimatesPerWindow);
        nextEstimateNanos = nowNanos + (nextEstimateAt - seen) * schedule.sampleGapNanos;
        long[] sorted = Arrays.copyOf(samples, (int) Math.min(seen, samples.length));
        Arrays.sort(sorted);
        return new KaplanMeier(sorted, riskSet);
    }
}
