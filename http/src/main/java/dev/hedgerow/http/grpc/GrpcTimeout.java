package dev.hedgerow.http.grpc;

import dev.hedgerow.core.Nanos;
import io.netty.util.AsciiString;

/** Reads and writes the value of {@code grpc-timeout}, which is at most eight digits and a letter for the unit. */
public final class GrpcTimeout {
    public static final AsciiString FIELD = AsciiString.cached("grpc-timeout");

    /** What {@link #parseNanos} returns for a text that is no timeout. */
    public static final long MALFORMED = -1;

    private static final long MAX_VALUE = 99_999_999;
    /** The protocol allows eight. One more is read, because a ninth digit leaves no doubt about what is meant. */
    private static final int MAX_DIGITS_READ = 9;

    private static final String UNITS = "numSMH";
    private static final long[] UNIT_NANOS = {
        1, 1000, Nanos.PER_MILLI, Nanos.PER_SECOND, 60 * Nanos.PER_SECOND, 3600 * Nanos.PER_SECOND
    };

    private GrpcTimeout() {}

    /** Returns the timeout, or {@link #MALFORMED}. One that is too long to count in nanoseconds is {@link Nanos#NEVER}. */
    public static long parseNanos(String text) {
        int digits = text.length() - 1;
        int unit = digits < 1 || digits > MAX_DIGITS_READ ? -1 : UNITS.indexOf(text.charAt(digits));
        if (unit < 0) {
            return MALFORMED;
        }
        long value = 0;
        for (int index = 0; index < digits; index++) {
            char digit = text.charAt(index);
            if (digit < '0' || digit > '9') {
                return MALFORMED;
            }
            value = 10 * value + (digit - '0');
        }
        return value > Nanos.NEVER / UNIT_NANOS[unit] ? Nanos.NEVER : value * UNIT_NANOS[unit];
    }

    /** Writes a timeout in the finest unit that fits, rounded down. The value must be positive, so it is at least 1 ns. */
    public static String format(long nanos) {
        int unit = 0;
        while (nanos / UNIT_NANOS[unit] > MAX_VALUE) {
            unit++;
        }
        return Math.max(1, nanos / UNIT_NANOS[unit]) + UNITS.substring(unit, unit + 1);
    }
}
