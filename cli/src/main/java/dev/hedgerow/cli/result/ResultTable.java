package dev.hedgerow.cli.result;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.cli.scenario.Node;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.Summary;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.Function;

/** The aligned table at the end of a command. A column that no row fills is left out. */
final class ResultTable {

    private record Figure(String title, Function<Summary, Optional<String>> cell) {}

    private static final List<Figure> FIGURES = List.of(
            new Figure("jobs", summary -> count(summary.offered())),
            new Figure("failed", summary -> count(summary.count(Status.FAILED))),
            new Figure("rejected", summary -> count(summary.count(Status.REJECTED))),
            new Figure("timed out", summary -> count(summary.count(Status.TIMED_OUT))),
            new Figure("unsent", summary -> count(summary.count(Status.UNSENT))),
            new Figure("jobs/s", summary -> summary.throughputPerSecond().map(rate -> estimate(rate, 1, 1))),
            latency("mean ms", Summary.Latency::mean),
            latency("p50 ms", latency -> Estimate.of(latency.p50().value())),
            latency("p90 ms", latency -> Estimate.of(latency.p90().value())),
            latency("p99 ms", Summary.Latency::p99),
            latency("p99.9 ms", latency -> Estimate.of(latency.p999().value())),
            latency("max ms", latency -> Estimate.of((double) latency.maxNanos())),
            new Figure(
                    "cost ms",
                    summary -> summary.meanCostNanos().stream()
                            .mapToObj(nanos -> millis(Estimate.of(nanos)))
                            .findAny()));

    private record Row(Map<String, Node> set, String part, Summary summary, String note) {}

    private ResultTable() {}

    static String text(List<PointResult> points) {
        List<Row> rows = new ArrayList<>();
        for (PointResult point : points) {
            Summary whole = point.summary();
            rows.add(new Row(
                    point.set(),
                    whole.classes().isEmpty() && whole.rollout().isEmpty() ? "" : "all",
                    whole,
                    note(point)));
            whole.classes().forEach((name, part) -> rows.add(new Row(Map.of(), "class " + name, part, "")));
            whole.rollout().forEach((name, part) -> rows.add(new Row(Map.of(), name, part, "")));
        }
        Table<Row> table = new Table<>(rows).swept(Row::set).left("", Row::part);
        FIGURES.forEach(figure -> table.right(figure.title, row -> figure.cell.apply(row.summary)));
        return table.left("", Row::note).text();
    }

    private static String note(PointResult point) {
        if (point.detail() instanceof PointResult.Simulated simulated
                && simulated.capacityPerSecond().isPresent()) {
            return String.format(
                    Locale.ROOT,
                    "over the capacity of %.1f jobs/s",
                    simulated.capacityPerSecond().getAsDouble());
        } else if (point.detail() instanceof PointResult.Simulated simulated) {
            return simulated.stable() ? "" : "cut short";
        }
        return ((PointResult.Measured) point.detail()).valid() ? "" : "invalid";
    }

    private static Figure latency(String title, Function<Summary.Latency, Estimate> figure) {
        return new Figure(title, summary -> summary.latency().map(figure).map(ResultTable::millis));
    }

    private static Optional<String> count(long count) {
        return count == 0 ? Optional.empty() : Optional.of(Long.toString(count));
    }

    private static String millis(Estimate nanos) {
        return estimate(nanos, Nanos.PER_MILLI, nanos.value() > 0 && nanos.value() < Nanos.PER_MILLI / 10.0 ? 4 : 2);
    }

    private static String estimate(Estimate estimate, double divisor, int decimals) {
        DoubleFunction<String> format = value -> BigDecimal.valueOf(value / divisor)
                .setScale(decimals, RoundingMode.HALF_UP)
                .toPlainString();
        return format.apply(estimate.value())
                + estimate.ci95().stream()
                        .mapToObj(ci -> " ±" + format.apply(ci))
                        .collect(joining());
    }
}
