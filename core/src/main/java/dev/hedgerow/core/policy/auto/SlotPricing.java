package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;

/**
 * Says what an extra copy costs the other jobs, in the waiting that it causes them. An earned copy, which goes ahead of
 * waiting jobs, pays a <em>price</em> for each unit of slot time. A spare copy, which takes an idle slot, pays a
 * <em>toll</em>: one fixed amount for its launch. A {@link HedgeTradeoff} turns either into the age at which to copy.
 *
 * <p>At load ρ, a slot that is taken while k are idle is missed with a chance of about ρ^k, and the wait that follows
 * passes from job to job, about 1/(1 − ρ) times. So slot time has a price in proportion to ρ^k / (1 − ρ), and more once
 * there is a backlog. Under a lasting one the price is so high that only copies that save work are launched.
 * Where jobs have replicas, only the idle slots on a job's own replicas count towards k.
 */
final class SlotPricing {
    /** The constant of that proportion. It was found by simulation: from half of it to twice, results differ little. */
    private static final double PRICE_SCALE = 0.25;

    // Even an idle slot is not free. A spare copy must gain this share of a job's mean time, or if a cancel cannot stop
    // it, this many times its own slot time. These two are what keeps the policy frugal.
    private static final double MIN_GAIN = 0.05;
    private static final double MIN_GAIN_IF_UNSTOPPABLE = 1;

    /**
     * The least gain of a copy that cannot be stopped is multiplied by (1 + covariance / this)⁴, so at this covariance of
     * latencies it is sixteen times as high.
     */
    private static final double TELLING_COVARIANCE = 0.14;

    /** The share of the moving average that is kept at each cancel. */
    private static final double CANCEL_DECAY = 1 - 1.0 / 64;

    private static final double MAX_LOAD = 0.995;

    /** The age before which no extra copy is launched, whatever its price. */
    final long leastDelayNanos;

    /** See {@link AutoPolicy#doubtsCrowding}. */
    final boolean doubtsCrowding;

    private final boolean cancelsFreeSlots;
    private final PolicyContext context;
    private final WorkerSelector selector;
    private final CongestionDetector congestion;
    private final DemandEstimator demand = new DemandEstimator();

    private double cancelNanos;
    /** How many replicas jobs have lately had, or 0 if any worker may serve them. */
    private int replicas;

    SlotPricing(PolicyContext context, WorkerSelector selector, CongestionDetector congestion, AutoPolicy settings) {
        leastDelayNanos = settings.leastDelayNanos();
        doubtsCrowding = settings.doubtsCrowding();
        cancelsFreeSlots = settings.cancelsFreeSlots();
        this.context = context;
        this.selector = selector;
        this.congestion = congestion;
        cancelNanos = (double) context.cancellation().delayNanos();
    }

    /** Whether a cancel makes a running copy give up its slot, on every ready worker. */
    boolean cancelsStopWork() {
        return selector.workers() > 0
                ? selector.allInterruptible()
                : context.cancellation().reach() == CancelReach.RUNNING;
    }

    /**
     * Counts a job towards the load. It counts the slot time that the job needs, and not what spare copies add, since
     * they only fill whatever is left.
     */
    void firstCopyLaunched(HedgeTradeoff usual, boolean replicable) {
        demand.jobLaunched(
                replicable && (cancelsFreeSlots || cancelsStopWork()) ? usual.leastCostNanos() : usual.meanNanos(),
                context.nowNanos());
    }

    /** Notes how many workers a job may choose from. One that names its own says nothing of the others. */
    void jobLaunched(Job job) {
        if (job.hasKey()) {
            // The first copy of such a job has no choice of worker.
            replicas = 1;
        } else if (job.hasReplicas() || job.workers().isEmpty()) {
            replicas = job.workers().size();
        }
    }

    /** Records a change in the number of copies that keep their slots after they have answered. */
    void respondingCopiesChanged(int change) {
        demand.respondingCopiesChanged(change);
    }

    /**
     * Records the time from a cancel to the release of its slot. That time is measured, and not taken from the
     * settings, since it includes the round trip and whatever the handler takes to stop.
     */
    void recordCancel(long nanos) {
        cancelNanos = cancelNanos * CANCEL_DECAY + (1 - CANCEL_DECAY) * nanos;
    }

    /**
     * The slot time that it takes to end a race: the loser's cancel, and the winner's delay where all copies pay it.
     */
    double cancelNanos() {
        CancelSettings cancellation = context.cancellation();
        return cancelNanos + (cancellation.paidBy() == CancelSettings.PaidBy.ALL ? cancellation.delayNanos() : 0);
    }

    /** The share of the workers' room that the jobs of all kinds need. It stays below 1, so that prices are finite. */
    double load() {
        return Math.min(MAX_LOAD, demand.busySlots() / Math.max(1, selector.room()));
    }

    /** Whether more jobs wait than the workers have room to run. */
    boolean isBackedUp() {
        return backlog() > selector.room();
    }

    /** The price of slot time for an earned copy, which delays all the jobs that wait now. */
    double earnedPrice() {
        return basePrice() * (1 + (double) backlog() / Math.max(1, selector.room()));
    }

    /** The price of slot time when no slot is idle but there is no backlog. */
    double basePrice() {
        return PRICE_SCALE / (1 - load());
    }

    /**
     * Returns the best age for a spare copy while so many slots are idle. A copy that can be stopped holds up a job only for
     * as long as its cancel takes, and one that cannot for its whole run. The slots that look idle may be busy with other
     * dispatchers' jobs, so the second sort is also dearer the more that latencies swing together.
     */
    long spareAfterNanos(HedgeTradeoff tradeoff, long idleSlots) {
        double price = basePrice() * power(load(), usableByOneJob(idleSlots)) * tradeoff.waitWeight();
        if (cancelsStopWork()) {
            return tradeoff.afterNanosForToll(Math.max(MIN_GAIN * tradeoff.copyMeanNanos(), price * cancelNanos()));
        }
        double leastPrice = MIN_GAIN_IF_UNSTOPPABLE * power(1 + congestion.covariance() / TELLING_COVARIANCE, 4);
        return tradeoff.afterNanosIfUnstoppable(Math.max(leastPrice, price));
    }

    /** Returns the best age for a spare copy in a pool that has nothing else to do. */
    long spareAfterNanosIfIdle(HedgeTradeoff tradeoff) {
        return cancelsStopWork()
                ? tradeoff.afterNanosForToll(MIN_GAIN * tradeoff.copyMeanNanos())
                : tradeoff.afterNanosIfUnstoppable(MIN_GAIN_IF_UNSTOPPABLE);
    }

    /**
     * Returns the toll that the budget puts on any extra copy. It rises as the budget runs low, which keeps the rest
     * for the slowest jobs.
     */
    double budgetTollNanos(HedgeTradeoff tradeoff) {
        double scarcity = 1 / context.budgetLeft() - 1;
        return scarcity * scarcity * tradeoff.copyMeanNanos();
    }

    /**
     * Counts the jobs that wait in the dispatcher for the pool as a whole, and the copies that wait inside workers because they are past the
     * room.
     */
    private long backlog() {
        return context.waiting().unrestrictedCount() + Math.max(0, -selector.idleSlots());
    }

    /** Returns how many of the idle slots a job could use if it could use a given one: that one, and its share of the rest. */
    private long usableByOneJob(long idleSlots) {
        if (replicas == 0 || idleSlots <= 1) {
            return idleSlots;
        }
        double share = Math.min(1, (double) replicas / selector.workers());
        return 1 + Math.round((idleSlots - 1) * share);
    }

    /** Raises to a whole power by squaring, which is far quicker than {@link StrictMath#pow}. */
    private static double power(double base, long exponent) {
        double result = 1;
        for (; exponent > 0; exponent >>= 1, base *= base) {
            result *= (exponent & 1) == 1 ? base : 1;
        }
        return result;
    }
}
