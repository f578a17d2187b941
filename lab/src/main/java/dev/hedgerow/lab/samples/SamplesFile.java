package dev.hedgerow.lab.samples;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads values from a file of one number a line, or from one column of a CSV file. It passes over titles, comments and
 * empty rows, and refuses what it cannot read for sure, naming the line.
 */
public final class SamplesFile {
    private static final Pattern UNIT_IN_HEADER = Pattern.compile(".*[ _(\\[/.-](ns|[u\u00b5\u03bc]s|ms|s)[)\\]]?");
    private static final Pattern SUMMARY_ROW = Pattern.compile("(?i)(grand )?(total|sum|average|mean)s?:?");

    /**
     * What the file may leave unsaid.
     *
     * @param column a name from the header, or a number from 1
     * @param decimalMark a point or a comma
     * @param times false for plain numbers, such as job sizes
     */
    public record Options(
            @Nullable String column,
            @Nullable Unit unit,
            @Nullable Character decimalMark,
            boolean times) {}

    private SamplesFile() {}

    /**
     * Returns nanoseconds, or plain numbers.
     *
     * @throws IllegalArgumentException with the line and the fix
     */
    public static double[] read(String text, Options options) {
        Column column = Column.locate(text, options.column());
        Unit unit = options.times() ? unitOf(column.header(), options.unit()) : null;
        Numbers numbers = new Numbers(options.decimalMark());
        List<Column.Cell> cells = new ArrayList<>();
        column.forEach(cell -> {
            if (cells.size() == Distribution.Samples.MAX_COUNT) {
                throw new IllegalArgumentException(
                        String.format(Locale.ROOT, "it has more than %,d values; take a sample of them", cells.size()));
            }
            if (SUMMARY_ROW.matcher(cell.rowLabel()).matches()) {
                throw cell.fault("this row is a summary ('" + cell.rowLabel() + "'), not a sample; remove it");
            }
            numbers.study(cell);
            cells.add(cell);
        });
        if (cells.isEmpty()) {
            throw new IllegalArgumentException("it has no values; give it one number a line");
        }
        return cells.stream()
                .mapToDouble(cell -> value(cell, numbers, unit, options.times()))
                .toArray();
    }

    private static double value(Column.Cell cell, Numbers numbers, @Nullable Unit fileUnit, boolean times) {
        Numbers.Quantity quantity = numbers.read(cell);
        if (quantity.value() < 0) {
            throw cell.fault("'" + cell.text() + "' is negative; remove the row");
        }
        if (!times) {
            if (quantity.unit() != null) {
                throw cell.fault("'" + cell.text() + "' has a unit, but plain numbers are needed here");
            }
            return quantity.value();
        }
        Unit unit = quantity.unit() != null ? quantity.unit() : fileUnit;
        if (unit == null) {
            throw cell.fault("'" + cell.text() + "' has no unit; add one, as in samples(FILE, unit=ms)");
        }
        if (quantity.value() * unit.nanos() > Nanos.LONGEST) {
            throw cell.fault("'" + cell.text() + "' is over 30 days; check the column and the unit");
        }
        return Math.rint(quantity.value() * unit.nanos());
    }

    private static @Nullable Unit unitOf(String header, @Nullable Unit given) {
        Matcher suffix = UNIT_IN_HEADER.matcher(header.toLowerCase(Locale.ROOT));
        Unit named = suffix.matches() ? Unit.of(suffix.group(1)).orElseThrow() : null;
        if (given != null && named != null && given != named) {
            throw new IllegalArgumentException(
                    "the column '" + header + "' names another unit than unit= does; drop unit=");
        }
        return given != null ? given : named;
    }
}
