package dev.hedgerow.lab.samples;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads one file's numbers. Whether 1,234 is about one or about a thousand is settled by the file's other values. */
final class Numbers {
    private static final Pattern FORM = Pattern.compile(
            "([-+]?[.,]?\\d(?:[\\d.]|,(?=\\d)|[ '\u202f](?=\\d{3}(?!\\d)))*+(?:[eE][-+]?\\d{1,3})?) ?(\\p{L}{0,2})");
    private static final Pattern SPACING = Pattern.compile("[ '\u202f]");
    private static final Pattern POINT_FORM = Pattern.compile("[-+]?(\\d*|[1-9]\\d{0,2}(,\\d{3})+)(\\.\\d*)?([eE].*)?");
    private static final Pattern COMMA_FORM = Pattern.compile("[-+]?(\\d*|[1-9]\\d{0,2}(\\.\\d{3})+)(,\\d*)?([eE].*)?");

    record Quantity(double value, @Nullable Unit unit) {}

    private @Nullable Character decimalMark;

    Numbers(@Nullable Character decimalMark) {
        this.decimalMark = decimalMark;
    }

    static boolean isNumber(String text) {
        Matcher form = FORM.matcher(text);
        return form.matches()
                && (form.group(2).isEmpty() || Unit.of(form.group(2)).isPresent());
    }

    /** Learns the decimal mark from the first value that can be read in only one way. */
    void study(Column.Cell cell) {
        if (decimalMark == null) {
            String digits = digits(match(cell));
            boolean point = POINT_FORM.matcher(digits).matches();
            if (point != COMMA_FORM.matcher(digits).matches()) {
                decimalMark = point ? '.' : ',';
            }
        }
    }

    Quantity read(Column.Cell cell) {
        Matcher form = match(cell);
        String digits = digits(form);
        if (decimalMark == null && digits.contains(",")) {
            throw cell.fault("the comma in '" + cell.text()
                    + "' could mark decimals or thousands; add decimal=comma or decimal=point");
        }
        boolean comma = decimalMark != null && decimalMark == ',';
        if (!(comma ? COMMA_FORM : POINT_FORM).matcher(digits).matches()) {
            throw cell.fault("'" + cell.text() + "' is not a number with a decimal " + (comma ? "comma" : "point")
                    + ", as the others are; correct it");
        }
        double value = Double.parseDouble(comma ? digits.replace(".", "").replace(',', '.') : digits.replace(",", ""));
        String symbol = form.group(2);
        return new Quantity(
                value,
                symbol.isEmpty()
                        ? null
                        : Unit.of(symbol)
                                .orElseThrow(() -> cell.fault("'" + symbol + "' is not a unit; use " + Unit.SYMBOLS)));
    }

    private static Matcher match(Column.Cell cell) {
        Matcher form = FORM.matcher(cell.text());
        if (!form.matches()) {
            String shown = cell.text().length() > 40 ? cell.text().substring(0, 40) + "..." : cell.text();
            throw cell.fault((shown.isEmpty() ? "the value is missing" : "'" + shown + "' is not a number")
                    + "; correct or remove the row");
        }
        return form;
    }

    private static String digits(Matcher form) {
        return SPACING.matcher(form.group(1)).replaceAll("");
    }
}
