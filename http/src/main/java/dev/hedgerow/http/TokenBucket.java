package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;

/** Bounds how often something happens: it allows a burst, and after that a steady rate. */
final class TokenBucket {
    private final int burst;
    private final int perSecond;

    private double tokens;
    private long filledNanos;

    /** Makes a full bucket. */
    TokenBucket(int burst, int perSecond) {
        this.burst = burst;
        this.perSecond = perSecond;
        tokens = burst;
    }

    /** Takes a token, or returns false if there is none. */
    boolean tryTake(long nowNanos) {
        tokens = Math.min(burst, tokens + (double) (nowNanos - filledNanos) * perSecond / Nanos.PER_SECOND);
        filledNanos = nowNanos;
        if (tokens < 1) {
            return false;
        }
        tokens--;
        return true;
    }

    /** Adds a token, if there is room for it. */
    void give() {
        tokens = Math.min(burst, tokens + 1);
    }
}
