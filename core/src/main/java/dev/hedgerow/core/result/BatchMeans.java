package dev.hedgerow.core.result;

import java.util.Arrays;

/**
 * A mean, and its confidence interval when successive values are correlated, as latencies in a queue are. Means of long
 * batches are nearly independent; what correlation is left between neighbours widens the interval as in an AR(1) series.
 */
public final class BatchMeans {
    private static final int MOST_BATCHES = 32;
    private static final int FEWEST_BATCHES = MOST_BATCHES / 2;
    private static final double MOST_CORRELATION = 0.9;

    private final double[] sums = new double[MOST_BATCHES];
    private int batches;
    private long batchSize = 1;
    private long inBatch;
    private double total;
    private long count;

    public void add(double value) {
        total += value;
        count++;
        sums[batches] += value;
        if (++inBatch < batchSize) {
            return;
        }
        inBatch = 0;
        if (++batches == MOST_BATCHES) {
            batches /= 2;
            batchSize *= 2;
            Arrays.setAll(sums, index -> index < batches ? sums[2 * index] + sums[2 * index + 1] : 0);
        }
    }

    public long count() {
        return count;
    }

    public double total() {
        return total;
    }

    /** Not a number until there is a value. */
    public Estimate estimate() {
        if (batches < FEWEST_BATCHES) {
            return Estimate.of(total / count);
        }
        double mean = Arrays.stream(sums, 0, batches).sum() / batches;
        double squares = 0;
        double products = 0;
        for (int index = 0; index < batches; index++) {
            squares += (sums[index] - mean) * (sums[index] - mean);
            products += index == 0 ? 0 : (sums[index] - mean) * (sums[index - 1] - mean);
        }
        // So few batches understate the correlation r by about (1 + 3r) / n.
        double seen = squares == 0 ? 0 : products / squares;
        double correlation = Math.max(0, Math.min(MOST_CORRELATION, seen + (1 + 3 * seen) / batches));
        double variance = squares / (batches - 1) * (1 + correlation) / (1 - correlation) / batchSize / count;
        return Estimate.withError(total / count, Math.sqrt(variance), batches - 1);
    }
}
