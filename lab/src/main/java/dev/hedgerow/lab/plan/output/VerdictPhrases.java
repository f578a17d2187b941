package dev.hedgerow.lab.plan.output;

import dev.hedgerow.core.Nanos;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Locale;

/** Formats numbers for the sentences, table and scenario of a plan. */
final class VerdictPhrases {
    private VerdictPhrases() {}

    /** Formats a number to three significant digits, or as a whole number from 1,000 up. */
    static String number(double value) {
        return value >= 1000
                ? count(Math.round(value))
                : new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
    }

    /** Formats a number for a scenario, without grouping and with all its meaningful digits. */
    static String plain(double value) {
        return new BigDecimal(value, new MathContext(12)).stripTrailingZeros().toPlainString();
    }

    static String count(long count) {
        return String.format(Locale.ROOT, "%,d", count);
    }

    /** Formats a count and its noun, as in "1 worker" or "2,000 jobs". */
    static String count(long count, String noun) {
        return count(count) + " " + noun + (count == 1 ? "" : "s");
    }

    static String millis(double nanos) {
        return number(nanos / Nanos.PER_MILLI) + " ms";
    }

    static String percent(double share) {
        return (share > 0 && share < 0.01
                        ? new BigDecimal(100 * share, new MathContext(1)).toPlainString()
                        : count(Math.round(100 * share)))
                + "%";
    }

    /** Formats the change from one figure to another as a signed percentage. */
    static String change(double from, double to) {
        long percent = from == to ? 0 : Math.max(to > 0 ? -99 : -100, Math.round(100 * (to / from - 1)));
        return from == 0 && to > 0 ? "up" : (percent > 0 ? "+" : "") + count(percent) + "%";
    }

    /** Quotes text so that a shell takes it as one word, whatever it holds. */
    static String quoted(String text) {
        return "'" + text.replace("'", "'\\''") + "'";
    }
}
