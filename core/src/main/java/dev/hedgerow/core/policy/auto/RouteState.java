package dev.hedgerow.core.policy.auto;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyDecision;
import dev.hedgerow.core.schedule.PolicyDecision.Reason;

/** The running jobs of one route, and what has been learned of it. */
final class RouteState {
    private static final int JOBS_PER_TRIAL = 32;
    private static final int MOST_EXTRA_COPIES = 3;
    /** Over a job's life, dropped ones included. */
    private static final int MOST_EXTRA_LAUNCHES = 64;

    // These choose only the reason that a decision gives.
    private static final int LONG_AGO_JOBS = 1000;
    private static final double FEW_JOBS = 0.005;
    private static final double SOME_JOBS = 0.1;
    private static final double CLEAR_SAVING = 0.85;

    final LatencyModel tail;
    final HedgeQueue second;
    final HedgeQueue third;
    final HedgeQueue fourth;
    final HedgeQueue onSlowWorker;
    final HedgeQueue trial;
    /** Its earned copies, oldest first. */
    final IntrusiveList<CopyState> earned = new IntrusiveList<>();

    private final int number;
    private final SlotPricing prices;
    private long trialCandidates;
    private long sinceReplicable = LONG_AGO_JOBS;

    RouteState(int number, SlotPricing prices) {
        this.number = number;
        this.prices = prices;
        tail = new LatencyModel(prices);
        second = new HedgeQueue(HedgeQueue.Kind.SECOND_COPY, tail, prices);
        third = new HedgeQueue(HedgeQueue.Kind.THIRD_COPY, tail, prices);
        fourth = new HedgeQueue(HedgeQueue.Kind.FOURTH_COPY, tail, prices);
        onSlowWorker = new HedgeQueue(HedgeQueue.Kind.ON_SLOW_WORKER, tail, prices);
        trial = new HedgeQueue(HedgeQueue.Kind.TRIAL, tail, prices);
    }

    void launched(CopyState attempt) {
        Job job = attempt.copy.job();
        track(job);
        sinceReplicable = job.isReplicable() ? 0 : sinceReplicable + 1;
        HedgeTradeoff tradeoff = tail.tradeoff(attempt.onSlowWorker);
        if (!attempt.copy.isExtra() && tradeoff != null) {
            prices.jobLaunched(requireNonNull(tail.tradeoff(false)), job.isReplicable());
            if (attempt.onSlowWorker) {
                prices.setSlowWorth(tradeoff.worth());
            }
        }
    }

    /** Puts a job that has gained or lost a copy where it waits for the next. */
    void track(Job job) {
        int extra = -job.missingCopies();
        if (job.isSettled() || extra < 0) {
            return;
        }
        if (!job.isReplicable()
                || extra >= MOST_EXTRA_COPIES
                || job.launchedCopies() >= job.need() + MOST_EXTRA_LAUNCHES) {
            job.unlink();
            return;
        }
        HedgeQueue rung = rung(extra, CopyState.newestLive(job));
        boolean mayBeTrial = rung == second && job.launchedCopies() == job.need() && tail.needsTrials();
        (mayBeTrial && ++trialCandidates % JOBS_PER_TRIAL == 0 ? trial : rung).add(job);
    }

    /** For a job with so many extra copies. */
    HedgeQueue rung(int extra, Copy newest) {
        if (extra > 0) {
            return extra == 1 ? third : fourth;
        }
        return CopyState.of(newest).onSlowWorker ? onSlowWorker : second;
    }

    /** Prices move with every event, so this is what holds on average at the present load. */
    PolicyDecision decision(WorkerSelector seating) {
        double load = prices.load();
        boolean canCopy = sinceReplicable < LONG_AGO_JOBS && seating.workers() > 1;
        long idle = Math.max(1, Math.round((1 - load) * seating.room()));
        long earnedNanos = canCopy ? second.earnedAfterNanos(prices.aheadOfOneJob()) : Nanos.NEVER;
        long spareNanos = canCopy ? Math.min(earnedNanos, second.spareAfterNanos(idle)) : Nanos.NEVER;
        Reason reason =
                canCopy && prices.isBusy() && seating.mayFindMoreRoom() ? Reason.LEARNING : reason(canCopy, spareNanos);
        return new PolicyDecision(
                number, reason, spareNanos, earnedNanos, tail.freshness(), load, seating.slowWorkers());
    }

    private Reason reason(boolean canCopy, long afterNanos) {
        HedgeTradeoff tradeoff = tail.tradeoff(false);
        if (tradeoff == null) {
            return Reason.LEARNING;
        } else if (!canCopy) {
            return Reason.CANNOT_COPY;
        } else if (prices.isBackedUp()) {
            return reasonWithoutIdleSlots(tradeoff);
        }
        long ifIdleNanos = tradeoff.afterNanosForToll(prices.spareNanos(tradeoff, Integer.MAX_VALUE));
        if (tail.isSlowEverywhere() && tail.shareReaching(afterNanos) < SOME_JOBS) {
            return Reason.SLOW_EVERYWHERE;
        } else if (tail.shareReaching(ifIdleNanos) < FEW_JOBS) {
            return Reason.NO_TAIL;
        } else if (afterNanos > ifIdleNanos && afterNanos == second.budgetAfterNanos(tradeoff)) {
            return Reason.BUDGET;
        } else if (!prices.isBusy() && tail.shareReaching(afterNanos) >= FEW_JOBS) {
            return Reason.IDLE_SLOTS;
        }
        return reasonWithoutIdleSlots(tradeoff);
    }

    private Reason reasonWithoutIdleSlots(HedgeTradeoff tradeoff) {
        boolean savesWork = prices.cancelsStopWork() && tradeoff.leastCostNanos() < CLEAR_SAVING * tradeoff.meanNanos();
        return savesWork ? Reason.SAVES_WORK : Reason.BUSY;
    }
}
