package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import java.util.Arrays;
import java.util.function.LongToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** What has been learned of one route: how long its copies take, and whether a slow job's second copy is any quicker. */
final class LatencyModel {
    private static final int WINDOW = 2048;
    /** Slow workers get few jobs. */
    private static final int SLOW_WINDOW = 256;

    // Evidence on freshness, in expected answers. Below the first, trials gather more; the others keep it nimble.
    private static final double LITTLE_EVIDENCE = 10;
    private static final double MOST_EVIDENCE = 128;
    private static final double MOST_BAD_EVIDENCE = 24;

    // The share of that evidence that is forgotten at each estimate.
    private static final double LEAST_FADING = 1.0 / 40;
    private static final double MOST_FADING = 1.0 / 5;

    /** A change in freshness that does not wait for the next estimate. */
    private static final double SURPRISE = 0.15;

    private static final double FRESH_ENOUGH = 0.25;
    /** A slow worker still makes a useful rival if it takes at most so many times as long. */
    private static final double RIVAL_FACTOR = 3;

    private final SlotPricing prices;
    private final SampleWindow usualTimes = new SampleWindow(WINDOW);
    private final SampleWindow slowTimes = new SampleWindow(SLOW_WINDOW);
    private final HazardRatio laterCopies = new HazardRatio();

    private @Nullable KaplanMeier usual;
    private @Nullable KaplanMeier slow;
    private @Nullable HedgeTradeoff onUsual;
    private @Nullable HedgeTradeoff onSlow;
    private @Nullable HedgeTradeoff ofThree;
    private double slowShare;
    private double plannedFreshness;
    private long medianNanos;
    private long slowMedianNanos;
    private long patienceNanos;

    LatencyModel(SlotPricing prices) {
        this.prices = prices;
    }

    /** For a job that a slow worker holds, or any other. Null until enough copies have been seen. */
    @Nullable
    HedgeTradeoff tradeoff(boolean onSlowWorker) {
        return onSlowWorker ? onSlow : onUsual;
    }

    /** For a job that has three copies, taken as having started together. */
    @Nullable
    HedgeTradeoff tradeoffOfThree() {
        return ofThree;
    }

    long medianNanos() {
        return medianNanos;
    }

    /** An extra copy that has run this long is no better than the one it was to rescue. */
    long patienceNanos() {
        return patienceNanos;
    }

    /** The hazard of a slow job's later copies, as a share of that of a first copy. */
    double freshness() {
        return Math.min(1, laterCopies.ratio());
    }

    boolean isSlowEverywhere() {
        return freshness() < FRESH_ENOUGH;
    }

    boolean needsTrials() {
        return usual != null && laterCopies.expected() < LITTLE_EVIDENCE;
    }

    boolean slowWorkersCanWin() {
        return slowMedianNanos <= RIVAL_FACTOR * medianNanos;
    }

    /** The share of jobs that get this old without a copy. */
    double shareReaching(long ageNanos) {
        return usual == null || ageNanos == Nanos.NEVER ? 0 : usual.at(ageNanos);
    }

    double expectedAnswers(long ageNanos) {
        return usual == null ? 0 : usual.expectedAnswers(ageNanos);
    }

    /** Only first copies shape the tail: later ones belong to slow jobs, which need not be like the others. */
    void firstCopyEnded(long ageNanos, boolean answered, boolean onSlowWorker) {
        slowShare += ((onSlowWorker ? 1 : 0) - slowShare) / SLOW_WINDOW;
        KaplanMeier estimate = (onSlowWorker ? slowTimes : usualTimes).add(ageNanos, answered);
        if (estimate == null) {
            return;
        }
        if (onSlowWorker) {
            slow = estimate;
            slowMedianNanos = estimate.quantileNanos(0.5);
        } else {
            usual = estimate;
            medianNanos = estimate.quantileNanos(0.5);
            patienceNanos = 4 * estimate.quantileNanos(0.9);
            laterCopies.fade(1 - fading());
        }
        plan();
    }

    /** Copies that start together win equally often whether or not they differ, so only a late one tells. */
    void laterCopyEnded(long lagNanos, long ageNanos, boolean answered) {
        if (lagNanos < medianNanos) {
            return;
        }
        laterCopies.add(answered ? 1 : 0, expectedAnswers(ageNanos));
        laterCopies.fade(Math.min(1, MOST_EVIDENCE / laterCopies.expected()));
        if (Math.abs(freshness() - plannedFreshness) > SURPRISE) {
            plan();
        }
    }

    /** Bad news stops the copies that could disprove it, so it fades sooner, as far as there is room for trials. */
    private double fading() {
        if (!isSlowEverywhere()) {
            return LEAST_FADING;
        }
        double excess = 1 - MOST_BAD_EVIDENCE / laterCopies.expected();
        return Math.max(LEAST_FADING, Math.max(excess, MOST_FADING * (1 - prices.load())));
    }

    private void plan() {
        KaplanMeier usual = this.usual;
        if (usual == null) {
            return;
        }
        plannedFreshness = freshness();
        KaplanMeier.Step[] steps = usual.steps();
        onUsual = new HedgeTradeoff(steps, steps, usual::at, plannedFreshness, prices.cancelNanos());
        double rivals = 1 + 2 * plannedFreshness;
        ofThree = new HedgeTradeoff(
                Arrays.stream(steps).map(step -> step.among(rivals)).toArray(KaplanMeier.Step[]::new),
                steps,
                age -> StrictMath.pow(usual.at(age), rivals),
                plannedFreshness,
                prices.cancelNanos());
        onSlow = onUsual;
        KaplanMeier slow = this.slow;
        if (slow != null) {
            LongToDoubleFunction all = age -> (1 - slowShare) * usual.at(age) + slowShare * slow.at(age);
            onSlow = new HedgeTradeoff(slow.steps(), steps, all, plannedFreshness, prices.cancelNanos());
        }
    }
}
