package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.stats.KaplanMeier;
import org.jspecify.annotations.Nullable;

/**
 * Learns what an extra copy is worth to the jobs of one kind that are in one situation, such as having a single copy on a
 * crowded worker. It holds their {@linkplain FreshnessEstimator freshness}, and keeps the {@link HedgeTradeoff} that follows
 * from it up to date.
 */
final class HedgeModel {
    /** A win is quick if it takes at most so many median times. A big job's copy may also win, but only late and by a little. */
    private static final int QUICK_MEDIANS = 3;

    final FreshnessEstimator freshness = new FreshnessEstimator();
    /** How many copies the jobs have in the race. */
    final int rivals;

    private final LatencyModel latency;
    private final WorkerCondition condition;
    private final SlotPricing pricing;

    /** The tradeoff, or null if it is out of date. It is worked out only when a job needs it. */
    private @Nullable HedgeTradeoff tradeoff;
    /** The freshness with which the tradeoff was worked out. */
    private double[] freshnessInUse = freshness.snapshot();

    /** Creates the model for jobs that have so many copies in the race, on workers in this condition. */
    HedgeModel(LatencyModel latency, WorkerCondition condition, int rivals, SlotPricing pricing) {
        this.latency = latency;
        this.condition = condition;
        this.rivals = rivals;
        this.pricing = pricing;
    }

    /** Returns what a copy at each age would gain and cost, or null until enough copies have been seen. */
    @Nullable
    HedgeTradeoff tradeoff() {
        if (tradeoff == null) {
            KaplanMeier usual = latency.curve(WorkerCondition.USUAL);
            KaplanMeier held = latency.curve(condition);
            if (usual != null && held != null) {
                tradeoff = new HedgeTradeoff(held, rivals, usual, freshness::at, pricing.cancelNanos());
                freshnessInUse = freshness.snapshot();
            }
        }
        return tradeoff;
    }

    /** Is called when the latency model has a new curve for workers in the given condition. */
    void curveChanged(WorkerCondition changed) {
        if (changed == condition || changed == WorkerCondition.USUAL) {
            tradeoff = null;
        }
    }

    /** Lets the evidence fade at the ages that a copy in this situation has passed through. */
    void copyEnded(long ageNanos) {
        KaplanMeier held = latency.curve(condition);
        if (held != null) {
            freshness.fadeUpTo(held.survivalAt(ageNanos));
        }
    }

    /**
     * Learns freshness from a race. The extra copy is fresh if it answers in less time than its job had already taken, or wins
     * quickly. A job that is slow everywhere can do neither. Copies that start together win equally often whether or not they differ, so
     * only one that started after the median age counts.
     */
    void raceEnded(HedgeRace race) {
        AutoCopyState extra = race.extra();
        AutoCopyState rival = race.rival();
        KaplanMeier held = latency.curve(condition);
        KaplanMeier fresh = latency.curve(extra.condition);
        long lagNanos = extra.lagNanos();
        if (lagNanos < latency.medianNanos() || held == null || fresh == null) {
            return;
        }
        long toWinNanos = rival.answered ? rival.watchedNanos - race.delayNanos() : Nanos.NEVER;
        long inTimeNanos = Math.max(lagNanos, Math.min(toWinNanos, QUICK_MEDIANS * latency.medianNanos()));
        freshness.add(new FreshnessEstimator.Observation(
                held.survivalAt(race.delayNanos()),
                held.survivalAt(rival.watchedNanos),
                !rival.answered,
                extra.answersBy(inTimeNanos) > 0,
                1 - fresh.survivalAt(Math.min(extra.watchedNanos, inTimeNanos))));
        // A clear change of freshness does not wait for the next curve.
        if (freshness.differsFrom(freshnessInUse, LatencyModel.CLEAR_FACTOR)) {
            tradeoff = null;
        }
    }
}
