package dev.hedgerow.cli.result;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.cli.scenario.Node;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Text in aligned columns. A column that no row fills is left out. */
public final class Table<R> {
    public static final String BLANK = "-";

    private final List<R> rows;
    private final List<List<String>> columns = new ArrayList<>();

    public Table(List<R> rows) {
        this.rows = rows;
    }

    /** Names and reasons come from files and peers, and must not drive the terminal. */
    public static String printable(String text) {
        return text.replaceAll("\\p{Cc}", " ");
    }

    public Table<R> left(String title, Function<R, String> cell) {
        return add(title, cell, true);
    }

    public Table<R> right(String title, Function<R, Optional<String>> cell) {
        return add(title, row -> cell.apply(row).orElse(BLANK), false);
    }

    /** A column for each swept key. A row that belongs to the one above has none. */
    Table<R> swept(Function<R, Map<String, Node>> set) {
        for (String path : set.apply(rows.get(0)).keySet()) {
            left(
                    path,
                    row -> Optional.ofNullable(set.apply(row).get(path))
                            .map(Node::brief)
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

    private Table<R> add(String title, Function<R, String> cell, boolean left) {
        List<String> cells = Stream.concat(Stream.of(title), rows.stream().map(cell))
                .map(Table::printable)
                .toList();
        if (!cells.stream().skip(1).allMatch(text -> text.isEmpty() || text.equals(BLANK))) {
            int width = cells.stream().mapToInt(String::length).max().orElse(0);
            columns.add(cells.stream()
                    .map(text ->
                            left ? text + " ".repeat(width - text.length()) : " ".repeat(width - text.length()) + text)
                    .toList());
        }
        return this;
    }
}
