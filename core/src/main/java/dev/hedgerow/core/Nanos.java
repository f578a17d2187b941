package dev.hedgerow.core;

/**
 * Constants and arithmetic for instants and durations, which are whole nanoseconds in a {@code long}. Instants count
 * from a start that the owner of the clock picks, so none is negative.
 */
public final class Nanos {
    /** A deadline that does not come, or a duration without end. */
    public static final long NEVER = Long.MAX_VALUE;

    public static final long PER_MILLI = 1_000_000;
    public static final long PER_SECOND = 1_000_000_000;

    /** The longest duration that a setting or a draw may have. It keeps sums of heavy-tailed draws in range. */
    public static final long LONGEST = 30 * 24 * 3600 * PER_SECOND;

    private Nanos() {}

    /** Adds two values that are not negative, giving {@link #NEVER} where the sum would overflow. */
    public static long plus(long instantNanos, long durationNanos) {
        long sum = instantNanos + durationNanos;
        return sum < 0 ? NEVER : sum;
    }

    /** Rounds a drawn duration to whole nanoseconds, and caps it at {@link #LONGEST}. */
    public static long round(double nanos) {
        return Math.min(Math.round(nanos), LONGEST);
    }
}
