package dev.hedgerow.lab.result;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The JSON's points as rows, for plotting: a column for each swept key and each figure, under its dotted path. */
public final class PointsCsv {
    /** These keep their own name in front. What the command itself produced has none. */
    private static final List<String> BESIDE = List.of("simulated", "ideal", "overhead", "theory", "check");

    private static final Set<String> PROSE = Set.of("theory.results", "theory.sources", "theory.notes");

    private PointsCsv() {}

    public static String text(ObjectNode document) {
        List<Map<String, String>> rows = new ArrayList<>();
        Set<String> columns = new LinkedHashSet<>();
        for (JsonNode point : document.path("points")) {
            Map<String, String> row = new LinkedHashMap<>();
            row.put("folder", cell(point.path("folder")));
            point.path("set").properties().forEach(set -> row.put(set.getKey(), cell(set.getValue())));
            String main = point.has("measured") ? "measured" : "simulated";
            flatten("", point.path(main), row);
            BESIDE.stream()
                    .filter(part -> point.has(part) && !part.equals(main))
                    .forEach(part -> flatten(part, point.path(part), row));
            rows.add(row);
            columns.addAll(row.keySet());
        }
        StringBuilder csv =
                new StringBuilder(columns.stream().map(PointsCsv::escape).collect(joining(",", "", "\n")));
        rows.forEach(row -> csv.append(
                columns.stream().map(column -> row.getOrDefault(column, "")).collect(joining(",", "", "\n"))));
        return csv.toString();
    }

    /** Keeps text text: a spreadsheet would run a cell that starts like a formula. */
    static String escape(String text) {
        String inert = !text.isEmpty() && "=+-@\t\r".indexOf(text.charAt(0)) >= 0 ? "'" + text : text;
        return inert.chars().anyMatch(c -> ",\";\r\n".indexOf(c) >= 0)
                ? '"' + inert.replace("\"", "\"\"") + '"'
                : inert;
    }

    private static void flatten(String path, JsonNode node, Map<String, String> row) {
        if (node.isObject()) {
            node.properties()
                    .forEach(field -> flatten(
                            path.isEmpty() ? field.getKey() : path + "." + field.getKey(), field.getValue(), row));
        } else if (!node.isArray()) {
            row.put(path, cell(node));
        } else if (!PROSE.contains(path)) {
            row.put(path, escape(node.valueStream().map(JsonNode::asText).collect(joining("; "))));
        }
    }

    private static String cell(JsonNode value) {
        return value.isNumber()
                ? value.decimalValue().toPlainString()
                : escape(value.isTextual() ? value.asText() : value.toString());
    }
}
