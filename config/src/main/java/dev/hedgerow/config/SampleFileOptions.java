package dev.hedgerow.config;

import org.jspecify.annotations.Nullable;

/**
 * What a file may leave unsaid.
 *
 * @param column a name from the file, or a number from 1
 * @param decimalMark a point or a comma
 * @param pattern a regular expression that finds the latency in a line
 * @param filter the endpoints to keep, with {@code *} for any text
 * @param times false for plain numbers, such as job sizes
 * @param flags whether the user writes these as {@code --unit ms}, not as {@code unit=ms}
 */
public record SampleFileOptions(
        @Nullable String column,
        @Nullable DurationUnit unit,
        @Nullable Character decimalMark,
        @Nullable String pattern,
        @Nullable String filter,
        boolean times,
        boolean flags) {
    public static char decimalMark(String word) {
        return switch (word) {
            case "comma" -> ',';
            case "point" -> '.';
            default -> throw new IllegalArgumentException("the decimal mark is comma or point, not '" + word + "'");
        };
    }

    /** An option as the user would write it. */
    public String spell(String name, String value) {
        return flags ? ("--" + name + " " + value).strip() : name + "=" + value;
    }

    /** For a format whose numbers no locale changes. */
    public SampleFileOptions withDecimalPoint() {
        return new SampleFileOptions(
                column, unit, decimalMark == null ? '.' : decimalMark, pattern, filter, times, flags);
    }
}
