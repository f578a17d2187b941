package dev.hedgerow.core.result;

import java.util.Arrays;
import java.util.List;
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
    private long last = -1;
    private double total;
    private long count;

    /** Values come in any order. Batching by order of completion would gather the slowest jobs in the last batch. */
    void add(long position, double value) {
        addToTotal(position, value);
        counts[slot(position >> shift)]++;
        count++;
    }

    /** Adds to the value at a position, which {@link #add} counts before or afterwards. */
    void addToTotal(long position, double value) {
        if (first > last) {
            first = position;
            last = position;
        }
        while ((Math.max(last, position) >> shift) - (Math.min(first, position) >> shift) >= MOST_BATCHES) {
            doubleBatchSize();
        }
        first = Math.min(first, position);
        last = Math.max(last, position);
        sums[slot(position >> shift)] += value;
        total += value;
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

    /** The mean of independent runs, of which at least one has a value. */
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
