package dev.hedgerow.core.schedule;

/**
 * A token bucket that limits extra copies. Each job earns a share of one copy, and the bucket holds only what recent
 * jobs have earned.
 */
final class CopyBudget {
    private static final int RECENT_JOBS = 1000;
    /** The price of one copy. Tokens are whole numbers, so that ten jobs at 10% earn exactly one copy. */
    private static final long TOKENS_PER_COPY = 1_000_000;

    private double share;
    private boolean unlimited;
    private long tokensPerJob;
    private long capacity;
    private long balance;

    CopyBudget(double share) {
        setShare(share);
    }

    /**
     * Changes what each job earns. Savings from a larger share are kept only as far as the new one could have made
     * them.
     */
    void setShare(double share) {
        this.share = share;
        unlimited = Double.isInfinite(share);
        tokensPerJob = unlimited ? 0 : Math.round(share * TOKENS_PER_COPY);
        capacity = tokensPerJob == 0 ? 0 : Math.max(TOKENS_PER_COPY, tokensPerJob * RECENT_JOBS);
        balance = Math.min(capacity, balance);
    }

    double share() {
        return share;
    }

    /** Adds one job's share. */
    void earn() {
        balance = Math.min(capacity, balance + tokensPerJob);
    }

    boolean allows(int copies) {
        return unlimited || balance >= copies * TOKENS_PER_COPY;
    }

    /** How full the bucket is, from 0 to 1. */
    double left() {
        return unlimited ? 1 : (double) balance / (capacity + TOKENS_PER_COPY);
    }

    void spend() {
        if (!unlimited) {
            balance -= TOKENS_PER_COPY;
        }
    }
}
