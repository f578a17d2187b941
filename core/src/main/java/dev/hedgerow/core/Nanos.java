package dev.hedgerow.core;

/** Instants and durations in whole nanoseconds. Instants count from a start that the driver picks, so none is negative. */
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

    /** Rounds a drawn duration, up to {@link #LONGEST}. */
    public static long round(double nanos) {
        return Math.min(Math.round(nanos), LONGEST);
    }
}
