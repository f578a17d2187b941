package dev.hedgerow.lab.result;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.lab.terminal.TerminalText;
import dev.hedgerow.lab.terminal.TextTable;
import dev.hedgerow.lab.theory.Prediction;
import dev.hedgerow.lab.theory.TheoryFinding;
import dev.hedgerow.lab.theory.TheoryFinding.Figure;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Formats what {@code predict} prints: every finding for a single point, or the tightest for each point of a sweep. */
public final class TheoryTable {
    private static final int LINE_WIDTH = 110;

    private TheoryTable() {}

    public static String text(List<PointResult> points) {
        List<Prediction> theories =
                points.stream().flatMap(point -> point.theory().stream()).toList();
        List<String> paragraphs = new ArrayList<>();
        if (points.size() > 1) {
            theories.stream()
                    .flatMap(theory -> theory.sources().stream())
                    .distinct()
                    .forEach(source -> paragraphs.add("Source: " + source));
        }
        // A note that holds for only some points says which.
        Map<String, List<String>> notes = new LinkedHashMap<>();
        points.forEach(point -> point.theory()
                .orElseThrow()
                .notes()
                .forEach(note -> notes.computeIfAbsent(note, any -> new ArrayList<>())
                        .add(PointResult.label(point.sweptValues()))));
        notes.forEach((note, where) -> paragraphs.add(note
                + (where.size() == points.size()
                        ? ""
                        : " [" + where.get(0) + (where.size() > 1 ? ", and " + (where.size() - 1) + " more]" : "]"))));
        String table = points.size() == 1 ? findingsTable(theories.get(0)) : sweepTable(points);
        return table
                + (table.isEmpty() ? "" : "\n")
                + paragraphs.stream().map(TheoryTable::wrap).collect(joining());
    }

    /** Formats what theory knows of a figure: its exact value, or else whatever bounds and approximation there are. */
    static Optional<String> cell(Optional<Prediction> theory, Figure figure, String jobClass) {
        Map<Kind, Double> values =
                theory.map(known -> known.of(figure, jobClass)).orElse(Map.of());
        Function<Kind, Optional<String>> text =
                kind -> Optional.ofNullable(values.get(kind)).map(value -> number(figure, value));
        Optional<String> bounds = text.apply(Kind.LOWER)
                .map(lower -> text.apply(Kind.UPPER)
                        .map(upper -> lower + " to " + upper)
                        .orElse(">= " + lower))
                .or(() -> text.apply(Kind.UPPER).map(upper -> "<= " + upper));
        return text.apply(Kind.EXACT)
                .or(() -> Stream.concat(bounds.stream(), text.apply(Kind.APPROX).map(approx -> "~" + approx).stream())
                        .reduce((first, second) -> first + ", " + second))
                .or(() -> theory.flatMap(Prediction::stable)
                        .filter(stable -> !stable && figure == Figure.LATENCY)
                        .map(unstable -> "unstable"));
    }

    private static String findingsTable(Prediction theory) {
        return new TextTable<>(theory.findings().stream()
                        .sorted(Comparator.comparing(TheoryFinding::figure)
                                .thenComparing(finding -> !finding.jobClass().isEmpty())
                                .thenComparing(TheoryFinding::kind))
                        .toList())
                .left(
                        "figure",
                        finding -> title(finding.figure())
                                + (finding.jobClass().isEmpty() ? "" : ", class " + finding.jobClass()))
                .right("value", finding -> Optional.of(number(finding.figure(), finding.value())))
                .left("kind", finding -> switch (finding.kind()) {
                    case EXACT -> "exact";
                    case APPROX -> "approximate";
                    case LOWER -> "lower bound";
                    case UPPER -> "upper bound";
                })
                .left("source", TheoryFinding::source)
                .text();
    }

    private static String sweepTable(List<PointResult> points) {
        TextTable<PointResult> table = new TextTable<>(points).swept(PointResult::sweptValues);
        table.right(title(Figure.LATENCY), point -> cell(point.theory(), Figure.LATENCY, ""));
        points.stream()
                .flatMap(point -> point.theory().orElseThrow().classes().stream())
                .distinct()
                .forEach(name -> table.right(name + " ms", point -> cell(point.theory(), Figure.LATENCY, name)));
        Stream.of(Figure.COST, Figure.CAPACITY, Figure.CEILING)
                .forEach(figure -> table.right(title(figure), point -> cell(point.theory(), figure, "")));
        return table.text() + "A plain figure is exact, and ~ marks an approximation.\n";
    }

    private static String title(Figure figure) {
        return switch (figure) {
            case LATENCY -> "mean latency ms";
            case COST -> "cost ms";
            case CAPACITY -> "capacity jobs/s";
            case CEILING -> "ceiling jobs/s";
        };
    }

    private static String number(Figure figure, double value) {
        if (Double.isInfinite(value)) {
            return "infinite";
        }
        return figure.isTime() ? ResultTable.millis(Estimate.of(value)) : ResultTable.rate(Estimate.of(value));
    }

    private static String wrap(String paragraph) {
        return TerminalText.printable(paragraph)
                        .replaceAll("(.{1," + LINE_WIDTH + "})(?: |$)", "$1\n  ")
                        .stripTrailing()
                + "\n";
    }
}
