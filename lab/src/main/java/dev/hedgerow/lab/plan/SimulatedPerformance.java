package dev.hedgerow.lab.plan;

import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.RunSummary;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * How one policy did in one model.
 *
 * @param mostCopies the most that any job had at once
 * @param latency empty if the policy cannot carry the rate
 */
public record SimulatedPerformance(double capacityPerSecond, int mostCopies, Optional<Latency> latency) {
    /**
     * What a run at the rate showed.
     *
     * @param batchNanos the goal's figure for each of some batches of jobs, which are the same for every policy
     */
    public record Latency(RunSummary summary, double goalNanos, List<Double> batchNanos) {
        public double costNanos() {
            return summary.meanCostNanos().orElseThrow();
        }
    }

    /** Infinite if the policy cannot carry the rate. */
    public double goalNanos() {
        return latency.map(Latency::goalNanos).orElse(Double.POSITIVE_INFINITY);
    }

    /**
     * Whether its goal is below the other's by more than that share, and by more than chance. Both saw the same jobs,
     * so most of the noise cancels in the differences of their batches.
     */
    boolean beats(SimulatedPerformance other, double margin) {
        if (latency.isEmpty() || other.latency.isEmpty()) {
            return latency.isPresent();
        }
        List<Double> mine = latency.get().batchNanos;
        List<Double> theirs = other.latency.get().batchNanos;
        // As ratios, or one batch that straddles a cliff in the distribution would drown the others.
        double[] gains = IntStream.range(0, mine.size())
                .mapToDouble(batch -> Math.log((theirs.get(batch) + 1) / (mine.get(batch) + 1)))
                .toArray();
        Estimate gain = Estimate.overRepeats(Arrays.stream(gains).average().orElseThrow(), gains);
        return goalNanos() < (1 - margin) * other.goalNanos()
                && gain.value() > gain.ci95().orElseThrow() * widening(gains, gain.value());
    }

    /** Near capacity one long queue lasts for many batches, which then count for fewer, as in an AR(1) series. */
    private static double widening(double[] values, double mean) {
        double squares = Arrays.stream(values)
                .map(value -> (value - mean) * (value - mean))
                .sum();
        double products = IntStream.range(1, values.length)
                .mapToDouble(index -> (values[index] - mean) * (values[index - 1] - mean))
                .sum();
        double correlation = products > 0 ? products / squares : 0;
        return Math.sqrt((1 + correlation) / (1 - correlation));
    }
}
