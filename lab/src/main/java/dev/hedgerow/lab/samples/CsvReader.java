package dev.hedgerow.lab.samples;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.hedgerow.config.SampleFileOptions;
import dev.hedgerow.lab.samples.CsvPreview.Line;
import java.io.IOException;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** Reads one number a line, or a column of CSV. Below the header, a row that is no request is refused, not skipped. */
final class CsvReader {
    private static final Pattern SUMMARY_ROW = Pattern.compile("(?i)(grand )?(total|sum|average|mean)s?:?");

    private final CsvColumn column;
    private final Map<RequestField, Integer> fields = new EnumMap<>(RequestField.class);

    private CsvReader(CsvColumn column) {
        this.column = column;
        Map<String, Integer> indexes = new HashMap<>();
        for (int index = 0; index < column.names().size(); index++) {
            if (index != column.index()) {
                indexes.putIfAbsent(RequestField.key(column.names().get(index)), index);
            }
        }
        for (RequestField field : RequestField.values()) {
            Integer index = field.find(indexes);
            if (index != null) {
                fields.put(field, index);
            }
        }
    }

    static ParsedLog read(PreviewedText input, SampleFileOptions options) throws IOException {
        try {
            return new CsvReader(CsvColumn.locate(input.top(), options)).readRows(input, options);
        } catch (IllegalArgumentException e) {
            throw UnsupportedFormats.explain(input)
                    .map(why -> new IllegalArgumentException(why, e))
                    .orElse(e);
        }
    }

    private ParsedLog readRows(PreviewedText input, SampleFileOptions options) throws IOException {
        List<LoggedRequest> top = column.grid().lines().stream()
                .filter(this::isData)
                .map(this::row)
                .toList();
        String format = column.grid().width() > 1 ? "CSV" : "a column of numbers";
        ToolFormat.Selection selection = ToolFormat.of(column.names())
                .map(tool -> tool.select(column.name(), options.column(), top))
                .orElse(new ToolFormat.Selection(
                        new FileLayout(format, column.name(), null, RequestField.hasHttpStatuses(top)), row -> true));
        ParsedLogBuilder requests = new ParsedLogBuilder(selection.layout(), options);
        try {
            CsvPreview.scan(input.whole(), column.grid().delimiter(), line -> {
                LoggedRequest row = row(line);
                if (isData(line) && selection.rows().test(row)) {
                    if (column.index() > 0 && SUMMARY_ROW.matcher(line.cell(0)).matches()) {
                        throw row.fault("this row is a summary ('" + line.cell(0) + "'), not a sample; remove it");
                    }
                    requests.add(row);
                }
                return true;
            });
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException(
                    (e.getLocation() == null ? "" : "line " + e.getLocation().getLineNr() + ": ")
                            + "it is not valid CSV; check the quotes",
                    e);
        }
        return requests.finish();
    }

    /** Files that were joined repeat their header, and that is no value. */
    private boolean isData(Line line) {
        return line.number() >= column.firstLine()
                && (column.name().isEmpty() || !line.cell(column.index()).equals(column.name()));
    }

    private LoggedRequest row(Line line) {
        return new LoggedRequest(line.number(), line.cell(column.index()), field -> {
            Integer index = fields.get(field);
            return index == null ? null : line.cell(index);
        });
    }
}
