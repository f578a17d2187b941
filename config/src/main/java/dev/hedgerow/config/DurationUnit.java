package dev.hedgerow.config;

import dev.hedgerow.core.Nanos;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/** The units that a time may be written in. */
public enum DurationUnit {
    NANO("ns", 1),
    MICRO("us", 1e3),
    MILLI("ms", 1e6),
    SECOND("s", 1e9),
    MINUTE("m", 60e9),
    HOUR("h", 3600e9);

    /** Lists the symbols, for error messages. */
    public static final String SYMBOLS = "ns, us, ms, s, m or h";

    // The micro sign and the Greek letter look the same, and keyboards give either.
    private static final Map<String, DurationUnit> BY_SYMBOL = Map.of(
            "ns", NANO, "us", MICRO, "\u00b5s", MICRO, "\u03bcs", MICRO, "ms", MILLI, "s", SECOND, "m", MINUTE, "h",
            HOUR);
    private static final Map<String, DurationUnit> BY_WORD = Map.of(
            "nano", NANO, "nsec", NANO, "micro", MICRO, "usec", MICRO, "milli", MILLI, "msec", MILLI, "sec", SECOND,
            "second", SECOND);
    private static final Pattern WORD_ENDING = Pattern.compile("((?<=[oi])sec(ond)?)?s?$");

    private final String symbol;
    private final double nanos;

    DurationUnit(String symbol, double nanos) {
        this.symbol = symbol;
        this.nanos = nanos;
    }

    /** Returns the unit with exactly this symbol, as a scenario must write it. */
    public static Optional<DurationUnit> of(String symbol) {
        return Optional.ofNullable(BY_SYMBOL.get(symbol));
    }

    /**
     * Returns the unit that a log or a table names, which may also be written {@code MS}, {@code millis} or
     * {@code Seconds}. A capital M is no unit, since it more likely means a million.
     */
    public static Optional<DurationUnit> spelled(String text) {
        String word = text.equals("M") ? text : text.toLowerCase(Locale.ROOT);
        return of(word).or(() ->
                Optional.ofNullable(BY_WORD.get(WORD_ENDING.matcher(word).replaceFirst(""))));
    }

    public String symbol() {
        return symbol;
    }

    /** Returns the length of this unit in nanoseconds. */
    public double nanos() {
        return nanos;
    }

    /** Formats a time in this unit, as a scenario would have it. */
    public String write(long timeNanos) {
        return BigDecimal.valueOf(timeNanos / nanos).stripTrailingZeros().toPlainString() + symbol;
    }

    /**
     * Converts a value in this unit to whole nanoseconds.
     *
     * @throws IllegalArgumentException if it is over 30 days, which suggests the wrong unit
     */
    public double toNanos(double value) {
        if (value * nanos > Nanos.LONGEST) {
            throw new IllegalArgumentException("in " + symbol + " it has values of over 30 days; check the unit");
        }
        return Math.rint(value * nanos);
    }
}
