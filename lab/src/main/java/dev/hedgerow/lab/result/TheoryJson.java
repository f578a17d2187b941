package dev.hedgerow.lab.result;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.lab.theory.Prediction;
import dev.hedgerow.lab.theory.TheoryFinding;
import dev.hedgerow.lab.theory.TheoryFinding.Figure;
import java.util.List;
import java.util.Locale;

/** Writes the {@code theory} section of a point. JSON has no infinity, so an infinite mean is written as a flag. */
final class TheoryJson {
    private TheoryJson() {}

    static void write(Prediction theory, ObjectNode node) {
        for (Figure figure : List.of(Figure.LATENCY, Figure.COST, Figure.CAPACITY)) {
            theory.of(figure, "")
                    .forEach((kind, value) -> put(node.withObjectProperty(key(figure)), jsonName(kind), figure, value));
        }
        theory.of(Figure.CEILING, "").values().forEach(value -> put(node, key(Figure.CEILING), Figure.CEILING, value));
        for (String name : theory.classes()) {
            ObjectNode latency =
                    node.withObjectProperty("classes").putObject(name).putObject(key(Figure.LATENCY));
            theory.of(Figure.LATENCY, name)
                    .forEach((kind, value) -> put(latency, jsonName(kind), Figure.LATENCY, value));
        }
        theory.stable().ifPresent(stable -> node.put("stable", stable));
        theory.tail().ifPresent(tail -> node.put("tail", jsonName(tail)));
        theory.sources().forEach(node.putArray("sources")::add);
        ArrayNode results = node.putArray("results");
        for (TheoryFinding finding : theory.findings()) {
            ObjectNode result = results.addObject().put("figure", key(finding.figure()));
            if (!finding.jobClass().isEmpty()) {
                result.put("class", finding.jobClass());
            }
            put(result.put("kind", jsonName(finding.kind())), "value", finding.figure(), finding.value());
            result.put("source", finding.source());
        }
        theory.notes().forEach(node.putArray("notes")::add);
    }

    private static void put(ObjectNode node, String name, Figure figure, double value) {
        if (Double.isInfinite(value)) {
            node.put("infinite", true);
        } else {
            node.put(name, ResultJson.rounded(figure.isTime() ? value / Nanos.PER_MILLI : value));
        }
    }

    private static String key(Figure figure) {
        return switch (figure) {
            case LATENCY -> "latency_ms";
            case COST -> "cost_ms";
            case CAPACITY -> "capacity_per_s";
            case CEILING -> "capacity_ceiling_per_s";
        };
    }

    private static String jsonName(Enum<?> value) {
        return value.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
