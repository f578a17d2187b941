package dev.hedgerow.core.stats;

import dev.hedgerow.core.Nanos;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A Kaplan–Meier estimate of <em>survival</em>: the chance that a copy is still unanswered at each age, counted from
 * its launch. It is immutable, and comes from a {@link SampleWindow}.
 *
 * <p>A cancelled copy shows only that it would have taken longer than its age. Leaving those out would hide the tail
 * that copying cuts off, and more so with every hedge that works. So each copy counts as <em>at risk</em> up to the age
 * at which it ended, and S(t) is the product, over the ages up to t, of (1 − answers / copies at risk).
 */
public final class KaplanMeier {
    /** Which copies are counted as at risk of answering at each age. */
    public enum RiskSet {
        /** The copies that were seen to get so old. Survival reaches 0 if the oldest of them answered. */
        OBSERVED(0),
        /** Those and one more, since the next copy may be the slowest yet. Survival never reaches 0. */
        OBSERVED_PLUS_ONE(1);

        private final int unseenCopies;

        RiskSet(int unseenCopies) {
            this.unseenCopies = unseenCopies;
        }
    }

    /** Lets a survival that is exactly on a quantile count as such, although it is a product of rounded factors. */
    private static final double ROUNDING = 1e-12;

    // A step ends once survival has fallen by the first factor, or age has grown by the second.
    private static final double STEP_SURVIVAL_FACTOR = 0.88;

    private static final double STEP_AGE_FACTOR = 1.25;
    private static final int EXTRAPOLATED_STEPS = 12;

    /**
     * One step of a coarse form of the curve: answers of about the same age, taken as coming at their mean age.
     *
     * @param lastNanos the age of the last of those answers
     * @param survival the survival after them
     */
    public record Step(double meanNanos, long lastNanos, double survival) {
        /** Returns this step of the curve for the first answer among so many copies that started together. */
        public Step firstOf(double copies) {
            return new Step(meanNanos, lastNanos, StrictMath.pow(survival, copies));
        }
    }

    // The first `size` entries of these arrays hold one point for each age at which a copy answered, in rising order.
    private final long[] agesNanos;
    private final double[] survival;
    private final double[] cumulativeHazard;
    private final int size;
    private final long oldestNanos;

    /** Estimates the curve from at least one {@linkplain #encode encoded} sample, in rising order. */
    KaplanMeier(long[] samples, RiskSet riskSet) {
        agesNanos = new long[samples.length];
        survival = new double[samples.length];
        cumulativeHazard = new double[samples.length];
        double surviving = 1;
        double hazardSoFar = 0;
        int ages = 0;
        for (int from = 0, to = 0; from < samples.length; from = to) {
            while (to < samples.length && samples[to] == samples[from]) {
                to++;
            }
            if (samples[from] % 2 == 0) {
                double answered = (double) (to - from) / (samples.length - from + riskSet.unseenCopies);
                surviving *= 1 - answered;
                hazardSoFar += answered;
                agesNanos[ages] = samples[from] / 2;
                survival[ages] = surviving;
                cumulativeHazard[ages++] = hazardSoFar;
            }
        }
        size = ages;
        oldestNanos = samples[samples.length - 1] / 2;
    }

    /** Packs one copy's end into a number such that, when sorted, answers come before cancels of the same age. */
    static long encode(long ageNanos, boolean answered) {
        return 2 * ageNanos + (answered ? 0 : 1);
    }

    /** Returns the chance that a copy is still unanswered after this age. */
    public double survivalAt(long ageNanos) {
        int index = lastIndexUpTo(ageNanos);
        return index < 0 ? 1 : survival[index];
    }

    /**
     * Returns the cumulative hazard: the answers to be expected, on average, of a copy that was watched up to this age.
     */
    public double expectedAnswers(long ageNanos) {
        int index = lastIndexUpTo(ageNanos);
        return index < 0 ? 0 : cumulativeHazard[index];
    }

    /**
     * Returns the last age by which at most this share have answered. That is the age of the first answers if they
     * alone are more, and that of the oldest copy if none answered.
     */
    public long lowerQuantileNanos(double share) {
        int index = 0;
        while (index + 1 < size && survival[index + 1] >= 1 - share) {
            index++;
        }
        return size == 0 ? oldestNanos : agesNanos[index];
    }

    /**
     * Returns the first age by which at least this share have answered. Where cancels hide that age, it returns the age
     * of the oldest copy seen: that is the best guess, and hedging so late reveals more of the tail.
     */
    public long upperQuantileNanos(double share) {
        for (int index = 0; index < size; index++) {
            if (survival[index] <= 1 - share + ROUNDING) {
                return agesNanos[index];
            }
        }
        return oldestNanos;
    }

    /**
     * Returns the whole curve in a few dozen steps, the last of which has a survival of 0. Past the oldest copy seen, a
     * copy is expected to last as long again as it has, so even a stall of a kind never met gets its copy in the end.
     */
    public Step[] steps() {
        List<Step> steps = new ArrayList<>();
        double before = 1;
        for (int from = 0, to = 0; from < size; from = to) {
            double sumNanos = 0;
            double after = before;
            do {
                sumNanos += (after - survival[to]) * agesNanos[to];
                after = survival[to++];
            } while (to < size
                    && survival[to] > before * STEP_SURVIVAL_FACTOR
                    && agesNanos[to] < agesNanos[from] * STEP_AGE_FACTOR);
            steps.add(new Step(sumNanos / (before - after), agesNanos[to - 1], after));
            before = after;
        }
        double ageNanos = (double) Math.max(1, oldestNanos);
        for (int step = 1; step <= EXTRAPOLATED_STEPS; step++) {
            before /= 2;
            steps.add(new Step(
                    ageNanos * 1.2, Nanos.round(ageNanos * Math.sqrt(2)), step == EXTRAPOLATED_STEPS ? 0 : before));
            ageNanos *= Math.sqrt(2);
        }
        return steps.toArray(Step[]::new);
    }

    /** Returns the index of the last point at or before this age, or −1 if there is none. */
    private int lastIndexUpTo(long ageNanos) {
        int found = Arrays.binarySearch(agesNanos, 0, size, ageNanos);
        return found >= 0 ? found : -found - 2;
    }
}
