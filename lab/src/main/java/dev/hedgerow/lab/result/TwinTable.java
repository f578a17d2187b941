package dev.hedgerow.lab.result;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.RunSummary;
import dev.hedgerow.lab.compare.MeasuredOverhead;
import dev.hedgerow.lab.compare.Twin;
import dev.hedgerow.lab.terminal.TextTable;
import dev.hedgerow.lab.theory.TheoryFinding.Figure;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * Formats the table that puts theory, the twin and the live measurement side by side, followed by the overhead that the
 * twin includes.
 */
public final class TwinTable {
    /** The figures of one class of a point's jobs, or of all of them if {@code jobClass} is empty. */
    private record Row(PointResult point, String jobClass, RunSummary ideal, RunSummary twin, RunSummary measured) {
        boolean isAllJobs() {
            return jobClass.isEmpty();
        }
    }

    private TwinTable() {}

    /**
     * Returns the tables, or an empty string if no point has a twin. Saturated points compare throughput instead of
     * latency, so they get a table of their own.
     */
    public static String text(List<PointResult> points) {
        Map<Boolean, List<Row>> rows = new LinkedHashMap<>();
        for (PointResult point : points) {
            point.twin().ifPresent(twin -> {
                List<Row> table =
                        rows.computeIfAbsent(twin.withOverhead().latency().isPresent(), any -> new ArrayList<>());
                table.add(new Row(point, "", twin.ideal(), twin.withOverhead(), point.summary()));
                point.summary()
                        .classes()
                        .forEach((name, part) -> table.add(new Row(
                                point, name, classOf(twin.ideal(), name), classOf(twin.withOverhead(), name), part)));
            });
        }
        if (rows.isEmpty()) {
            return "";
        }
        MeasuredOverhead overhead = MeasuredOverhead.mean(points.stream()
                .flatMap(point -> point.twin().stream())
                .map(Twin::overhead)
                .map(each -> new MeasuredOverhead(
                        each.clientDelayNanos(), each.workerDelayNanos(), List.of(each.meanTimerLatenessNanos())))
                .toList());
        return rows.entrySet().stream()
                        .map(table -> text(table.getValue(), table.getKey()))
                        .collect(joining())
                + String.format(
                        Locale.ROOT,
                        "Each gap is to the column before it. The twin adds what this run measured: %.3f ms each way to the dispatcher,\n%.3f ms from there to a worker, and timers %.3f ms late.\n",
                        millis(overhead.clientDelayNanos()),
                        millis(overhead.workerDelayNanos()),
                        millis(overhead.meanTimerLatenessNanos()));
    }

    private static String text(List<Row> rows, boolean showsLatency) {
        Function<RunSummary, Optional<String>> headline = summary -> Twin.headline(summary)
                .filter(any -> summary.latency().isPresent() == showsLatency)
                .map(figure -> Estimate.of(figure.value()))
                .map(showsLatency ? ResultTable::millis : ResultTable::rate);
        Function<RunSummary, Optional<String>> p99 =
                summary -> Twin.p99(summary).map(figure -> ResultTable.millis(Estimate.of(figure.value())));
        return "\n" + (showsLatency ? "Mean latency and p99, ms\n" : "Throughput, jobs/s\n")
                + new TextTable<>(rows)
                        .swept(row -> row.isAllJobs() ? row.point.sweptValues() : Map.of())
                        .left("", row -> row.isAllJobs() ? "" : "class " + row.jobClass)
                        .right(
                                "theory",
                                row -> TheoryTable.cell(
                                        row.point.theory(),
                                        showsLatency ? Figure.LATENCY : Figure.CAPACITY,
                                        row.jobClass))
                        .right("ideal", row -> headline.apply(row.ideal))
                        .right("twin", row -> headline.apply(row.twin))
                        .right("gap", row -> percent(Twin.gap(row.ideal, row.twin, Twin::headline)))
                        .right("measured", row -> headline.apply(row.measured))
                        .right("gap", row -> percent(Twin.gap(row.twin, row.measured, Twin::headline)))
                        .right("p99 twin", row -> p99.apply(row.twin))
                        .right("measured", row -> p99.apply(row.measured))
                        .right("gap", row -> percent(Twin.gap(row.twin, row.measured, Twin::p99)))
                        .text();
    }

    private static RunSummary classOf(RunSummary whole, String name) {
        return whole.classes().getOrDefault(name, RunSummary.NONE);
    }

    private static Optional<String> percent(Optional<Double> gap) {
        return gap.map(share -> String.format(Locale.ROOT, "%+.1f%%", 100 * share));
    }

    private static double millis(long nanos) {
        return (double) nanos / Nanos.PER_MILLI;
    }
}
