package dev.hedgerow.lab.samples;

import dev.hedgerow.config.DurationUnit;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The tools whose tables and JSON lines are known by their names, and so need no option. */
enum ToolFormat {
    HEY("hey", "response-time", DurationUnit.SECOND, "responsetime dns+dialup"),
    JMETER("JMeter", "elapsed", DurationUnit.MILLI, "timestamp elapsed label responsecode"),
    K6_CSV("k6", "metric_value", DurationUnit.MILLI, "metricname timestamp metricvalue"),
    K6_JSON("k6", "data.value", DurationUnit.MILLI, "metric type data.value"),
    VEGETA("vegeta", "latency", DurationUnit.NANO, "code timestamp latency bytesout bytesin"),
    JOBS("Hedgerow's jobs.csv", "latency_ms", DurationUnit.MILLI, "job duems latencyms outcome");

    private static final String K6_METRIC = "http_req_duration";
    private static final Pattern K6_TIMER = Pattern.compile("(?i)http_req_(?!failed)\\w+|\\w+_duration");

    private final String format;
    private final String column;
    private final DurationUnit unit;
    private final String keys;

    ToolFormat(String format, String column, DurationUnit unit, String keys) {
        this.format = format;
        this.column = column;
        this.unit = unit;
        this.keys = keys;
    }

    /** How to read a file, and which of its rows. */
    record Selection(FileLayout layout, Predicate<LoggedRequest> rows) {}

    static Optional<ToolFormat> of(Collection<String> names) {
        Set<String> known = names.stream().map(RequestField::key).collect(Collectors.toSet());
        return Arrays.stream(values())
                .filter(tool -> known.containsAll(List.of(tool.keys.split(" ", -1))))
                .findFirst();
    }

    static boolean writesWholeNumbers(FileLayout layout) {
        return layout.format().equals(JMETER.format) || layout.format().equals(VEGETA.format);
    }

    /** The column to read. k6 has all its metrics in one, a row for each, so there the user names a metric instead. */
    String column(@Nullable String wanted, List<String> names) {
        return wanted == null
                        || (hasMetrics()
                                && !NumberParser.isNumber(wanted)
                                && names.stream().noneMatch(wanted::equalsIgnoreCase))
                ? column
                : wanted;
    }

    /** {@code read} is the column as the file spells it, and {@code top} are the first rows. */
    Selection select(String read, @Nullable String wanted, List<LoggedRequest> top) {
        boolean main = RequestField.key(read).equals(RequestField.key(column));
        if (!hasMetrics() || !main) {
            return new Selection(new FileLayout(format, read, main ? unit : null, this != JOBS), row -> true);
        }
        String metric = metric(wanted, top);
        return new Selection(
                new FileLayout(format, metric, K6_TIMER.matcher(metric).matches() ? unit : null, true),
                // In JSON, a line without a value declares the metric.
                row -> row.get(RequestField.METRIC).equalsIgnoreCase(metric)
                        && !row.value().isEmpty());
    }

    private boolean hasMetrics() {
        return this == K6_CSV || this == K6_JSON;
    }

    private String metric(@Nullable String wanted, List<LoggedRequest> top) {
        if (wanted != null && !wanted.equalsIgnoreCase(column) && !NumberParser.isNumber(wanted)) {
            return wanted;
        }
        // A file may have been cut down to another metric.
        List<String> metrics =
                top.stream().map(row -> row.get(RequestField.METRIC)).distinct().toList();
        return wanted != null && metrics.size() == 1 ? metrics.get(0) : K6_METRIC;
    }
}
