package dev.hedgerow.lab.terminal;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.config.YamlNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Lays out rows of type {@code R} as text in aligned columns. A column that no row fills is left out. */
public final class TextTable<R> {
    private static final String NO_VALUE = "-";

    private final List<R> rows;
    private final List<List<String>> columns = new ArrayList<>();

    public TextTable(List<R> rows) {
        this.rows = rows;
    }

    /** Adds a left-aligned column, for words. */
    public TextTable<R> left(String title, Function<R, String> cell) {
        return addColumn(title, cell, true);
    }

    /** Adds a right-aligned column, for figures. A row without a value shows a dash. */
    public TextTable<R> right(String title, Function<R, Optional<String>> cell) {
        return addColumn(title, row -> cell.apply(row).orElse(NO_VALUE), false);
    }

    /** Adds a column for each key that the study sweeps. A row that belongs to the one above leaves them empty. */
    public TextTable<R> swept(Function<R, Map<String, YamlNode>> sweptValues) {
        for (String path : sweptValues.apply(rows.get(0)).keySet()) {
            left(
                    path,
                    row -> Optional.ofNullable(sweptValues.apply(row).get(path))
                            .map(YamlNode::brief)
                            .orElse(""));
        }
        return this;
    }

    public String text() {
        return IntStream.rangeClosed(0, rows.size())
                .mapToObj(line -> columns.stream()
                        .map(column -> column.get(line))
                        .collect(joining("  "))
                        .stripTrailing())
                .filter(line -> !line.isEmpty())
                .map(line -> line + "\n")
                .collect(joining());
    }

    /** Returns the cells without their padding, row by row, with the titles first. */
    public List<List<String>> cells() {
        return IntStream.rangeClosed(0, rows.size())
                .mapToObj(line ->
                        columns.stream().map(column -> column.get(line).strip()).toList())
                .toList();
    }

    private TextTable<R> addColumn(String title, Function<R, String> cell, boolean alignLeft) {
        List<String> cells = Stream.concat(Stream.of(title), rows.stream().map(cell))
                .map(TerminalText::printable)
                .toList();
        if (!cells.stream().skip(1).allMatch(text -> text.isEmpty() || text.equals(NO_VALUE))) {
            int width = cells.stream().mapToInt(String::length).max().orElse(0);
            columns.add(cells.stream()
                    .map(text -> alignLeft
                            ? text + " ".repeat(width - text.length())
                            : " ".repeat(width - text.length()) + text)
                    .toList());
        }
        return this;
    }
}
