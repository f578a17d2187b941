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

/** Text in aligned columns. A column that no row fills is left out. */
public final class TextTable<R> {
    public static final String BLANK = "-";

    private final List<R> rows;
    private final List<List<String>> columns = new ArrayList<>();

    public TextTable(List<R> rows) {
        this.rows = rows;
    }

    /** Names and reasons come from files and peers, and must not drive the terminal. */
    public static String printable(String text) {
        return text.replaceAll("\\p{Cc}", " ");
    }

    public TextTable<R> left(String title, Function<R, String> cell) {
        return add(title, cell, true);
    }

    public TextTable<R> right(String title, Function<R, Optional<String>> cell) {
        return add(title, row -> cell.apply(row).orElse(BLANK), false);
    }

    /** A column for each swept key. A row that belongs to the one above has none. */
    public TextTable<R> swept(Function<R, Map<String, YamlNode>> set) {
        for (String path : set.apply(rows.get(0)).keySet()) {
            left(
                    path,
                    row -> Optional.ofNullable(set.apply(row).get(path))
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

    private TextTable<R> add(String title, Function<R, String> cell, boolean left) {
        List<String> cells = Stream.concat(Stream.of(title), rows.stream().map(cell))
                .map(TextTable::printable)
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
