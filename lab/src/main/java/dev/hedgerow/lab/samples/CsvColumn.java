package dev.hedgerow.lab.samples;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.lab.samples.CsvPreview.Line;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Where the values are in a table whose delimiter, header and first row have to be worked out.
 *
 * @param names the header's cells; empty if there is none
 */
record CsvColumn(CsvPreview grid, int index, long firstLine, List<String> names) {
    private static final String DELIMITERS = "\t;|,";

    /** Tools that write no header: the start of a row, and the names of its cells. */
    private static final Map<String, String> HEADERLESS = Map.of(
            "\\d{19},\\d{1,3},\\d+,\\d+,\\d+,.*",
            "timestamp,code,latency,bytes_out,bytes_in,error,body,attack,seq,method,url",
            "(?i)\\d{13},\\d+(,[^,]*){5},(true|false),.*",
            "timeStamp,elapsed,label,responseCode,responseMessage,threadName,dataType,success");

    /** Empty if there is none. */
    String name() {
        return index < names.size() ? names.get(index) : "";
    }

    /** Whether the text is a table with a column of that name. */
    static boolean exists(String top, String wanted) {
        return grids(top).stream().anyMatch(grid -> named(top, grid, wanted) != null);
    }

    static CsvColumn locate(String top, SampleFileOptions options) {
        List<CsvPreview> grids = grids(top);
        CsvPreview table = grids.get(0);
        String wanted = options.column();
        for (CsvPreview grid : grids) {
            for (Line line : grid.lines()) {
                CsvColumn known = ofTool(grid, line, wanted);
                if (known != null) {
                    return known;
                }
            }
        }
        if (wanted == null) {
            return unnamed(top, table, options);
        }
        for (CsvPreview grid : grids) {
            CsvColumn named = named(top, grid, wanted);
            if (named != null) {
                return named;
            }
        }
        if (wanted.matches("[1-9]\\d{0,3}") && Integer.parseInt(wanted) <= table.width()) {
            return fromFirstNumber(table, Integer.parseInt(wanted) - 1);
        }
        throw new IllegalArgumentException("it has no column '" + wanted + "'; " + choices(table));
    }

    /** The likeliest first. Decimal commas split rows too, so a comma counts only where nothing else does. */
    private static List<CsvPreview> grids(String top) {
        List<CsvPreview> grids = DELIMITERS
                .chars()
                .mapToObj(delimiter -> CsvPreview.of(top, (char) delimiter))
                .toList();
        CsvPreview table = grids.stream()
                .filter(grid -> grid.width() > 1)
                .findFirst()
                .orElseGet(() -> CsvPreview.of(top, CsvPreview.NO_DELIMITER));
        return Stream.concat(Stream.of(table), grids.stream()).distinct().toList();
    }

    /** Null unless the line is a known tool's header, or the first row of one that writes none. */
    private static @Nullable CsvColumn ofTool(CsvPreview grid, Line line, @Nullable String wanted) {
        String row = line.cells().stream().map(cell -> cell.replace(",", "")).collect(joining(","));
        Optional<List<String>> implied = HEADERLESS.entrySet().stream()
                .filter(entry -> row.matches(entry.getKey()))
                .map(entry -> List.of(entry.getValue().split(",", -1)))
                .findAny();
        Line header = grid.header();
        if (implied.isPresent() && header != null && header.filled() >= line.filled()) {
            return null;
        }
        List<String> names = implied.orElse(line.cells());
        int index = ToolFormat.of(names)
                .map(tool -> names.stream()
                        .map(RequestField::key)
                        .toList()
                        .indexOf(RequestField.key(tool.column(wanted, names))))
                .orElse(-1);
        return index < 0 ? null : new CsvColumn(grid, index, line.number() + (implied.isPresent() ? 0 : 1), names);
    }

    private static @Nullable CsvColumn named(String top, CsvPreview grid, String wanted) {
        for (Line line : grid.lines()) {
            int[] matches = IntStream.range(0, line.cells().size())
                    .filter(index -> line.cell(index).equalsIgnoreCase(wanted) && !NumberParser.isNumber(wanted))
                    .toArray();
            if (matches.length > 1) {
                throw new IllegalArgumentException("line " + line.number() + ": several columns are called '" + wanted
                        + "'; give the number of one instead");
            }
            if (matches.length == 1) {
                // Under a header of one cell, a comma is part of the number.
                CsvPreview split = line.cells().size() == 1 ? CsvPreview.of(top, CsvPreview.NO_DELIMITER) : grid;
                return new CsvColumn(split, matches[0], line.number() + 1, line.cells());
            }
        }
        return null;
    }

    /** With no column named, just one may hold anything, or just one be called a latency. */
    private static CsvColumn unnamed(String top, CsvPreview table, SampleFileOptions options) {
        CsvPreview whole = CsvPreview.of(top, CsvPreview.NO_DELIMITER);
        boolean numberPerLine = whole.data().stream().allMatch(line -> NumberParser.isNumber(line.cell(0)));
        Line header = table.header();
        if (table.width() <= 1
                || (numberPerLine && (header == null || header.cells().size() == 1))) {
            return fromFirstNumber(whole, 0);
        }
        int[] used = IntStream.range(0, table.width())
                .filter(index ->
                        table.data().stream().anyMatch(line -> !line.cell(index).isEmpty()))
                .toArray();
        if (used.length == 1) {
            return fromFirstNumber(table, used[0]);
        }
        Optional<String> name = header == null ? Optional.empty() : FileLayout.latencyAmong(header.cells());
        if (header == null || name.isEmpty()) {
            throw new IllegalArgumentException(
                    "it has several columns; pick one with " + options.spell("column", "NAME") + "; " + choices(table));
        }
        return new CsvColumn(table, header.cells().indexOf(name.get()), header.number() + 1, header.cells());
    }

    private static CsvColumn fromFirstNumber(CsvPreview grid, int index) {
        Predicate<String> isValue = grid.data().stream().anyMatch(line -> NumberParser.isTerseNumber(line.cell(index)))
                ? NumberParser::isTerseNumber
                : NumberParser::isNumber;
        List<String> names = List.of();
        for (Line line : grid.lines()) {
            // A mistyped number is data, so that it is refused and not taken for a title.
            String cell = line.cell(index);
            if (cell.matches("[-+.]?\\p{Nd}\\S*") || NumberParser.isPlaceholder(cell) || isValue.test(cell)) {
                return new CsvColumn(grid, index, line.number(), names);
            }
            names = line.cells();
        }
        throw new IllegalArgumentException("it has no numbers in its first " + CsvPreview.TOP_LINES
                + " lines, and is in no known format; give it one number a line, or give a pattern that finds them");
    }

    private static String choices(CsvPreview table) {
        Line header = table.header();
        return header == null
                ? "it has no header, so give a number from 1 to " + Math.max(1, table.width())
                : "its columns are " + String.join(", ", header.cells());
    }
}
