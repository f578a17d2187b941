package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.LearnedDecision.Reason;

/**
 * Explains what the policy does with a kind of job, for the log, the metrics and the live page. Nothing here affects which
 * copies are launched.
 */
final class DecisionReporter {
    /** A kind cannot be copied if none of this many launches was for a job that may be. */
    private static final int RECENT_LAUNCHES = 1000;

    private static final double FEW_JOBS_SHARE = 0.005;
    private static final double SOME_JOBS_SHARE = 0.1;
    /** Idle slots are rare above this load. */
    private static final double BUSY_LOAD = 0.9;

    private final WorkerSelector selector;
    private final SlotPricing pricing;

    DecisionReporter(WorkerSelector selector, SlotPricing pricing) {
        this.selector = selector;
        this.pricing = pricing;
    }

    /** Describes the decision for a kind. Prices move with every event, so it gives the ages that hold on average at the present load. */
    LearnedDecision describe(AutoKindState kind) {
        HedgeQueue queue = kind.usualQueue();
        double load = pricing.load();
        boolean canCopy = kind.launchesSinceReplicable() < RECENT_LAUNCHES && selector.hasPlaceForTwo();
        long idleSlots = Math.max(1, Math.round((1 - load) * selector.room()));
        long earnedNanos = canCopy ? queue.earnedAfterNanos(pricing.basePrice()) : Nanos.NEVER;
        long spareNanos = canCopy ? Math.min(earnedNanos, queue.spareAfterNanos(idleSlots)) : Nanos.NEVER;
        Reason reason =
                canCopy && isBusy() && selector.mayFindMoreRoom() ? Reason.LEARNING : reason(kind, canCopy, spareNanos);
        return new LearnedDecision(
                kind.route,
                reason,
                spareNanos,
                earnedNanos,
                queue.model.freshness.overall(),
                load,
                selector.slowWorkers());
    }

    /** Picks the reason that best explains why jobs get their first extra copy at this age. */
    private Reason reason(AutoKindState kind, boolean canCopy, long afterNanos) {
        HedgeQueue queue = kind.usualQueue();
        HedgeTradeoff tradeoff = queue.model.tradeoff();
        if (tradeoff == null) {
            return Reason.LEARNING;
        } else if (!canCopy) {
            return Reason.CANNOT_COPY;
        } else if (pricing.isBackedUp()) {
            return reasonWithoutIdleSlots(tradeoff);
        }
        long ifIdleNanos = Math.max(pricing.leastDelayNanos, pricing.spareAfterNanosIfIdle(tradeoff));
        double copiedShareIfIdle = kind.latency.shareReaching(ifIdleNanos);
        double copiedShare = kind.latency.shareReaching(afterNanos);
        if (queue.model.freshness.isSlowEverywhere() && copiedShare < SOME_JOBS_SHARE) {
            return Reason.SLOW_EVERYWHERE;
        } else if (copiedShareIfIdle < FEW_JOBS_SHARE) {
            return Reason.NO_TAIL;
        } else if (afterNanos > ifIdleNanos && afterNanos == queue.budgetAfterNanos(tradeoff)) {
            return Reason.BUDGET;
        } else if (!isBusy() && copiedShare >= Math.min(FEW_JOBS_SHARE, copiedShareIfIdle / 2)) {
            // The load is not to blame for there being few copies if an idle pool would launch few more.
            return Reason.IDLE_SLOTS;
        }
        return reasonWithoutIdleSlots(tradeoff);
    }

    private Reason reasonWithoutIdleSlots(HedgeTradeoff tradeoff) {
        boolean savesWork = pricing.cancelsStopWork()
                && LatencyModel.CLEAR_FACTOR * tradeoff.leastCostNanos() < tradeoff.meanNanos();
        return savesWork ? Reason.SAVES_WORK : Reason.BUSY;
    }

    private boolean isBusy() {
        return pricing.load() > BUSY_LOAD || pricing.isBackedUp();
    }
}
