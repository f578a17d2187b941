package dev.hedgerow.lab.report;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.lab.result.ResultJson;
import dev.hedgerow.lab.terminal.TextTable;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Compares results at the points that they share, and gives each figure's change from the first result that has it. */
final class RunComparison {
    /** One side of the comparison: a folder's result, or the sum of several. */
    record Side(String name, JsonNode document) {}

    /** A compared figure, with its column's title, its name under {@code change} in JSON, and its place in a result. */
    private record Figure(String title, String field, String pointer) {}

    private static final List<Figure> FIGURES = List.of(
            new Figure("jobs/s", "throughput_per_s", "/throughput_per_s"),
            new Figure("mean ms", "mean", "/latency_ms/mean"),
            new Figure("p50 ms", "p50", "/latency_ms/p50"),
            new Figure("p99 ms", "p99", "/latency_ms/p99"),
            new Figure("p99.9 ms", "p999", "/latency_ms/p999"),
            new Figure("cost ms", "cost", "/cost_ms/mean"));

    /** One side at one point. {@code baseline} holds the figures that it is compared with, unless it is the first. */
    private record Row(String point, String side, JsonNode figures, Optional<JsonNode> baseline) {
        Optional<Double> change(Figure figure) {
            JsonNode value = figures.at(figure.pointer);
            return baseline.map(before -> before.at(figure.pointer).asDouble())
                    .filter(before -> before > 0 && value.isNumber())
                    .map(before -> value.asDouble() / before - 1);
        }
    }

    private final List<Row> rows = new ArrayList<>();

    RunComparison(List<Side> sides) {
        Map<JsonNode, List<Row>> rowsByPoint = new LinkedHashMap<>();
        for (Side side : sides) {
            for (JsonNode point : side.document.path("points")) {
                JsonNode figures = SavedResult.figures(point);
                if (figures.isObject()) {
                    List<Row> atPoint = rowsByPoint.computeIfAbsent(point.path("set"), any -> new ArrayList<>());
                    Optional<JsonNode> baseline = atPoint.stream().findFirst().map(Row::figures);
                    atPoint.add(new Row(atPoint.isEmpty() ? label(point) : "", side.name, figures, baseline));
                }
            }
        }
        rowsByPoint.values().stream()
                .filter(atPoint -> atPoint.stream().map(Row::side).distinct().count() > 1)
                .forEach(rows::addAll);
    }

    /** Whether no two sides have a point with the same settings. */
    boolean isEmpty() {
        return rows.isEmpty();
    }

    TextTable<?> table() {
        TextTable<Row> table = new TextTable<>(rows).left("point", Row::point).left("result", Row::side);
        table.right("jobs", row -> Optional.of(row.figures.at("/jobs/offered").asText()));
        table.right("unanswered", RunComparison::unanswered);
        FIGURES.forEach(figure -> table.right(figure.title, row -> cell(row, figure)));
        return table.left("note", RunComparison::note);
    }

    /** Returns a result document with a point for each side. It is meant for load generators, which have one point. */
    JsonNode document() {
        ObjectNode document = JsonNodeFactory.instance
                .objectNode()
                .put("format", 1)
                .put("command", "report")
                .put("combination", "compare");
        for (Row row : rows) {
            ObjectNode point = document.withArrayProperty("points").addObject();
            point.putObject("set").put("result", row.side);
            point.set("measured", row.figures);
            FIGURES.forEach(figure -> row.change(figure)
                    .ifPresent(change ->
                            point.withObjectProperty("change").put(figure.field, ResultJson.rounded(change))));
        }
        return document;
    }

    private static Optional<String> cell(Row row, Figure figure) {
        return Optional.of(row.figures.at(figure.pointer))
                .filter(JsonNode::isNumber)
                .map(value -> number(value.asDouble())
                        + row.change(figure)
                                .map(change -> String.format(Locale.ROOT, " (%+.1f%%)", 100 * change))
                                .orElse(""));
    }

    /** Gives the share of jobs without an answer, because a side that drops its slow jobs would otherwise look faster. */
    private static Optional<String> unanswered(Row row) {
        long offered = row.figures.at("/jobs/offered").asLong();
        long unanswered = offered - row.figures.at("/jobs/completed").asLong();
        return unanswered > 0 ? Optional.of(number(100.0 * unanswered / offered) + "%") : Optional.empty();
    }

    private static String note(Row row) {
        if (!row.figures.path("stable").asBoolean(true)) {
            return "unstable";
        }
        return row.figures.path("valid").asBoolean(true) ? "" : "invalid";
    }

    /** Formats a number to three significant digits, or as a whole number from 100 up. */
    private static String number(double value) {
        return value >= 100
                ? Long.toString(Math.round(value))
                : new BigDecimal(value, new MathContext(3)).stripTrailingZeros().toPlainString();
    }

    private static String label(JsonNode point) {
        return point.path("set")
                .propertyStream()
                .map(setting ->
                        setting.getKey() + "=" + setting.getValue().toString().replace("\"", ""))
                .collect(joining(" "));
    }
}
