package dev.hedgerow.lab.samples;

import dev.hedgerow.config.DurationUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Numbers as people and spreadsheets write them: with either decimal mark, grouped thousands, and perhaps a unit. */
final class NumberParser {
    private static final Pattern FORM = Pattern.compile(
            "([-+]?[.,]?\\d(?:[\\d.]|,(?=\\d)|[ '\u2019\u202f](?=\\d{3}(?!\\d)))*+(?:[eE][-+]?\\d{1,3})?) ?(\\p{L}{0,12})");
    private static final Pattern PLACEHOLDER =
            Pattern.compile("(?i:nan|-?inf(inity)?|#?n/?a|null|none)|#[A-Z/0]{3,6}[!?]");
    private static final Pattern SPACING = Pattern.compile("[ '\u2019\u202f]");
    private static final Pattern POINT_FORM =
            Pattern.compile("[-+]?(\\d*|[1-9]\\d{0,2}(,\\d{3}){1,9})(\\.\\d*)?([eE].*)?");
    private static final Pattern COMMA_FORM =
            Pattern.compile("[-+]?(\\d*|[1-9]\\d{0,2}(\\.\\d{3}){1,9})(,\\d*)?([eE].*)?");

    /** A number without spacing. Whether 1,234 is about one or about a thousand is up to the decimal mark. */
    record Written(String digits, @Nullable DurationUnit unit) {
        /** Not a number if it cannot be read with that mark. */
        double value(char decimalMark) {
            if (isPlain(digits, decimalMark)) {
                return Double.parseDouble(digits.replace(',', '.'));
            }
            boolean comma = decimalMark == ',';
            return (comma ? COMMA_FORM : POINT_FORM).matcher(digits).matches()
                    ? Double.parseDouble(comma ? digits.replace(".", "").replace(',', '.') : digits.replace(",", ""))
                    : Double.NaN;
        }
    }

    private NumberParser() {}

    static boolean isNumber(String text) {
        Matcher form = FORM.matcher(text);
        return form.matches()
                && (form.group(2).isEmpty()
                        || DurationUnit.spelled(form.group(2)).isPresent());
    }

    /** What a program or a spreadsheet writes where it has no number. It is neither a title nor a comment. */
    static boolean isPlaceholder(String text) {
        return text.length() <= 9 && PLACEHOLDER.matcher(text).matches();
    }

    /** Not so with a unit in words, as a title such as "30 seconds" has. */
    static boolean isTerseNumber(String text) {
        Matcher form = FORM.matcher(text);
        return isNumber(text) && form.matches() && form.group(2).length() <= 2;
    }

    static Written read(LoggedRequest row) {
        String text = row.value();
        if (isPlain(text, '.')) {
            return new Written(text, null);
        }
        Matcher form = FORM.matcher(text);
        if (!form.matches()) {
            String shown = text.length() > 40 ? text.substring(0, 40) + "..." : text;
            throw row.fault((shown.isEmpty() ? "the value is missing" : "'" + shown + "' is not a number")
                    + "; correct or remove the row");
        }
        String symbol = form.group(2);
        return new Written(
                SPACING.matcher(form.group(1)).replaceAll(""),
                symbol.isEmpty()
                        ? null
                        : DurationUnit.spelled(symbol)
                                .orElseThrow(() ->
                                        row.fault("'" + symbol + "' is not a unit; use " + DurationUnit.SYMBOLS)));
    }

    /** Digits with at most one mark among them. Nearly all values are, and they are spared the patterns. */
    private static boolean isPlain(String text, char decimalMark) {
        int mark = text.indexOf(decimalMark);
        for (int index = 0; index < text.length(); index++) {
            if (index != mark && (text.charAt(index) < '0' || text.charAt(index) > '9')) {
                return false;
            }
        }
        return !text.isEmpty() && mark != 0;
    }
}
