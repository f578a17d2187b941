package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.stats.KaplanMeier;
import dev.hedgerow.core.stats.SampleWindow;
import java.util.Arrays;
import java.util.function.LongToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Learns how long one route's copies take, and whether a slow job's second copy is any quicker, and keeps the
 * {@link HedgeTradeoff}s that follow. Copies on slow workers have a curve of their own, apart from those on
 * <em>usual</em> workers, so that one sick worker does not pass for a tail.
 */
final class LatencyModel {
    private static final int WINDOW = 2048;
    /** The window for slow workers is shorter, because they get few jobs. */
    private static final int SLOW_WINDOW = 256;

    /** Estimates first after 32 copies, then each time that they have grown by half, and at least 8 times a window. */
    private static final SampleWindow.Schedule SCHEDULE = new SampleWindow.Schedule(32, 2, 8);

    // The evidence on freshness is counted in expected answers. Below the minimum, trial copies gather more. The maxima
    // keep old evidence from outweighing a change.
    private static final double MIN_EVIDENCE = 10;
    private static final double MAX_EVIDENCE = 128;
    private static final double MAX_EVIDENCE_IF_SLOW_EVERYWHERE = 24;

    // These bound the share of that evidence that is forgotten at each new estimate of the curve.
    private static final double MIN_FORGOTTEN = 1.0 / 40;
    private static final double MAX_FORGOTTEN = 1.0 / 5;

    /**
     * A change in freshness of more than this rebuilds the tradeoffs at once, without waiting for the next estimate.
     */
    private static final double URGENT_FRESHNESS_CHANGE = 0.15;

    private static final double MIN_USEFUL_FRESHNESS = 0.25;
    /** A copy on a slow worker is still of use if that worker takes at most so many times as long as the others. */
    private static final double MAX_USEFUL_SLOWDOWN = 3;

    private final SlotPricing pricing;
    private final SampleWindow usualWindow = newWindow(WINDOW);
    private final SampleWindow slowWindow = newWindow(SLOW_WINDOW);
    private final HazardRatio laterCopies = new HazardRatio();

    private @Nullable KaplanMeier usualCurve;
    private @Nullable KaplanMeier slowCurve;
    private @Nullable HedgeTradeoff usualTradeoff;
    private @Nullable HedgeTradeoff slowTradeoff;
    private @Nullable HedgeTradeoff fourthCopyTradeoff;
    /** The moving average of the share of first copies that ran on slow workers. */
    private double slowShare;
    /** The freshness with which the tradeoffs were last built. */
    private double freshnessInUse;

    private long medianNanos;
    private long slowMedianNanos;
    private long overdueAfterNanos;

    LatencyModel(SlotPricing pricing) {
        this.pricing = pricing;
    }

    /**
     * Returns the tradeoff of a second copy, for a job that a slow worker holds or for any other. It is null until
     * enough copies have been seen.
     */
    @Nullable
    HedgeTradeoff tradeoff(boolean onSlowWorker) {
        return onSlowWorker ? slowTradeoff : usualTradeoff;
    }

    /**
     * Returns the tradeoff for a job that has three copies, taken as having started together. It is null until enough
     * copies have been seen.
     */
    @Nullable
    HedgeTradeoff fourthCopyTradeoff() {
        return fourthCopyTradeoff;
    }

    /** The median time of a first copy on a usual worker, or 0 until it is known. */
    long medianNanos() {
        return medianNanos;
    }

    /**
     * The age at which an extra copy is no better than the one that it was to rescue: four times the 90th percentile.
     */
    long overdueAfterNanos() {
        return overdueAfterNanos;
    }

    /**
     * Returns how quickly the later copies of slow jobs answer, as a share of the rate of first copies. At 1 a later
     * copy is a fresh draw. At 0 a slow job is as slow on any worker, as when it is slow because it is big.
     */
    double freshness() {
        return Math.min(1, laterCopies.ratio());
    }

    /** Whether freshness is so low that a slow job gains little from another worker. */
    boolean isSlowEverywhere() {
        return freshness() < MIN_USEFUL_FRESHNESS;
    }

    /** Whether so little is known about freshness that some jobs should get a copy only to measure it. */
    boolean needsTrials() {
        return usualCurve != null && laterCopies.expected() < MIN_EVIDENCE;
    }

    /** Whether the slow workers are quick enough for a copy on one of them to be of use. */
    boolean slowWorkersCanWin() {
        return slowMedianNanos <= MAX_USEFUL_SLOWDOWN * medianNanos;
    }

    /** Returns the share of jobs that would get this old without an extra copy. */
    double shareReaching(long ageNanos) {
        return usualCurve == null || ageNanos == Nanos.NEVER ? 0 : usualCurve.survivalAt(ageNanos);
    }

    /** Returns the answers to be expected of a first copy on a usual worker that is watched up to this age. */
    double expectedAnswers(long ageNanos) {
        return usualCurve == null ? 0 : usualCurve.expectedAnswers(ageNanos);
    }

    /**
     * Learns from the end of a first copy. Only first copies shape the curves, since later ones belong to slow jobs,
     * which need not be like the others.
     */
    void firstCopyEnded(long ageNanos, boolean answered, boolean onSlowWorker) {
        slowShare += ((onSlowWorker ? 1 : 0) - slowShare) / SLOW_WINDOW;
        KaplanMeier estimate = (onSlowWorker ? slowWindow : usualWindow).add(ageNanos, answered);
        if (estimate == null) {
            return;
        }
        if (onSlowWorker) {
            slowCurve = estimate;
            slowMedianNanos = estimate.lowerQuantileNanos(0.5);
        } else {
            usualCurve = estimate;
            medianNanos = estimate.lowerQuantileNanos(0.5);
            overdueAfterNanos = 4 * estimate.lowerQuantileNanos(0.9);
            laterCopies.decay(1 - shareToForget());
        }
        rebuildTradeoffs();
    }

    /**
     * Learns freshness from the end of an extra copy that was launched {@code lagNanos} after its job's first. Copies
     * that start together win equally often whether or not they differ, so only one that started after the median age
     * counts.
     */
    void laterCopyEnded(long lagNanos, long ageNanos, boolean answered) {
        if (lagNanos < medianNanos) {
            return;
        }
        laterCopies.add(answered ? 1 : 0, expectedAnswers(ageNanos));
        laterCopies.decay(Math.min(1, MAX_EVIDENCE / laterCopies.expected()));
        if (Math.abs(freshness() - freshnessInUse) > URGENT_FRESHNESS_CHANGE) {
            rebuildTradeoffs();
        }
    }

    /**
     * Returns the share of the evidence on freshness to forget at a new estimate. A low freshness stops the very copies
     * that could disprove it, so it is forgotten sooner, as far as the load leaves slots for trial copies.
     */
    private double shareToForget() {
        if (!isSlowEverywhere()) {
            return MIN_FORGOTTEN;
        }
        double excess = 1 - MAX_EVIDENCE_IF_SLOW_EVERYWHERE / laterCopies.expected();
        return Math.max(MIN_FORGOTTEN, Math.max(excess, MAX_FORGOTTEN * (1 - pricing.load())));
    }

    private void rebuildTradeoffs() {
        KaplanMeier usualCurve = this.usualCurve;
        if (usualCurve == null) {
            return;
        }
        freshnessInUse = freshness();
        KaplanMeier.Step[] steps = usualCurve.steps();
        usualTradeoff = new HedgeTradeoff(steps, steps, usualCurve::survivalAt, freshnessInUse, pricing.cancelNanos());
        double rivals = 1 + 2 * freshnessInUse;
        fourthCopyTradeoff = new HedgeTradeoff(
                Arrays.stream(steps).map(step -> step.firstOf(rivals)).toArray(KaplanMeier.Step[]::new),
                steps,
                age -> StrictMath.pow(usualCurve.survivalAt(age), rivals),
                freshnessInUse,
                pricing.cancelNanos());
        slowTradeoff = usualTradeoff;
        KaplanMeier slowCurve = this.slowCurve;
        if (slowCurve != null) {
            LongToDoubleFunction overall =
                    age -> (1 - slowShare) * usualCurve.survivalAt(age) + slowShare * slowCurve.survivalAt(age);
            slowTradeoff = new HedgeTradeoff(slowCurve.steps(), steps, overall, freshnessInUse, pricing.cancelNanos());
        }
    }

    private static SampleWindow newWindow(int size) {
        return new SampleWindow(size, SCHEDULE, KaplanMeier.RiskSet.OBSERVED_PLUS_ONE);
    }
}
