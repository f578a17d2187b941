package dev.hedgerow.core.schedule;

/** A token bucket for extra copies: each job earns its share of one, and what old jobs earned is forgotten. */
final class CopyBudget {
    private static final int RECENT_JOBS = 1000;
    // Whole numbers, so that ten jobs at 10% earn exactly one copy.
    private static final long COPY = 1_000_000;

    private double share;
    private boolean unlimited;
    private long perJob;
    private long most;
    private long balance;

    CopyBudget(double share) {
        setShare(share);
    }

    /** What was saved under a larger share is kept only as far as the new one could have saved it. */
    void setShare(double share) {
        this.share = share;
        unlimited = Double.isInfinite(share);
        perJob = unlimited ? 0 : Math.round(share * COPY);
        most = perJob == 0 ? 0 : Math.max(COPY, perJob * RECENT_JOBS);
        balance = Math.min(most, balance);
    }

    double share() {
        return share;
    }

    void earn() {
        balance = Math.min(most, balance + perJob);
    }

    boolean allows(int copies) {
        return unlimited || balance >= copies * COPY;
    }

    double left() {
        return unlimited ? 1 : (double) balance / (most + COPY);
    }

    void spend() {
        if (!unlimited) {
            balance -= COPY;
        }
    }
}
