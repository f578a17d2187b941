package dev.hedgerow.lab.samples;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.result.LatencyHistogram;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongToDoubleFunction;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.HistogramIterationValue;
import org.jspecify.annotations.Nullable;

/**
 * A file's values in order of size. Up to a million are kept as they are; of more, evenly spaced percentiles stand for
 * the rest, to three digits. The count and the mean are always those of all.
 */
public final class SortedSamples {
    private static final int PERCENTILES = 100_000;

    private final double[] sorted;
    private final long count;
    private final double mean;

    private SortedSamples(double[] sorted, long count, double mean) {
        this.sorted = sorted;
        this.count = count;
        this.mean = mean;
    }

    /** Ranks run from 1 to {@code count}. A mean that is not a number is worked out from them. */
    static SortedSamples ofRanks(long count, double mean, LongToDoubleFunction valueAtRank) {
        double[] sorted = new double[(int) Math.min(count, PERCENTILES)];
        for (int index = 0; index < sorted.length; index++) {
            sorted[index] =
                    Math.rint(valueAtRank.applyAsDouble((long) Math.ceil((index + 0.5) / sorted.length * count)));
        }
        Arrays.sort(sorted);
        return new SortedSamples(
                sorted, count, Double.isNaN(mean) ? Arrays.stream(sorted).sum() / sorted.length : mean);
    }

    /** As if they had been in one file. */
    public static SortedSamples pool(List<SortedSamples> parts) {
        if (parts.size() == 1) {
            return parts.get(0);
        }
        Builder all = new Builder();
        double sum = 0;
        for (SortedSamples part : parts) {
            sum += part.mean * part.count;
            double each = (double) part.count / part.sorted.length;
            for (int index = 0; index < part.sorted.length; index++) {
                all.add(part.sorted[index], Math.round(each * (index + 1)) - Math.round(each * index));
            }
        }
        return all.build().withMean(sum / all.count);
    }

    /** For values that were rounded, where their mean is known better. */
    SortedSamples withMean(double exact) {
        return new SortedSamples(sorted, count, exact);
    }

    public long count() {
        return count;
    }

    public double mean() {
        return mean;
    }

    /** By nearest rank, for a share from 0 to 1. */
    public double percentile(double share) {
        return sorted[Math.max(0, rank(share, sorted.length) - 1)];
    }

    /** How many of {@code count} values make up the share. */
    public static int rank(double share, int count) {
        // Or 0.07 of 100 would round up to 8.
        return (int) Math.ceil(share * count - 1e-7);
    }

    /** The mean of the values between two percentiles, or the upper one if there are none. */
    public double meanBetween(double fromShare, double toShare) {
        return Arrays.stream(sorted, rank(fromShare, sorted.length), rank(toShare, sorted.length))
                .average()
                .orElse(percentile(toShare));
    }

    public Distribution.Samples distribution() {
        return new Distribution.Samples(sorted);
    }

    /** Takes any number of values in bounded memory. Past a million they are rounded, so they must be nanoseconds. */
    static final class Builder {
        private double[] exact = new double[16];
        private @Nullable Histogram overflow;
        private long count;
        private double sum;

        long count() {
            return count;
        }

        void add(double value, long times) {
            if (overflow == null && count + times > Distribution.Samples.MAX_COUNT) {
                overflow = LatencyHistogram.newHistogram();
                for (int index = 0; index < count; index++) {
                    overflow.recordValue((long) exact[index]);
                }
                exact = new double[0];
            }
            if (overflow != null) {
                overflow.recordValueWithCount((long) value, times);
            } else {
                int end = (int) (count + times);
                if (end > exact.length) {
                    exact = Arrays.copyOf(exact, Math.min(2 * end, Distribution.Samples.MAX_COUNT));
                }
                Arrays.fill(exact, (int) count, end, value);
            }
            count += times;
            sum += value * times;
        }

        SortedSamples build() {
            Histogram histogram = overflow;
            if (histogram == null) {
                double[] sorted = Arrays.copyOf(exact, (int) count);
                Arrays.sort(sorted);
                return new SortedSamples(sorted, count, sum / count);
            }
            NavigableMap<Long, Long> byLastRank = new TreeMap<>();
            for (HistogramIterationValue bucket : histogram.recordedValues()) {
                byLastRank.put(
                        bucket.getTotalCountToThisValue(),
                        histogram.medianEquivalentValue(bucket.getValueIteratedTo()));
            }
            return ofRanks(count, sum / count, rank ->
                    (double) requireNonNull(byLastRank.ceilingEntry(rank)).getValue());
        }
    }
}
