package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;

/**
 * Exponential back-off: waits that double up to a limit. Each is drawn from between half its length and all of it, so
 * that dispatchers do not try in step.
 */
public record Backoff(long firstNanos, long longestNanos) {
    /** Returns the wait that follows so many failed tries. */
    public long nanos(int earlierTries, DrawKey key) {
        double fullNanos = Math.min(Math.scalb((double) firstNanos, earlierTries), (double) longestNanos);
        return Nanos.round(
                fullNanos * (1 + key.draws(Purpose.BACKOFF, earlierTries).uniform()) / 2);
    }
}
