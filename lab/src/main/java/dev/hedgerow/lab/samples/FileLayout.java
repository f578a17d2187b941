package dev.hedgerow.lab.samples;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * How a file is to be read.
 *
 * @param format its name, for the user
 * @param column what holds the latencies; empty if that has no name
 * @param unit that of values that have none of their own
 * @param http whether its rows are HTTP requests
 */
public record FileLayout(
        String format, String column, @Nullable DurationUnit unit, boolean http) {
    private static final Pattern SYMBOL_IN_NAME = Pattern.compile(".*[ _(\\[/.-](ns|[u\u00b5\u03bc]s|ms|s)[)\\]]?");
    /** As a whole name, s, us, ns and sec could be anything. */
    private static final Pattern WORD_IN_NAME =
            Pattern.compile("(?:.*(?:[ _(\\[/.-]|(?<=[a-z])(?=[A-Z]))|(?=(?i:ms|\\p{L}{5,})$))(\\p{L}+)[)\\]]?");

    private static final Pattern LATENCY_NAME =
            Pattern.compile(".*(latency|duration|elapsed|responsetime|requesttime|servicetime|timetaken).*");

    /** The name that says that it is a latency, unless another could be one too. */
    static Optional<String> latencyAmong(List<String> names) {
        Predicate<String> saysSo =
                name -> LATENCY_NAME.matcher(RequestField.key(name)).matches();
        List<String> likely = names.stream()
                .filter(saysSo.or(name -> unitInName(name) != null))
                .toList();
        return likely.size() == 1 ? Optional.of(likely.get(0)).filter(saysSo) : Optional.empty();
    }

    /** Settles the unit: the one that was given, or else the format's, or else that in the column's name. */
    FileLayout settled(SampleFileOptions options) {
        if (!options.times()) {
            return new FileLayout(format, column, null, http);
        }
        Matcher symbol = SYMBOL_IN_NAME.matcher(column.toLowerCase(Locale.ROOT));
        DurationUnit given = options.unit();
        if (given != null
                && symbol.matches()
                && given != DurationUnit.of(symbol.group(1)).orElseThrow()) {
            throw new IllegalArgumentException("the column '" + column + "' names another unit than "
                    + options.spell("unit", given.symbol()) + " does; drop that");
        }
        return new FileLayout(format, column, given != null ? given : ownUnit(), http);
    }

    /** A histogram has no value that could carry its own unit, and no request to filter. */
    DurationUnit histogramUnit(SampleFileOptions options) {
        if (options.filter() != null) {
            throw new IllegalArgumentException("a histogram names no endpoints; drop the filter");
        }
        if (!options.times()) {
            throw new IllegalArgumentException("it is a histogram of times, but plain numbers are needed here");
        }
        DurationUnit settled = settled(options).unit;
        if (settled == null) {
            throw new IllegalArgumentException("it is " + format + ", which does not say its unit; add "
                    + options.spell("unit", "UNIT") + ", one of " + DurationUnit.SYMBOLS
                    + " (Hedgerow's own latency.hlog is in ns, and its latency.hgrm in ms)");
        }
        return settled;
    }

    /** A warning, if the unit that was given is not the file's own. */
    Optional<String> overruled(SampleFileOptions options) {
        DurationUnit own = ownUnit();
        DurationUnit given = options.unit();
        return own == null || given == null || own == given
                ? Optional.empty()
                : Optional.of("This file's values should be in " + own.symbol() + ", but were read as "
                        + options.spell("unit", given.symbol()) + " says.");
    }

    private @Nullable DurationUnit ownUnit() {
        return unit != null ? unit : unitInName(column);
    }

    private static @Nullable DurationUnit unitInName(String name) {
        Matcher word = WORD_IN_NAME.matcher(name);
        // As the end of a name, m and h could be anything.
        return word.matches()
                ? DurationUnit.spelled(word.group(1))
                        .filter(unit -> unit.nanos() <= DurationUnit.SECOND.nanos())
                        .orElse(null)
                : null;
    }
}
