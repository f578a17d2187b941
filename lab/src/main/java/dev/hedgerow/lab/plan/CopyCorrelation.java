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
 * What pairs of copies show of whether a slow job is slow again on another worker.
 *
 * <p>Second copies go mostly to slow first ones, so pairs are no sample of the jobs, and the correlation within them
 * means little. Instead, the time that each second copy saved is compared with what a fresh draw would have saved for
 * that same first copy. However the pairs were picked, the two agree if copies are independent, and the first is 0 if
 * they are identical.
 *
 * @param identicalShare the share of the saving that did not come about, from 0 to 1
 * @param ci95 half the width of its confidence interval
 */
public record CopyCorrelation(int pairs, double identicalShare, double ci95) {
    private static final int FEWEST_PAIRS = 30;
    private static final double WIDEST_CI95 = 0.25;

    /** Empty if the pairs are too few to tell. */
    public static Optional<CopyCorrelation> of(List<RolloutTrial.Pair> pairs, SortedSamples service) {
        Distribution.Samples times = service.distribution();
        double[] sorted = times.atoms().toArray();
        double[] sums = new double[sorted.length + 1];
        for (int index = 0; index < sorted.length; index++) {
            sums[index + 1] = sums[index] + sorted[index];
        }
        int count = pairs.size();
        double[] saved = new double[count];
        double[] promised = new double[count];
        for (int index = 0; index < count; index++) {
            RolloutTrial.Pair pair = pairs.get(index);
            double firstNanos = pair.firstNanos();
            int longer = countAbove(times, firstNanos);
            if (pair.firstCancelled() && longer > 0) {
                // Its end was not seen, so it gets that of some job that lasted at least as long.
                firstNanos = sorted[
                        sorted.length
                                - 1
                                - new DrawKey(0, 0, index)
                                        .draws(Purpose.SERVICE)
                                        .below(longer)];
            }
            double leftNanos = firstNanos - pair.secondStartNanos();
            int sooner = sorted.length - countAbove(times, leftNanos);
            saved[index] = Math.max(0, firstNanos - pair.secondEndNanos());
            promised[index] = (sooner * leftNanos - sums[sooner]) / sorted.length;
        }
        double promisedNanos = Arrays.stream(promised).sum();
        double ratio = Arrays.stream(saved).sum() / promisedNanos;
        // Of a ratio of sums. A saving can be no surer than the number of pairs that carry it allows.
        double squares = IntStream.range(0, count)
                .mapToDouble(index -> Math.pow(saved[index] - ratio * promised[index], 2))
                .sum();
        double carrying = promisedNanos
                * promisedNanos
                / Arrays.stream(promised).map(each -> each * each).sum();
        double ci95 = Math.max(1.96 * Math.sqrt(squares) / promisedNanos, 3 / carrying);
        return count >= FEWEST_PAIRS && ci95 <= WIDEST_CI95
                ? Optional.of(new CopyCorrelation(count, Math.round(100 * Math.max(0, 1 - ratio)) / 100.0, ci95))
                : Optional.empty();
    }

    private static int countAbove(Distribution.Samples times, double nanos) {
        return (int) Math.round(times.survival(nanos) * times.count());
    }
}
