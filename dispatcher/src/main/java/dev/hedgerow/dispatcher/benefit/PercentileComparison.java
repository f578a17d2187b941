package dev.hedgerow.dispatcher.benefit;

import dev.hedgerow.core.Nanos;
import org.jspecify.annotations.Nullable;

/**
 * One percentile of the latency, with replication and without it.
 *
 * @param minJobs how many latencies a side needs for this percentile. A side that has fewer is null
 */
public record PercentileComparison(
        double percentile,
        long minJobs,
        @Nullable Latency with,
        @Nullable Latency without,
        Verdict verdict) {
    /** A percentile is given once this many jobs lie above it. With fewer it would be the time of some single job. */
    private static final int MIN_JOBS_ABOVE = 5;
    /** By how many standard deviations chance may have moved a percentile's rank. */
    private static final double CHANCE_DEVIATIONS = 2;

    /** A percentile's value. It is a lower bound if jobs whose true times are unknown could raise it. */
    public record Latency(double ms, boolean isLowerBound) {}

    /** What may be said of the jobs with replication, against those without. */
    public enum Verdict {
        FASTER,
        SLOWER,
        /** The figures differ by no more than chance or their precision explains. */
        NO_CLEAR_DIFFERENCE,
        /** A figure is missing, or is a lower bound that leaves the answer open. */
        UNKNOWN
    }

    /**
     * Compares the two sides.
     *
     * @param areSeparateJobs whether the sides hold different jobs, so that they also differ by chance
     */
    static PercentileComparison of(
            double percentile, CensoredHistogram with, CensoredHistogram without, boolean areSeparateJobs) {
        long minJobs = Math.round(MIN_JOBS_ABOVE * 100 / (100 - percentile));
        Latency withLatency = with.count() < minJobs ? null : latency(with, percentile);
        Latency withoutLatency = without.count() < minJobs ? null : latency(without, percentile);
        double deviations = areSeparateJobs ? CHANCE_DEVIATIONS : 0;
        Verdict verdict;
        if (withLatency == null || withoutLatency == null) {
            verdict = Verdict.UNKNOWN;
        } else if (isClearlyBelow(with, without, percentile, deviations)) {
            verdict = Verdict.FASTER;
        } else if (isClearlyBelow(without, with, percentile, deviations)) {
            verdict = Verdict.SLOWER;
        } else {
            boolean isOpen = withLatency.isLowerBound || withoutLatency.isLowerBound;
            verdict = isOpen ? Verdict.UNKNOWN : Verdict.NO_CLEAR_DIFFERENCE;
        }
        return new PercentileComparison(percentile, minJobs, withLatency, withoutLatency, verdict);
    }

    private static Latency latency(CensoredHistogram latencies, double percentile) {
        long rank = rank(latencies, percentile, 0);
        int bucket = latencies.lowestBucketOf(rank);
        return new Latency(
                (double) CensoredHistogram.nanosOf(bucket) / Nanos.PER_MILLI, latencies.highestBucketOf(rank) > bucket);
    }

    /** Whether a whole bucket lies between the most that one percentile can be and the least that the other can. */
    private static boolean isClearlyBelow(
            CensoredHistogram one, CensoredHistogram other, double percentile, double deviations) {
        return one.highestBucketOf(rank(one, percentile, deviations)) + 1
                < other.lowestBucketOf(rank(other, percentile, -deviations));
    }

    /** Returns the percentile's rank, moved by so many standard deviations of the number of jobs that fall below it. */
    private static long rank(CensoredHistogram latencies, double percentile, double deviations) {
        double below = latencies.count() * percentile / 100;
        return (long) Math.ceil(below + deviations * Math.sqrt(below * (1 - percentile / 100)));
    }
}
