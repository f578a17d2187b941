package dev.hedgerow.lab.samples;

import java.util.Map;
import java.util.Optional;

/** The units that a time may be written in. */
public enum Unit {
    NANO(1),
    MICRO(1e3),
    MILLI(1e6),
    SECOND(1e9),
    MINUTE(60e9),
    HOUR(3600e9);

    public static final String SYMBOLS = "ns, us, ms, s, m or h";

    // The micro sign and the Greek letter look the same, and keyboards give either.
    private static final Map<String, Unit> BY_SYMBOL = Map.of(
            "ns", NANO, "us", MICRO, "\u00b5s", MICRO, "\u03bcs", MICRO, "ms", MILLI, "s", SECOND, "m", MINUTE, "h",
            HOUR);

    private final double nanos;

    Unit(double nanos) {
        this.nanos = nanos;
    }

    public static Optional<Unit> of(String symbol) {
        return Optional.ofNullable(BY_SYMBOL.get(symbol));
    }

    public double nanos() {
        return nanos;
    }
}
