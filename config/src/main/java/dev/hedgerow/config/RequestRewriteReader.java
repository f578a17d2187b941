package dev.hedgerow.config;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.wire.Url;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the keys {@code host} and {@code replace_json} of a group of backends. */
final class RequestRewriteReader {
    private static final int MAX_JSON_FIELDS = 16;
    private static final Pattern HOST = Pattern.compile("(\\[[0-9A-Fa-f:.]{2,45}]|[\\w.-]{1,253})(:\\d{1,5})?");
    private static final Pattern JSON_LITERAL = Pattern.compile("true|false|-?(0|[1-9]\\d*)(\\.\\d+)?([eE][-+]?\\d+)?");

    private RequestRewriteReader() {}

    /** Returns the Host for the backend at this URL, or null if it is to be the client's. */
    static @Nullable String host(Setting setting, Url url) {
        String host = setting.orElse("client", Setting::text);
        if (host.equals("client")) {
            return null;
        } else if (host.equals("url")) {
            return url.authority();
        } else if (!HOST.matcher(host).matches()) {
            throw setting.fault(
                    "write client, url, or a host's name such as api.example.com, without a scheme or path");
        }
        setting.check(() -> url.withHostOf(host));
        return host;
    }

    /** Returns the JSON text for each pointer. */
    static Map<FieldPointer, String> jsonFields(Setting section) {
        if (section.keys().size() > MAX_JSON_FIELDS) {
            throw section.fault("there are more than " + MAX_JSON_FIELDS + " fields; replace fewer");
        }
        Map<FieldPointer, String> fields = new HashMap<>();
        for (String pointer : section.keys()) {
            Setting value = section.get(pointer);
            FieldPointer parsed = value.check(() -> FieldPointer.parse(pointer));
            for (String other : section.keys()) {
                if (pointer.startsWith(other + "/")) {
                    throw value.fault("this lies within " + other + ", which is replaced as a whole; remove one");
                }
            }
            fields.put(
                    parsed,
                    json(value.require("give the value that the backend is to get")
                            .node()));
        }
        return fields;
    }

    /** Writes a value as JSON. Text is a string, unless it has no quotes and is a number, true or false. */
    private static String json(YamlNode node) {
        if (node instanceof YamlNode.Text text) {
            return !text.quoted() && JSON_LITERAL.matcher(text.text()).matches() ? text.text() : quoted(text.text());
        } else if (node instanceof YamlNode.Items list) {
            return list.items().stream().map(RequestRewriteReader::json).collect(joining(",", "[", "]"));
        } else if (node instanceof YamlNode.Fields map) {
            return map.fields().entrySet().stream()
                    .map(field -> quoted(field.getKey()) + ":" + json(field.getValue()))
                    .collect(joining(",", "{", "}"));
        }
        return "null";
    }

    private static String quoted(String text) {
        StringBuilder json = new StringBuilder("\"");
        text.chars().forEach(c -> {
            if (c < ' ') {
                json.append(String.format("\\u%04x", c));
            } else {
                json.append(c == '"' || c == '\\' ? "\\" : "").append((char) c);
            }
        });
        return json.append('"').toString();
    }
}
