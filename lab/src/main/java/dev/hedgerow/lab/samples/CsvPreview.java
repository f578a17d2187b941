package dev.hedgerow.lab.samples;

import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.dataformat.csv.CsvFactory;
import com.fasterxml.jackson.dataformat.csv.CsvParser;
import com.fasterxml.jackson.dataformat.csv.CsvSchema;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The top of a table, split at one delimiter. */
record CsvPreview(char delimiter, List<Line> lines) {
    static final char NO_DELIMITER = '\u001f';

    /** Titles and the header must lie within so many lines. */
    static final int TOP_LINES = 50;

    private static final CsvFactory CSV = new CsvFactory().enable(CsvParser.Feature.TRIM_SPACES);

    record Line(long number, List<String> cells) {
        String cell(int index) {
            return index < cells.size() ? cells.get(index) : "";
        }

        /** A table may also have a column called #, or ids such as #12. */
        boolean isComment() {
            return cell(0).startsWith("# ")
                    || (cell(0).startsWith("#") && filled() == 1 && !NumberParser.isPlaceholder(cell(0)));
        }

        int filled() {
            return cells.size() - Collections.frequency(cells, "");
        }
    }

    static CsvPreview of(String top, char delimiter) {
        List<Line> lines = new ArrayList<>();
        try {
            scan(new StringReader(top), delimiter, line -> lines.add(line) && lines.size() < TOP_LINES);
        } catch (IOException e) {
            // Quoted cells do not parse under the wrong delimiter. Under the right one, reading the whole reports this.
            return new CsvPreview(delimiter, lines);
        }
        return new CsvPreview(delimiter, lines);
    }

    /** Gives the lines that are neither empty nor comments, for as long as {@code more} wants them. */
    static void scan(Reader text, char delimiter, Predicate<Line> more) throws IOException {
        try (CsvParser parser = CSV.createParser(text)) {
            parser.setSchema(CsvSchema.emptySchema().withColumnSeparator(delimiter));
            while (parser.nextToken() != null) {
                int number = 0;
                List<String> cells = new ArrayList<>();
                while (parser.nextToken() == JsonToken.VALUE_STRING) {
                    number = cells.isEmpty() ? parser.currentTokenLocation().getLineNr() : number;
                    cells.add(parser.getText().replace('\u00a0', ' ').strip());
                }
                Line line = new Line(number, cells);
                if (line.filled() > 0 && !line.isComment() && !more.test(line)) {
                    return;
                }
            }
        }
    }

    /** The last lines are data, whatever titles stand above them, but for a note at the very end. */
    List<Line> data() {
        int end = lines.size();
        if (end > 2
                && lines.get(end - 1).cells.size() == 1
                && !NumberParser.isNumber(lines.get(end - 1).cell(0))) {
            end--;
        }
        return lines.subList(end / 2, end);
    }

    int width() {
        return data().stream().mapToInt(line -> line.cells.size()).min().orElse(0);
    }

    /** The fullest of the lines above the first number. A title with a number in it does not count as that. */
    @Nullable
    Line header() {
        int leastFilled = data().stream().mapToInt(Line::filled).min().orElse(0);
        return lines.stream()
                .takeWhile(line ->
                        line.filled() < leastFilled || line.cells.stream().noneMatch(NumberParser::isNumber))
                .filter(line -> line.cells.stream().noneMatch(NumberParser::isNumber))
                .reduce((a, b) -> b.filled() >= a.filled() ? b : a)
                .orElse(null);
    }
}
