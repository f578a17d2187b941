package dev.hedgerow.lab.samples;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One column of a text table whose delimiter, header and first row had to be worked out. */
final class Column {
    /** Titles and the header must lie within so many rows. */
    private static final int HEAD_ROWS = 50;

    private static final char NO_DELIMITER = '\u001f';
    private static final String DELIMITERS = "\t;|,";
    private static final CsvFactory CSV = new CsvFactory().enable(CsvParser.Feature.TRIM_SPACES);

    /** A value, and the first cell of its row. */
    record Cell(int line, String text, String rowLabel) {
        IllegalArgumentException fault(String what) {
            return new IllegalArgumentException("line " + line + ": " + what);
        }
    }

    private record Row(int line, List<String> cells) {
        String cell(int index) {
            return index < cells.size() ? cells.get(index) : "";
        }

        /** A table may also have a column called #, or ids such as #12. */
        boolean isComment() {
            return cell(0).startsWith("# ") || (cell(0).startsWith("#") && filled() == 1);
        }

        long filled() {
            return cells.stream().filter(cell -> !cell.isEmpty()).count();
        }
    }

    /** The top of the file, split at one delimiter. */
    private record Head(char delimiter, List<Row> rows) {
        /** The last rows are data, whatever titles stand above them. */
        int width() {
            return rows.subList(rows.size() / 2, rows.size()).stream()
                    .mapToInt(row -> row.cells.size())
                    .min()
                    .orElse(0);
        }
    }

    private final String text;
    private final char delimiter;
    private final int index;
    private final int firstLine;
    private final String header;

    private Column(String text, char delimiter, int index, int firstLine, String header) {
        this.text = text;
        this.delimiter = delimiter;
        this.index = index;
        this.firstLine = firstLine;
        this.header = header;
    }

    static Column locate(String text, @Nullable String wanted) {
        if (text.isBlank()) {
            throw new IllegalArgumentException("it is empty; give it one number a line");
        }
        List<Head> heads = DELIMITERS
                .chars()
                .mapToObj(delimiter -> head(text, (char) delimiter))
                .toList();
        // Decimal commas split rows too, so a comma counts only where nothing else does.
        Head table =
                heads.stream().filter(head -> head.width() > 1).findFirst().orElseGet(() -> head(text, NO_DELIMITER));
        if (wanted == null) {
            return only(text, table);
        }
        for (Head head : Stream.concat(Stream.of(table), heads.stream()).toList()) {
            Column named = named(text, head, wanted);
            if (named != null) {
                return named;
            }
        }
        if (wanted.matches("[1-9]\\d{0,3}") && Integer.parseInt(wanted) <= table.width()) {
            return fromFirstNumber(text, table, Integer.parseInt(wanted) - 1);
        }
        throw new IllegalArgumentException("it has no column '" + wanted + "'; " + choices(table));
    }

    /** Empty if there is none. */
    String header() {
        return header;
    }

    /** Files that were joined repeat their header, and that is no value. */
    void forEach(Consumer<Cell> action) {
        try {
            scan(text, delimiter, row -> {
                if (row.line >= firstLine
                        && (header.isEmpty() || !row.cell(index).equals(header))) {
                    action.accept(new Cell(row.line, row.cell(index), index == 0 ? "" : row.cell(0)));
                }
                return true;
            });
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException(
                    "line " + e.getLocation().getLineNr() + ": it is not valid CSV; check the quotes", e);
        }
    }

    private static @Nullable Column named(String text, Head head, String wanted) {
        for (Row row : head.rows) {
            int[] matches = IntStream.range(0, row.cells.size())
                    .filter(index -> row.cell(index).equalsIgnoreCase(wanted) && !Numbers.isNumber(wanted))
                    .toArray();
            if (matches.length > 1) {
                throw new IllegalArgumentException(
                        "line " + row.line + ": several columns are called '" + wanted + "'; give column= a number");
            }
            if (matches.length == 1) {
                // Under a header of one cell, a comma is part of the number.
                char delimiter = row.cells.size() == 1 ? NO_DELIMITER : head.delimiter;
                return new Column(text, delimiter, matches[0], row.line + 1, row.cell(matches[0]));
            }
        }
        return null;
    }

    /** With no column named, just one may hold anything. */
    private static Column only(String text, Head table) {
        Head whole = head(text, NO_DELIMITER);
        boolean numberPerLine = whole.rows.subList(whole.rows.size() / 2, whole.rows.size()).stream()
                .allMatch(row -> Numbers.isNumber(row.cell(0)));
        Row header = headerOf(table);
        if (table.width() <= 1 || (numberPerLine && (header == null || header.cells.size() == 1))) {
            return fromFirstNumber(text, whole, 0);
        }
        List<Row> data = table.rows.subList(table.rows.size() / 2, table.rows.size());
        int[] used = IntStream.range(0, table.width())
                .filter(index -> data.stream().anyMatch(row -> !row.cell(index).isEmpty()))
                .toArray();
        if (used.length != 1) {
            throw new IllegalArgumentException(
                    "it has several columns; pick one, as in samples(FILE, column=NAME); " + choices(table));
        }
        return fromFirstNumber(text, table, used[0]);
    }

    private static Column fromFirstNumber(String text, Head head, int index) {
        String header = "";
        for (Row row : head.rows) {
            // What begins like a number is data even if it is mistyped, so that it is refused and not taken for a
            // title.
            if (row.cell(index).matches("[-+.]?\\d\\S*") || Numbers.isNumber(row.cell(index))) {
                return new Column(text, head.delimiter, index, row.line, header);
            }
            header = row.cell(index);
        }
        throw new IllegalArgumentException("it has no numbers in its first " + HEAD_ROWS
                + " lines; give it one number a line, or name a CSV column");
    }

    private static String choices(Head table) {
        Row header = headerOf(table);
        return header == null
                ? "it has no header, so give a number from 1 to " + Math.max(1, table.width())
                : "its columns are " + String.join(", ", header.cells);
    }

    /** The fullest of the rows above the first number. */
    private static @Nullable Row headerOf(Head table) {
        return table.rows.stream()
                .takeWhile(row -> row.cells.stream().noneMatch(Numbers::isNumber))
                .reduce((a, b) -> b.filled() >= a.filled() ? b : a)
                .orElse(null);
    }

    private static Head head(String text, char delimiter) {
        List<Row> rows = new ArrayList<>();
        try {
            scan(text, delimiter, row -> rows.add(row) && rows.size() < HEAD_ROWS);
        } catch (JsonProcessingException e) {
            // Quoted cells do not parse under the wrong delimiter. Under the right one, forEach reports this.
            return new Head(delimiter, rows);
        }
        return new Head(delimiter, rows);
    }

    private static void scan(String text, char delimiter, Predicate<Row> more) throws JsonProcessingException {
        try (CsvParser parser = CSV.createParser(text)) {
            parser.setSchema(CsvSchema.emptySchema().withColumnSeparator(delimiter));
            while (parser.nextToken() != null) {
                int line = 0;
                List<String> cells = new ArrayList<>();
                while (parser.nextToken() == JsonToken.VALUE_STRING) {
                    line = cells.isEmpty() ? parser.currentTokenLocation().getLineNr() : line;
                    cells.add(parser.getText().replace('\u00a0', ' ').strip());
                }
                Row row = new Row(line, cells);
                if (row.filled() > 0 && !row.isComment() && !more.test(row)) {
                    return;
                }
            }
        } catch (JsonProcessingException e) {
            throw e;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
