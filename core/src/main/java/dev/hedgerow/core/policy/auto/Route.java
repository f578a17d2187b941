package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.collect.Chain;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Decision;
import dev.hedgerow.core.schedule.Decision.Reason;
import dev.hedgerow.core.schedule.Job;

/** The running jobs of one route, and what has been learned of it. */
final class Route {
    private static final int JOBS_PER_TRIAL = 32;
    private static final int MOST_EXTRA_COPIES = 2;
    /** Over a job's life, dropped ones included. */
    private static final int MOST_LAUNCHES = 16;

    // These choose only the words for a decision.
    private static final double FEW_JOBS = 0.005;
    private static final double CLEAR_SAVING = 0.9;

    final Tail tail = new Tail();
    /** Its earned copies, oldest first. */
    final Chain<Attempt> earned = new Chain<>();

    final Rung trial;
    final Rung onSlowWorker;
    final Rung second;
    final Rung third;
    private final int number;
    private final Prices prices;
    private int jobs;

    Route(int number, Prices prices) {
        this.number = number;
        this.prices = prices;
        trial = new Rung(Rung.Kind.TRIAL, tail, prices);
        onSlowWorker = new Rung(Rung.Kind.ON_SLOW_WORKER, tail, prices);
        second = new Rung(Rung.Kind.SECOND_COPY, tail, prices);
        third = new Rung(Rung.Kind.THIRD_COPY, tail, prices);
    }

    /** Puts a job that has gained or lost a copy where it waits for the next. */
    void track(Job job) {
        if (job.isSettled() || job.missingCopies() > 0) {
            return;
        }
        int extra = -job.missingCopies();
        if (!job.isReplicable() || extra >= MOST_EXTRA_COPIES || job.launchedCopies() >= job.need() + MOST_LAUNCHES) {
            job.unlink();
            return;
        }
        Rung rung = rung(extra, Rung.newest(job));
        boolean isTrial =
                rung == second && job.launchedCopies() == 1 && tail.needsTrials() && ++jobs % JOBS_PER_TRIAL == 0;
        (isTrial ? trial : rung).add(job);
    }

    /** For a job with so many extra copies. */
    Rung rung(int extra, Copy newest) {
        if (extra > 0) {
            return third;
        }
        return Attempt.of(newest).onSlowWorker ? onSlowWorker : second;
    }

    Decision decision(Seating seating) {
        double load = prices.load();
        long earnedNanos = second.earnedAfterNanos(1 / (1 - load));
        long spareNanos = Math.min(earnedNanos, second.spareAfterNanos(Math.round((1 - load) * seating.room())));
        return new Decision(
                number, reason(spareNanos), spareNanos, earnedNanos, tail.freshness(), load, seating.slowWorkers());
    }

    private Reason reason(long afterNanos) {
        Tradeoff tradeoff = tail.tradeoff(false);
        if (tradeoff == null) {
            return Reason.LEARNING;
        }
        if (tail.isSlowEverywhere()) {
            return Reason.SLOW_EVERYWHERE;
        }
        long ifIdleNanos = tradeoff.afterNanosForToll(prices.spareNanos(tradeoff.meanNanos(), Integer.MAX_VALUE));
        if (tail.shareReaching(ifIdleNanos) < FEW_JOBS) {
            return Reason.NO_TAIL;
        }
        if (afterNanos > ifIdleNanos && afterNanos == second.budgetAfterNanos(tradeoff)) {
            return Reason.BUDGET;
        }
        if (prices.cancelsStopWork() && tradeoff.leastCostNanos() < CLEAR_SAVING * tradeoff.meanNanos()) {
            return Reason.SAVES_WORK;
        }
        return tail.shareReaching(afterNanos) < FEW_JOBS ? Reason.BUSY : Reason.IDLE_SLOTS;
    }
}
