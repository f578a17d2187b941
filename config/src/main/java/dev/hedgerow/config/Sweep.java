package dev.hedgerow.config;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The {@code sweep} section, which lists the settings that a study varies. Each of its entries is an axis, and every
 * combination of the axes' steps is a point, with the last axis varying fastest.
 */
final class Sweep {
    private static final int MAX_POINTS = 1000;

    /** A swept key, and its value at each step of its axis. */
    private record Column(KeyPath path, List<YamlNode> values) {}

    /** One entry of the sweep, whose keys vary together. */
    private record Axis(List<Column> columns) {
        int steps() {
            return columns.get(0).values.size();
        }
    }

    private final List<Axis> axes = new ArrayList<>();

    /**
     * Reads the section. A key that an override sets is no longer swept, and nor is one that the file sweeps within a
     * section that an override sets.
     */
    Sweep(Setting section, List<KeyOverride> overrides) {
        Set<String> swept = new HashSet<>();
        for (String key : section.keys()) {
            Setting values = section.get(key);
            boolean commandLine = values.node().origin().commandLine();
            List<Column> columns = columns(key, values).stream()
                    .filter(column -> overrides.stream()
                            .noneMatch(override -> override.path().covers(column.path)
                                    && (!commandLine || column.path.covers(override.path()))))
                    .toList();
            for (Column column : columns) {
                if (!swept.add(column.path.toString())) {
                    throw values.fault(column.path + " is swept twice; remove one");
                }
            }
            if (!columns.isEmpty()) {
                axes.add(new Axis(columns));
            }
            if (pointCount() > MAX_POINTS) {
                throw section.fault("this makes more than " + MAX_POINTS + " points; sweep fewer values");
            }
        }
    }

    int pointCount() {
        return axes.stream().mapToInt(Axis::steps).reduce(1, Math::multiplyExact);
    }

    Optional<KeyPath> firstPath() {
        return columns().map(Column::path).findFirst();
    }

    /**
     * Applies an override that lies below a swept key to each of that key's values. Returns false if it lies below
     * none.
     */
    boolean applyToSweptValues(KeyOverride override) {
        Optional<Column> above =
                columns().filter(column -> column.path.covers(override.path())).findFirst();
        above.ifPresent(column -> column.values.replaceAll(
                value -> override.path().setBelow(column.path.length(), value, override.value())));
        return above.isPresent();
    }

    /** Returns the swept values at a point, in the order in which they were written. */
    List<KeyOverride> at(int point) {
        List<KeyOverride> values = new ArrayList<>();
        int stride = pointCount();
        for (Axis axis : axes) {
            stride /= axis.steps();
            int step = point / stride % axis.steps();
            axis.columns.forEach(column -> values.add(new KeyOverride(column.path, column.values.get(step))));
        }
        return values;
    }

    /** Returns the section as it could be written in a scenario, or an absent node if nothing is swept. */
    YamlNode toNode(YamlNode.Origin origin) {
        Map<String, YamlNode> fields = new LinkedHashMap<>();
        for (Axis axis : axes) {
            List<YamlNode> rows = new ArrayList<>();
            for (int step = 0; step < axis.steps(); step++) {
                int at = step;
                List<YamlNode> row = axis.columns.stream()
                        .map(column -> column.values.get(at))
                        .toList();
                rows.add(row.size() == 1 ? row.get(0) : new YamlNode.Items(origin, row));
            }
            fields.put(
                    axis.columns.stream().map(column -> column.path.toString()).collect(joining(", ")),
                    new YamlNode.Items(origin, rows));
        }
        return fields.isEmpty() ? new YamlNode.Absent(origin) : new YamlNode.Fields(origin, fields);
    }

    private Stream<Column> columns() {
        return axes.stream().flatMap(axis -> axis.columns.stream());
    }

    private static List<Column> columns(String key, Setting values) {
        List<Column> columns = Stream.of(key.split(",", -1))
                .map(path -> new Column(new KeyPath(path.strip(), values.node().origin()), new ArrayList<>()))
                .toList();
        if (!(values.node() instanceof YamlNode.Items list)
                || list.items().isEmpty()
                || columns.stream().anyMatch(column -> column.path.isInSweep())) {
            throw values.fault("a sweep needs a dotted path and a list of values, as in policy.copies: [1, 2]");
        }
        for (Setting step : values.items()) {
            List<Setting> row = columns.size() == 1 ? List.of(step) : step.items();
            if (row.size() != columns.size()) {
                throw step.fault(columns.size() + " keys vary together, but this step has " + row.size()
                        + " values; give each step a list with one for each key");
            }
            for (int index = 0; index < row.size(); index++) {
                columns.get(index).values.add(row.get(index).node());
            }
        }
        return columns;
    }
}
