package dev.hedgerow.http;

/**
 * Counts how often in a row a connection's request was overtaken by a copy on another connection to the same address. One
 * loss may be a slow request, but a streak suggests that the connection leads to a slow server.
 */
public final class LossStreak {
    private static final int MAX_LOSSES = 2;

    private int losses;

    LossStreak() {}

    void lost() {
        losses++;
    }

    void won() {
        losses = 0;
    }

    /** Whether the connection is to get no more requests. */
    boolean isTooLong() {
        return losses >= MAX_LOSSES;
    }
}
