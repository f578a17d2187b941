package dev.hedgerow.core.result;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * A mean, and its confidence interval when neighbouring values are correlated, as latencies in a queue are. Means of long
 * batches are nearly independent; what correlation is left between neighbours widens the interval as in an AR(1) series.
 */
final class BatchMeans {
    private static final int MOST_BATCHES = 32;
    private static final int FEWEST_BATCHES = MOST_BATCHES / 2;
    private static final double MOST_CORRELATION = 0.9;

    // A ring of batches, each of 2^shift positions.
    private double[] sums = new double[MOST_BATCHES];
    private long[] counts = new long[MOST_BATCHES];
    private int shift;
    private long first;
    private long last;
    private double total;
    private long count;

    /** Values come in any order. Batching by order of completion would gather the slowest jobs in the last batch. */
    void add(long position, double value) {
        if (count == 0) {
            first = position;
            last = position;
        }
        while ((Math.max(last, position) >> shift) - (Math.min(first, position) >> shift) >= MOST_BATCHES) {
            doubleBatchSize();
        }
        first = Math.min(first, position);
        last = Math.max(last, position);
        sums[slot(position >> shift)] += value;
        counts[slot(position >> shift)]++;
        total += value;
        count++;
    }

    long count() {
        return count;
    }

    double total() {
        return total;
    }

    /** Not a number until there is a value. */
    Estimate estimate() {
        double mean = total / count;
        double[] residuals = LongStream.rangeClosed(first >> shift, last >> shift)
                .mapToDouble(batch -> sums[slot(batch)] - mean * (double) counts[slot(batch)])
                .toArray();
        int batches = residuals.length;
        if (batches < FEWEST_BATCHES || count < FEWEST_BATCHES) {
            return Estimate.of(mean);
        }
        double squares =
                Arrays.stream(residuals).map(residual -> residual * residual).sum();
        double products = IntStream.range(1, batches)
                .mapToDouble(index -> residuals[index] * residuals[index - 1])
                .sum();
        // So few batches understate the correlation r by about (1 + 3r) / n.
        double seen = squares == 0 ? 0 : products / squares;
        double correlation = Math.max(0, Math.min(MOST_CORRELATION, seen + (1 + 3 * seen) / batches));
        double varianceOfTotal = squares * batches / (batches - 1) * (1 + correlation) / (1 - correlation);
        return Estimate.withError(mean, Math.sqrt(varianceOfTotal) / count, batches - 1);
    }

    private void doubleBatchSize() {
        double[] mergedSums = new double[MOST_BATCHES];
        long[] mergedCounts = new long[MOST_BATCHES];
        for (long batch = first >> shift; batch <= last >> shift; batch++) {
            mergedSums[slot(batch >> 1)] += sums[slot(batch)];
            mergedCounts[slot(batch >> 1)] += counts[slot(batch)];
        }
        sums = mergedSums;
        counts = mergedCounts;
        shift++;
    }

    private static int slot(long batch) {
        return (int) (batch & (MOST_BATCHES - 1));
    }
}
