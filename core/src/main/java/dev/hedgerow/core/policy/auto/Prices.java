package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.schedule.Board;
import dev.hedgerow.core.schedule.Cancellation;

/**
 * What a copy costs the other jobs, in the waiting that it causes them.
 *
 * <p>At load ρ, a slot that is taken while k are idle is missed with a chance of about ρ^k, and the wait that follows
 * passes from job to job, about 1/(1 − ρ) times. So a unit of slot time costs ρ^k / (1 − ρ) units of waiting, and more
 * once there is a backlog.
 */
final class Prices {
    private static final double LOAD_MEMORY = 1 - 1.0 / 512;
    private static final double CANCEL_MEMORY = 1 - 1.0 / 64;
    private static final double MOST_LOAD = 0.99;

    // Idle workers are not free either. A copy must save this share of a job's mean time.
    private static final double LEAST_GAIN = 0.03;
    private static final double LEAST_GAIN_IF_UNSTOPPABLE = 1;
    private static final double AHEAD = 1;
    private static final double SPARE = 1;

    private final Board board;
    private final Seating seating;

    private double workNanos;
    private double elapsedNanos;
    private long lastJobNanos = Nanos.NEVER;
    private double cancelNanos;

    Prices(Board board, Seating seating) {
        this.board = board;
        this.seating = seating;
        cancelNanos = (double) board.cancellation().delayNanos();
    }

    /** Whether a copy can be made to give up its slot. */
    boolean cancelsStopWork() {
        return board.cancellation().reach() == Reach.RUNNING && seating.allInterruptible();
    }

    /** A job that needs this much slot time has been launched. */
    void jobLaunched(double costNanos) {
        workNanos = workNanos * LOAD_MEMORY + costNanos;
        elapsedNanos = elapsedNanos * LOAD_MEMORY + Math.max(0, board.nowNanos() - lastJobNanos);
        lastJobNanos = board.nowNanos();
    }

    /** Measured, since it includes the round trip and whatever the handler takes to stop. */
    void cancelTook(long nanos) {
        cancelNanos = cancelNanos * CANCEL_MEMORY + (1 - CANCEL_MEMORY) * nanos;
    }

    /** The slot time that ending a race takes. */
    double cancelNanos() {
        Cancellation cancellation = board.cancellation();
        return cancelNanos + (cancellation.paidBy() == Cancellation.PaidBy.ALL ? cancellation.delayNanos() : 0);
    }

    double load() {
        return workNanos == 0 ? 0 : Math.min(MOST_LOAD, workNanos / (elapsedNanos * seating.room()));
    }

    /** Of slot time that is taken ahead of waiting jobs. */
    double ahead() {
        long backlog = board.waiting().size() + Math.max(0, -seating.idle());
        return AHEAD * (1 + (double) backlog / Math.max(1, seating.room())) / (1 - load());
    }

    /** Of a spare copy while so many slots are idle. One that can be dropped holds up a job only while it stops. */
    double spareNanos(double meanNanos, long idle) {
        double load = load();
        double price = SPARE * power(load, idle) / (1 - load);
        return cancelsStopWork()
                ? Math.max(LEAST_GAIN * meanNanos, price * cancelNanos())
                : Math.max(LEAST_GAIN_IF_UNSTOPPABLE, price) * meanNanos;
    }

    /** Of any copy. It rises as the budget runs low, which keeps the rest for the slowest jobs. */
    double budgetNanos(double meanNanos) {
        double scarcity = 1 / board.budgetLeft() - 1;
        return scarcity * scarcity * meanNanos;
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
