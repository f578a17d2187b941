package dev.hedgerow.core.result;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Estimates a mean and its confidence interval when neighbouring values are correlated, as latencies in a queue are. It
 * groups the values into long batches, whose means are nearly independent. What correlation is left between
 * neighbouring batches widens the interval as in an AR(1) series.
 */
final class BatchMeans {
    private static final int MAX_BATCHES = 32;
    private static final int MIN_BATCHES = MAX_BATCHES / 2;
    private static final double MAX_CORRELATION = 0.9;

    // These arrays are a ring of batches. Each batch covers 2^shift positions, and doubles when the ring is full.
    private double[] sums = new double[MAX_BATCHES];
    private long[] counts = new long[MAX_BATCHES];
    private int shift;
    private long firstPosition;
    private long lastPosition = -1;
    private double total;
    private long count;

    /**
     * Adds the value at a position in the series, such as a job's number. Values may come in any order. They are
     * batched by position, since batching by order of completion would gather the slowest jobs in the last batch.
     */
    void add(long position, double value) {
        addToTotal(position, value);
        counts[ringIndex(position >> shift)]++;
        count++;
    }

    /** Increases the value at a position without counting a new value. {@link #add} counts it, before or afterwards. */
    void addToTotal(long position, double value) {
        if (firstPosition > lastPosition) {
            firstPosition = position;
            lastPosition = position;
        }
        while ((Math.max(lastPosition, position) >> shift) - (Math.min(firstPosition, position) >> shift)
                >= MAX_BATCHES) {
            doubleBatchSize();
        }
        firstPosition = Math.min(firstPosition, position);
        lastPosition = Math.max(lastPosition, position);
        sums[ringIndex(position >> shift)] += value;
        total += value;
    }

    long count() {
        return count;
    }

    double total() {
        return total;
    }

    /** Returns the mean, which is NaN until there is a value. It has an interval once there are enough batches. */
    Estimate estimate() {
        double mean = total / count;
        double[] residuals = LongStream.rangeClosed(firstPosition >> shift, lastPosition >> shift)
                .mapToDouble(batch -> sums[ringIndex(batch)] - mean * (double) counts[ringIndex(batch)])
                .toArray();
        int batches = residuals.length;
        if (batches < MIN_BATCHES || count < MIN_BATCHES) {
            return Estimate.of(mean);
        }
        double squares =
                Arrays.stream(residuals).map(residual -> residual * residual).sum();
        double products = IntStream.range(1, batches)
                .mapToDouble(index -> residuals[index] * residuals[index - 1])
                .sum();
        // So few batches understate the correlation r by about (1 + 3r) / n.
        double seen = squares == 0 ? 0 : products / squares;
        double correlation = Math.max(0, Math.min(MAX_CORRELATION, seen + (1 + 3 * seen) / batches));
        double varianceOfTotal = squares * batches / (batches - 1) * (1 + correlation) / (1 - correlation);
        return Estimate.withError(mean, Math.sqrt(varianceOfTotal) / count, batches - 1);
    }

    /** Returns the mean over independent runs, of which at least one must have a value. */
    static Estimate pool(List<BatchMeans> runs) {
        List<BatchMeans> filled = runs.stream().filter(run -> run.count > 0).toList();
        if (filled.size() == 1) {
            return filled.get(0).estimate();
        }
        return Estimate.overRepeats(
                filled.stream().mapToDouble(run -> run.total).sum()
                        / filled.stream().mapToLong(run -> run.count).sum(),
                filled.stream().mapToDouble(run -> run.total / run.count).toArray());
    }

    private void doubleBatchSize() {
        double[] mergedSums = new double[MAX_BATCHES];
        long[] mergedCounts = new long[MAX_BATCHES];
        for (long batch = firstPosition >> shift; batch <= lastPosition >> shift; batch++) {
            mergedSums[ringIndex(batch >> 1)] += sums[ringIndex(batch)];
            mergedCounts[ringIndex(batch >> 1)] += counts[ringIndex(batch)];
        }
        sums = mergedSums;
        counts = mergedCounts;
        shift++;
    }

    private static int ringIndex(long batch) {
        return (int) (batch & (MAX_BATCHES - 1));
    }
}
