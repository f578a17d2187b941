package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import java.util.Arrays;
import java.util.function.LongToDoubleFunction;
import java.util.function.ToDoubleFunction;

/**
 * What copying a job at each age t would gain and cost. With S the survival of its first copy and F that of the second:
 *
 * <pre>
 *   gain(t) = ∫ H(x) · S(x) · (1 − F(x − t)) dx    the time saved, weighted by H = −ln S: the rarer, the more it counts
 *   cost(t) = ∫ S(x) · F(x − t) dx                  the second copy's slot time
 *           − ∫ S(x) · (1 − F(x − t)) dx            less what the first no longer takes
 *           + Δ · S(t)                              and the cancel
 * </pre>
 *
 * The integrals run from t on. A second copy has the hazard of a first, times its freshness. Where the cost is negative
 * copying raises capacity, and its lowest point is the threshold of Joshi and Kaushal's Theorem 4.
 */
final class HedgeTradeoff {
    /** Of a job that finds no slot, as a share of the mean. */
    private static final double TYPICAL_WAIT = 0.25;

    private final KaplanMeier.Step[] first;
    private final KaplanMeier.Step[] second;
    private final double[] weights;
    private final double[] secondLeft;

    private final double meanNanos;
    private final double copyMeanNanos;
    private final double waitWeight;
    private final double leastCostNanos;
    private final DelayByPrice byLaunch;
    private final DelayByPrice bySlotTime;

    /**
     * @param held how copies fare on the worker that holds the job
     * @param usual how they fare on the worker that would get the second
     * @param all the survival over all workers, which says how rare an age is
     */
    HedgeTradeoff(
            KaplanMeier.Step[] held,
            KaplanMeier.Step[] usual,
            LongToDoubleFunction all,
            double freshness,
            double cancelNanos) {
        first = held;
        second = usual;
        weights = new double[first.length];
        Arrays.setAll(weights, step -> -StrictMath.log(all.applyAsDouble(Nanos.round(first[step].meanNanos()) - 1)));
        secondLeft = new double[second.length];
        Arrays.setAll(secondLeft, step -> StrictMath.pow(second[step].left(), freshness));
        meanNanos = mean(first, KaplanMeier.Step::meanNanos);
        double waitNanos = TYPICAL_WAIT * meanNanos;
        waitWeight = mean(first, step -> -StrictMath.log(all.applyAsDouble(Nanos.round(step.meanNanos() + waitNanos))));
        copyMeanNanos = mean(second, KaplanMeier.Step::meanNanos);

        int never = first.length;
        long[] agesNanos = new long[never + 1];
        double[] gains = new double[never + 1];
        double[] launches = new double[never + 1];
        double[] costs = new double[never + 1];
        for (int step = 0; step < never; step++) {
            agesNanos[step] = step == 0 ? 0 : first[step - 1].lastNanos();
            Race race = race(step, agesNanos[step]);
            gains[step] = race.gainNanos;
            launches[step] = leftBefore(first, step);
            costs[step] = race.bothNanos - worth() * race.savedNanos + cancelNanos * launches[step];
        }
        agesNanos[never] = Nanos.NEVER;
        leastCostNanos = meanNanos + Arrays.stream(costs).min().orElseThrow();
        byLaunch = new DelayByPrice(agesNanos, gains, launches);
        bySlotTime = new DelayByPrice(agesNanos, gains, costs);
    }

    /** A job's slot time without a copy. */
    double meanNanos() {
        return meanNanos;
    }

    /** The slot time of a second copy that is fresh and runs to its end. */
    double copyMeanNanos() {
        return copyMeanNanos;
    }

    /** What the holder's slot time is worth against a usual worker's, since a slow one serves fewer jobs in it. */
    double worth() {
        return Math.min(1, copyMeanNanos / meanNanos);
    }

    /** The H of a job that had to wait. Where times barely vary, a short wait puts it in the tail. */
    double waitWeight() {
        return waitWeight;
    }

    /** A job's slot time with a copy at the age that makes it least. */
    double leastCostNanos() {
        return leastCostNanos;
    }

    /** The best age if each copy that is launched costs this much, however long it runs. */
    long afterNanosForToll(double tollNanos) {
        return byLaunch.afterNanos(tollNanos);
    }

    /** The best age if each unit of slot time costs so many units of waiting. */
    long afterNanosForPrice(double price) {
        return bySlotTime.afterNanos(price);
    }

    private record Race(double gainNanos, double savedNanos, double bothNanos) {}

    /** The integrals for a copy launched at an age that lies just before the given step. */
    private Race race(int step, long launchNanos) {
        double gainNanos = 0;
        double savedNanos = 0;
        double bothNanos = 0;
        double ageNanos = (double) launchNanos;
        double unanswered = 1;
        for (int other = 0; step < first.length; ) {
            double ownEndNanos = first[step].meanNanos();
            double otherEndNanos = other < second.length ? launchNanos + second[other].meanNanos() : Double.MAX_VALUE;
            double endNanos = Math.min(ownEndNanos, otherEndNanos);
            double aloneNanos = leftBefore(first, step) * (endNanos - ageNanos);
            bothNanos += aloneNanos * unanswered;
            savedNanos += aloneNanos * (1 - unanswered);
            gainNanos += aloneNanos * (1 - unanswered) * weights[step];
            ageNanos = endNanos;
            if (ownEndNanos <= otherEndNanos) {
                step++;
            } else {
                unanswered = secondLeft[other++];
            }
        }
        return new Race(gainNanos, savedNanos, bothNanos);
    }

    private static double mean(KaplanMeier.Step[] steps, ToDoubleFunction<KaplanMeier.Step> value) {
        double mean = 0;
        for (int step = 0; step < steps.length; step++) {
            mean += (leftBefore(steps, step) - steps[step].left()) * value.applyAsDouble(steps[step]);
        }
        return mean;
    }

    private static double leftBefore(KaplanMeier.Step[] steps, int step) {
        return step == 0 ? 1 : steps[step - 1].left();
    }
}
