package dev.hedgerow.lab.plan;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.lab.samples.RolloutTrial;
import dev.hedgerow.lab.samples.SortedSamples;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * An estimate, from pairs of copies in an access log, of how often a slow job is slow again on another worker.
 *
 * <p>Second copies go mostly to slow first ones, so the pairs are not a fair sample of the jobs, and the correlation
 * within them means little. Instead, the time that each second copy saved is compared with what a fresh draw would have
 * saved for that same first copy. However the pairs were picked, the two agree if copies are independent, and nothing
 * is saved if they are identical.
 *
 * @param pairs how many pairs the estimate rests on
 * @param identicalShare the share of the expected saving that did not come about, from 0 to 1
 * @param ci95 half the width of that share's 95% confidence interval
 */
public record CopyCorrelation(int pairs, double identicalShare, double ci95) {
    private static final int MIN_PAIRS = 30;
    private static final double MAX_CI95 = 0.25;

    /** Estimates the correlation from the pairs, and returns empty if they are too few to tell. */
    public static Optional<CopyCorrelation> of(List<RolloutTrial.Pair> pairs, SortedSamples service) {
        Distribution.Samples times = service.distribution();
        double[] sorted = times.atoms().toArray();
        double[] prefixSums = new double[sorted.length + 1];
        for (int index = 0; index < sorted.length; index++) {
            prefixSums[index + 1] = prefixSums[index] + sorted[index];
        }
        int count = pairs.size();
        double[] savedNanos = new double[count];
        double[] expectedNanos = new double[count];
        for (int index = 0; index < count; index++) {
            RolloutTrial.Pair pair = pairs.get(index);
            double firstNanos = pair.firstNanos();
            int longer = countAbove(times, firstNanos);
            if (pair.firstCancelled() && longer > 0) {
                // The first copy's end was not seen, so it gets the time of a random sample that lasted longer.
                firstNanos = sorted[
                        sorted.length
                                - 1
                                - new DrawKey(0, 0, index)
                                        .draws(Purpose.SERVICE)
                                        .below(longer)];
            }
            double remainingNanos = firstNanos - pair.secondStartNanos();
            int sooner = sorted.length - countAbove(times, remainingNanos);
            savedNanos[index] = Math.max(0, firstNanos - pair.secondEndNanos());
            expectedNanos[index] = (sooner * remainingNanos - prefixSums[sooner]) / sorted.length;
        }
        double totalExpectedNanos = Arrays.stream(expectedNanos).sum();
        double ratio = Arrays.stream(savedNanos).sum() / totalExpectedNanos;
        // The interval is that of a ratio of sums. It is kept from being narrower than the effective number of pairs
        // allows, since a few pairs may carry all of the saving.
        double squaredResiduals = IntStream.range(0, count)
                .mapToDouble(index -> Math.pow(savedNanos[index] - ratio * expectedNanos[index], 2))
                .sum();
        double effectivePairs = totalExpectedNanos
                * totalExpectedNanos
                / Arrays.stream(expectedNanos).map(each -> each * each).sum();
        double ci95 = Math.max(1.96 * Math.sqrt(squaredResiduals) / totalExpectedNanos, 3 / effectivePairs);
        return count >= MIN_PAIRS && ci95 <= MAX_CI95
                ? Optional.of(new CopyCorrelation(count, Math.round(100 * Math.max(0, 1 - ratio)) / 100.0, ci95))
                : Optional.empty();
    }

    private static int countAbove(Distribution.Samples times, double nanos) {
        return (int) Math.round(times.survival(nanos) * times.count());
    }
}
