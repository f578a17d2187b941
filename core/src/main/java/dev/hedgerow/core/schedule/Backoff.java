package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.draw.Purpose;

/** Waits that double up to a limit. Each is drawn from its upper half, so that dispatchers do not try in step. */
public record Backoff(long firstNanos, long longestNanos) {
    /** The wait after so many earlier tries have failed. */
    public long nanos(int earlierTries, DrawKey key) {
        double fullNanos = Math.min(Math.scalb((double) firstNanos, earlierTries), (double) longestNanos);
        return Nanos.round(
                fullNanos * (1 + key.draws(Purpose.BACKOFF, earlierTries).uniform()) / 2);
    }
}
