package dev.hedgerow.core.schedule;

/** A token bucket for extra copies: each job earns its share of one, and what old jobs earned is forgotten. */
final class Budget {
    private static final int RECENT_JOBS = 1000;
    // Whole numbers, so that ten jobs at 10% earn exactly one copy.
    private static final long COPY = 1_000_000;

    private final boolean unlimited;
    private final long perJob;
    private final long most;
    private long balance;

    Budget(double share) {
        unlimited = Double.isInfinite(share);
        perJob = unlimited ? 0 : Math.round(share * COPY);
        most = Math.max(COPY, perJob * RECENT_JOBS);
    }

    void earn() {
        balance = Math.min(most, balance + perJob);
    }

    boolean allows(int copies) {
        return unlimited || balance >= copies * COPY;
    }

    void spend() {
        if (!unlimited) {
            balance -= COPY;
        }
    }
}
