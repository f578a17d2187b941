package dev.hedgerow.lab.samples;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Reads a JSON object a line. A field inside another is named by its path, as in {@code data.value}. */
final class JsonLinesReader {
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .build();
    private static final String NGINX_COLUMN = "request_time";

    private JsonLinesReader() {}

    static boolean fits(PreviewedText input) {
        List<String> lines = input.topLines();
        return 2 * lines.stream().filter(line -> !flatten(line).isEmpty()).count() >= lines.size();
    }

    static ParsedLog read(PreviewedText input, SampleFileOptions options) throws IOException {
        List<Map<String, String>> objects =
                input.topLines().stream().map(JsonLinesReader::flatten).toList();
        List<String> names = objects.stream()
                .flatMap(object -> object.keySet().stream())
                .distinct()
                .toList();
        Optional<ToolFormat> tool = ToolFormat.of(names);
        String column = column(
                names,
                objects,
                tool.map(known -> known.column(options.column(), names)).orElse(options.column()),
                options);
        List<LoggedRequest> top =
                objects.stream().map(object -> row(0, object, column)).toList();
        ToolFormat.Selection selection = tool.map(known -> known.select(column, options.column(), top))
                .orElse(new ToolFormat.Selection(
                        isNginx(column, objects)
                                ? new FileLayout("nginx", column, DurationUnit.SECOND, true)
                                : new FileLayout("JSON lines", column, null, RequestField.hasHttpStatuses(top)),
                        row -> true));
        ParsedLogBuilder requests = new ParsedLogBuilder(selection.layout(), options.withDecimalPoint());
        input.forEachLine((line, number) -> {
            LoggedRequest row = row(number, flatten(line), column);
            if (selection.rows().test(row)) {
                requests.addIfTimed(row);
            }
        });
        return requests.finish();
    }

    private static String column(
            List<String> names, List<Map<String, String>> objects, @Nullable String wanted, SampleFileOptions options) {
        if (wanted != null) {
            return spelled(wanted, names)
                    .orElseThrow(() -> new IllegalArgumentException(
                            "it has no field '" + wanted + "'; its fields are " + String.join(", ", names)));
        }
        List<String> numeric = names.stream()
                .filter(name ->
                        objects.stream().anyMatch(object -> NumberParser.isNumber(object.getOrDefault(name, ""))))
                .toList();
        Optional<String> plain = spelled(NGINX_COLUMN, numeric)
                .filter(name -> isNginx(name, objects))
                .or(() -> FileLayout.latencyAmong(numeric));
        if (plain.isPresent()) {
            return plain.get();
        }
        if (names.size() == 1) {
            return names.get(0);
        }
        String fix = spelled("remote_addr", names).isPresent()
                ? "add '\"request_time\":$request_time' to nginx's log_format, or pick a field with "
                : "pick one with ";
        throw new IllegalArgumentException("no one field is clearly the latency; " + fix
                + options.spell("column", "NAME") + "; its fields are " + String.join(", ", names));
    }

    private static Optional<String> spelled(String wanted, List<String> names) {
        return names.stream()
                .filter(name -> RequestField.key(name).equals(RequestField.key(wanted)))
                .findFirst();
    }

    /** Others use these names too, and for other units. nginx always writes three decimals. */
    private static boolean isNginx(String column, List<Map<String, String>> objects) {
        return RequestField.key(column).matches("requesttime|upstream(response|header)time")
                && objects.stream()
                        .map(object -> object.getOrDefault(column, ""))
                        .allMatch(value -> value.matches("-?|\\d+\\.\\d{3}([, ].*)?"));
    }

    private static LoggedRequest row(long line, Map<String, String> object, String column) {
        Map<String, String> byKey = new HashMap<>();
        object.forEach((path, value) -> {
            // A field at the top level comes before one of the same name further in.
            String key = RequestField.key(path.substring(path.lastIndexOf('.') + 1));
            if (!path.equals(column) && (!path.contains(".") || !byKey.containsKey(key))) {
                byKey.put(key, value);
            }
        });
        return new LoggedRequest(
                line, NginxLogReader.lastAttempt(object.getOrDefault(column, "")), field -> field.find(byKey));
    }

    /** The values that are not in lists, as written. Empty if the line is not a whole object. */
    private static Map<String, String> flatten(String line) {
        Map<String, String> fields = new LinkedHashMap<>();
        try (JsonParser parser = JSON.createParser(line)) {
            if (line.startsWith("{") && parser.nextToken() == JsonToken.START_OBJECT) {
                flatten(parser, "", fields);
            }
            return fields;
        } catch (IOException e) {
            return Map.of();
        }
    }

    private static void flatten(JsonParser parser, String prefix, Map<String, String> fields) throws IOException {
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            JsonToken token = parser.nextToken();
            if (token == JsonToken.START_OBJECT) {
                flatten(parser, prefix + name + ".", fields);
            } else if (token == JsonToken.START_ARRAY) {
                parser.skipChildren();
            } else if (token != JsonToken.VALUE_NULL) {
                fields.put(prefix + name, parser.getText().strip());
            }
        }
    }
}
