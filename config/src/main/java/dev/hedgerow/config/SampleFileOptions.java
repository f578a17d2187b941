package dev.hedgerow.config;

import org.jspecify.annotations.Nullable;

/**
 * Tells the reader of a file of samples what the file may not say itself. An option that is null is not given.
 *
 * @param column the column to read, by its name in the file or its number from 1
 * @param decimalMark a point or a comma
 * @param pattern a regular expression that finds the latency in a line
 * @param filter the endpoints to keep, with {@code *} for any text
 * @param pool the pool whose jobs are read from a dispatcher's access log
 * @param times whether the values are times, and not plain numbers such as job sizes
 * @param flags whether the user writes these options as {@code --unit ms}, and not as {@code unit=ms}
 */
public record SampleFileOptions(
        @Nullable String column,
        @Nullable DurationUnit unit,
        @Nullable Character decimalMark,
        @Nullable String pattern,
        @Nullable String filter,
        @Nullable String pool,
        boolean times,
        boolean flags) {
    /** Creates options that name no pool. */
    public SampleFileOptions(
            @Nullable String column,
            @Nullable DurationUnit unit,
            @Nullable Character decimalMark,
            @Nullable String pattern,
            @Nullable String filter,
            boolean times,
            boolean flags) {
        this(column, unit, decimalMark, pattern, filter, null, times, flags);
    }

    /** Parses the word {@code comma} or {@code point}. */
    public static char decimalMark(String word) {
        return switch (word) {
            case "comma" -> ',';
            case "point" -> '.';
            default -> throw new IllegalArgumentException("the decimal mark is comma or point, not '" + word + "'");
        };
    }

    /** Returns an option as the user would write it, for a message that suggests it. */
    public String spell(String name, String value) {
        return flags ? ("--" + name + " " + value).strip() : name + "=" + value;
    }

    /** Returns these options with a point as the default decimal mark, for a format whose numbers no locale changes. */
    public SampleFileOptions withDecimalPoint() {
        return new SampleFileOptions(
                column, unit, decimalMark == null ? '.' : decimalMark, pattern, filter, pool, times, flags);
    }
}
