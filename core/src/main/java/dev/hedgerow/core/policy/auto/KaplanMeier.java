package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The chance that a copy is still unanswered at each age.
 *
 * <p>A cancelled copy shows only that it would have taken longer than its age. Leaving those out would hide the tail
 * that copying cuts off, so this is a Kaplan–Meier estimate. Past the oldest copy seen, a copy is expected to last as
 * long again as it has, so even a stall of a kind never met gets its copy in the end.
 */
final class KaplanMeier {
    /** A step ends once survival has fallen by this factor, or age has grown by the next. */
    private static final double STEP_FALL = 0.88;

    private static final double STEP_GROWTH = 1.25;
    private static final int UNSEEN_STEPS = 12;

    /**
     * Answers of about the same age, taken as coming at their mean.
     *
     * @param lastNanos the age of the last of them
     * @param left the survival after them
     */
    record Step(double meanNanos, long lastNanos, double left) {
        /** For the first answer of so many copies that started together. */
        Step among(double copies) {
            return new Step(meanNanos, lastNanos, StrictMath.pow(left, copies));
        }
    }

    // One entry for each age at which a copy answered.
    private final long[] agesNanos;
    private final double[] left;
    private final double[] hazard;
    private final int size;
    private final long oldestNanos;

    /** Takes at least one {@link #sample}, in rising order. */
    KaplanMeier(long[] samples) {
        agesNanos = new long[samples.length];
        left = new double[samples.length];
        hazard = new double[samples.length];
        double survival = 1;
        double sum = 0;
        int ages = 0;
        for (int from = 0, to = 0; from < samples.length; from = to) {
            while (to < samples.length && samples[to] == samples[from]) {
                to++;
            }
            if (samples[from] % 2 == 0) {
                // One more is at risk than were seen: the next copy may be the slowest yet.
                double answered = (double) (to - from) / (samples.length - from + 1);
                survival *= 1 - answered;
                sum += answered;
                agesNanos[ages] = samples[from] / 2;
                left[ages] = survival;
                hazard[ages++] = sum;
            }
        }
        size = ages;
        oldestNanos = samples[samples.length - 1] / 2;
    }

    /** Packs one copy's end so that, sorted, answers come before cancels of the same age. */
    static long sample(long ageNanos, boolean answered) {
        return 2 * ageNanos + (answered ? 0 : 1);
    }

    double at(long ageNanos) {
        int index = lastUpTo(ageNanos);
        return index < 0 ? 1 : left[index];
    }

    /** The cumulative hazard: the answers to be expected, on average, of a copy that was watched up to this age. */
    double expectedAnswers(long ageNanos) {
        int index = lastUpTo(ageNanos);
        return index < 0 ? 0 : hazard[index];
    }

    /** The age by which at most this share have answered, or that of the first answers if they alone are more. */
    long quantileNanos(double share) {
        int index = 0;
        while (index + 1 < size && left[index + 1] >= 1 - share) {
            index++;
        }
        return size == 0 ? oldestNanos : agesNanos[index];
    }

    /** The whole curve in a few dozen steps, the last of which leaves nothing. */
    Step[] steps() {
        List<Step> steps = new ArrayList<>();
        double before = 1;
        for (int from = 0, to = 0; from < size; from = to) {
            double sumNanos = 0;
            double after = before;
            do {
                sumNanos += (after - left[to]) * agesNanos[to];
                after = left[to++];
            } while (to < size && left[to] > before * STEP_FALL && agesNanos[to] < agesNanos[from] * STEP_GROWTH);
            steps.add(new Step(sumNanos / (before - after), agesNanos[to - 1], after));
            before = after;
        }
        double ageNanos = (double) Math.max(1, oldestNanos);
        for (int unseen = 1; unseen <= UNSEEN_STEPS; unseen++) {
            before /= 2;
            steps.add(new Step(
                    ageNanos * 1.2, Nanos.round(ageNanos * Math.sqrt(2)), unseen == UNSEEN_STEPS ? 0 : before));
            ageNanos *= Math.sqrt(2);
        }
        return steps.toArray(Step[]::new);
    }

    private int lastUpTo(long ageNanos) {
        int found = Arrays.binarySearch(agesNanos, 0, size, ageNanos);
        return found >= 0 ? found : -found - 2;
    }
}
