package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.PolicyContext;

/**
 * What a copy costs the other jobs, in the waiting that it causes them.
 *
 * <p>At load ρ, a slot that is taken while k are idle is missed with a chance of about ρ^k, and the wait that follows
 * passes from job to job, about 1/(1 − ρ) times. So slot time has a price in proportion to ρ^k / (1 − ρ), and more once
 * there is a backlog. Under a lasting one the price is so high that only copies that save work are launched.
 */
final class SlotPricing {
    /** The proportion. Found by simulation: from half of it to twice, results differ little. */
    private static final double SCALE = 0.25;

    // An idle worker is not free either. A copy must gain this share of a job's mean time.
    private static final double LEAST_GAIN = 0.03;
    private static final double LEAST_GAIN_IF_UNSTOPPABLE = 1;

    private static final double LOAD_MEMORY = 1 - 1.0 / 512;
    private static final double CANCEL_MEMORY = 1 - 1.0 / 64;
    private static final double BUSY_LOAD = 0.9;
    private static final double MOST_LOAD = 0.995;

    private final PolicyContext board;
    private final WorkerSelector seating;

    private double workNanos;
    private double elapsedNanos;
    private long lastJobNanos = Nanos.NEVER;
    private double cancelNanos;
    private double slowWorth = 1;

    SlotPricing(PolicyContext board, WorkerSelector seating) {
        this.board = board;
        this.seating = seating;
        cancelNanos = (double) board.cancellation().delayNanos();
    }

    /** Whether a copy can be made to give up its slot. */
    boolean cancelsStopWork() {
        return board.cancellation().reach() == CancelReach.RUNNING && seating.allInterruptible();
    }

    /** Counts the slot time that the job needs, and not what spare copies add: they fill whatever is left. */
    void jobLaunched(HedgeTradeoff usual, boolean replicable) {
        workNanos = workNanos * LOAD_MEMORY
                + (replicable && cancelsStopWork() ? usual.leastCostNanos() : usual.meanNanos());
        elapsedNanos = elapsedNanos * LOAD_MEMORY + Math.max(0, board.nowNanos() - lastJobNanos);
        lastJobNanos = board.nowNanos();
    }

    /** What a slow worker's slot is worth, as a share of a usual one. */
    void setSlowWorth(double worth) {
        slowWorth = worth;
    }

    /** Measured, since it includes the round trip and whatever the handler takes to stop. */
    void cancelTook(long nanos) {
        cancelNanos = cancelNanos * CANCEL_MEMORY + (1 - CANCEL_MEMORY) * nanos;
    }

    /** The slot time that ending a race takes. */
    double cancelNanos() {
        CancelSettings cancellation = board.cancellation();
        return cancelNanos + (cancellation.paidBy() == CancelSettings.PaidBy.ALL ? cancellation.delayNanos() : 0);
    }

    double load() {
        double slots = seating.room() - (1 - slowWorth) * seating.slowRoom();
        return workNanos == 0 ? 0 : Math.min(MOST_LOAD, workNanos / (elapsedNanos * slots));
    }

    /** Whether idle slots are rare. */
    boolean isBusy() {
        return load() > BUSY_LOAD || isBackedUp();
    }

    /** Whether more jobs wait than run. */
    boolean isBackedUp() {
        return backlog() > seating.room();
    }

    /** The price of slot time that is taken ahead of the jobs that wait now. */
    double ahead() {
        return aheadOfOneJob() * (1 + (double) backlog() / Math.max(1, seating.room()));
    }

    double aheadOfOneJob() {
        return SCALE / (1 - load());
    }

    /** The toll on a spare copy while so many slots are idle. One that can be dropped holds up a job only to stop. */
    double spareNanos(HedgeTradeoff tradeoff, long idle) {
        double price = aheadOfOneJob() * power(load(), idle) * tradeoff.waitWeight();
        return cancelsStopWork()
                ? Math.max(LEAST_GAIN * tradeoff.copyMeanNanos(), price * cancelNanos())
                : Math.max(LEAST_GAIN_IF_UNSTOPPABLE, price) * tradeoff.copyMeanNanos();
    }

    /** The toll on any copy. It rises as the budget runs low, which keeps the rest for the slowest jobs. */
    double budgetNanos(HedgeTradeoff tradeoff) {
        double scarcity = 1 / board.budgetLeft() - 1;
        return scarcity * scarcity * tradeoff.copyMeanNanos();
    }

    private long backlog() {
        return board.waiting().size() + Math.max(0, -seating.idle());
    }

    /** Far quicker than {@link StrictMath#pow}. */
    private static double power(double base, long exponent) {
        double result = 1;
        for (; exponent > 0; exponent >>= 1, base *= base) {
            result *= (exponent & 1) == 1 ? base : 1;
        }
        return result;
    }
}
