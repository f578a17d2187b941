package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;

/**
 * A token bucket that limits retries after errors, so that workers that shed load are not given more for it. Each job
 * earns a share of one retry. A small reserve serves the first errors, and those of a pool that has few jobs.
 *
 * <p>A retry may also be borrowed, and is then paid back from what later jobs earn. One thread owns an instance,
 * unless a subclass guards it for {@link SiblingSchedulers}.
 */
public class RetryBudget {
    /** The retries that are there from the start. They cover the errors that it takes to have two workers taken out. */
    private static final int RESERVE_RETRIES = 10;
    /**
     * How long a used reserve takes to regain one retry without any job. A worker that keeps failing is tried again less
     * often than this, so its errors are covered however few jobs there are.
     */
    private static final long REFILL_NANOS_PER_RETRY = 5 * Nanos.PER_SECOND;
    /**
     * The bucket holds what this many jobs earn, or what the open jobs do if they are more. Larger savings would all be
     * spent in the first moments of an outage.
     */
    private static final int RECENT_JOBS = 100;

    /** The price of one retry. Tokens are whole numbers, so that five jobs at 20% earn exactly one retry. */
    private static final long TOKENS_PER_RETRY = 1_000_000;

    private static final long RESERVE_TOKENS = RESERVE_RETRIES * TOKENS_PER_RETRY;
    private static final long NANOS_PER_TOKEN = REFILL_NANOS_PER_RETRY / TOKENS_PER_RETRY;

    private double share;
    private long tokensPerJob;
    private long balance = RESERVE_TOKENS;
    private long debt;
    private long refilledNanos;

    public RetryBudget(double share) {
        useShare(share);
    }

    /** Changes what each job earns. A share of 0 allows no retry at all, not even from the reserve. */
    public void setShare(double share) {
        useShare(share);
    }

    private void useShare(double share) {
        this.share = share;
        tokensPerJob = Double.isInfinite(share) ? 0 : Math.round(share * TOKENS_PER_RETRY);
    }

    public double share() {
        return share;
    }

    /** Adds one job's share. It fills the reserve first, then pays back what was borrowed, and is saved after that. */
    public void earn(int openJobs) {
        balance += tokensPerJob;
        long repaid = Math.min(debt, Math.max(0, balance - RESERVE_TOKENS));
        debt -= repaid;
        balance = Math.min(balance - repaid, RESERVE_TOKENS + tokensPerJob * Math.max(RECENT_JOBS, openJobs));
    }

    /** Whether a retry can be paid for without borrowing. */
    public boolean hasRetry(long nowNanos) {
        if (balance < RESERVE_TOKENS) {
            // A sibling's time may be a little ahead of this one.
            long tokens = Math.max(0, nowNanos - refilledNanos) / NANOS_PER_TOKEN;
            balance = Math.min(RESERVE_TOKENS, balance + tokens);
            refilledNanos += tokens * NANOS_PER_TOKEN;
        } else {
            refilledNanos = nowNanos;
        }
        return Double.isInfinite(share) || (share > 0 && balance >= TOKENS_PER_RETRY);
    }

    /** Pays for one retry if it can, and returns whether it did. */
    public boolean trySpend(long nowNanos) {
        boolean hasRetry = hasRetry(nowNanos);
        if (hasRetry && !Double.isInfinite(share)) {
            balance -= TOKENS_PER_RETRY;
        }
        return hasRetry;
    }

    /** Borrows one retry unless more than {@code mostRetries} would then be owed, and returns whether it did. */
    public boolean tryBorrow(long mostRetries) {
        if (share == 0 || debt + TOKENS_PER_RETRY > mostRetries * TOKENS_PER_RETRY) {
            return false;
        }
        debt += TOKENS_PER_RETRY;
        return true;
    }
}
