package dev.hedgerow.config;

import dev.hedgerow.core.Nanos;
import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Parses numbers, times and shares as a scenario or a flag writes them. For a text that will not do, each parsing
 * method throws an {@link IllegalArgumentException} whose message gives the fix.
 */
public final class QuantityParser {
    private static final String NUMBER = "[-+]?(?:\\d[\\d_]{0,30}(?:\\.\\d{0,30})?|\\.\\d{1,30})(?:[eE][-+]?\\d{1,2})?";
    private static final Pattern QUANTITY = Pattern.compile("(" + NUMBER + ")\\s*([\\p{L}%]*)");

    private QuantityParser() {}

    public static boolean isNumber(String text) {
        return text.matches(NUMBER);
    }

    private static BigDecimal exact(String text) {
        if (!isNumber(text)) {
            throw new IllegalArgumentException("'" + text + "' is not a plain number; write one such as 280 or 2.5");
        }
        return new BigDecimal(text.replace("_", ""));
    }

    public static double number(String text) {
        return exact(text).doubleValue();
    }

    /**
     * Parses a whole number from {@code least} to {@code most}, which may be written as {@code 1e6} or {@code 1_000}.
     */
    public static long whole(String text, long least, long most) {
        BigDecimal value = isNumber(text) ? exact(text) : null;
        if (value == null
                || value.stripTrailingZeros().scale() > 0
                || value.compareTo(BigDecimal.valueOf(least)) < 0
                || value.compareTo(BigDecimal.valueOf(most)) > 0) {
            throw new IllegalArgumentException(String.format(
                    Locale.ROOT, "'%s' will not do; write a whole number from %d to %d", text, least, most));
        }
        return value.longValueExact();
    }

    /** Parses a time with a unit, from 0 to 30 days. */
    public static long nanos(String text) {
        Matcher form = QUANTITY.matcher(text);
        if (!form.matches()) {
            throw new IllegalArgumentException("'" + text + "' is not a time; write one such as 10ms or 2.5s");
        }
        if (form.group(2).isEmpty()) {
            throw new IllegalArgumentException(
                    "the time '" + text + "' has no unit; write " + text + "ms, or use " + DurationUnit.SYMBOLS);
        }
        double nanos = number(form.group(1)) * unit(form.group(2)).nanos();
        if (nanos < 0 || nanos > Nanos.LONGEST) {
            throw new IllegalArgumentException("'" + text + "' is out of range; a time is from 0 to 30 days");
        }
        return Math.round(nanos);
    }

    public static DurationUnit unit(String symbol) {
        return DurationUnit.of(symbol)
                .orElseThrow(() ->
                        new IllegalArgumentException("'" + symbol + "' is not a unit; use " + DurationUnit.SYMBOLS));
    }

    /**
     * Parses a share, written as 25% or as 0.25, of at most {@code most}. A bare number above 1 is refused, because it
     * is most likely a percentage that lost its sign.
     */
    static double share(String text, double most) {
        boolean percent = text.endsWith("%");
        String digits = percent ? text.substring(0, text.length() - 1).strip() : text;
        double share = isNumber(digits) ? number(digits) / (percent ? 100 : 1) : -1;
        if (share < 0 || share > (percent ? most : 1)) {
            throw new IllegalArgumentException("'" + text + "' will not do; write a share from 0% to "
                    + Math.round(100 * most) + "%, such as 10% or 0.1");
        }
        return share;
    }
}
