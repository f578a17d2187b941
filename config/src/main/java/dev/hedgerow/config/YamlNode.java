package dev.hedgerow.config;

import static java.util.stream.Collectors.joining;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A YAML value that remembers where it was written. */
public sealed interface YamlNode {
    /** A file and line, or a flag. */
    record Origin(String where, boolean commandLine) {}

    Origin origin();

    record Absent(Origin origin) implements YamlNode {}

    /** Left as written: whether it is a number, a time or a name is up to its key. */
    record Text(Origin origin, String text, boolean quoted) implements YamlNode {}

    record Items(Origin origin, List<YamlNode> items) implements YamlNode {}

    record Fields(Origin origin, Map<String, YamlNode> fields) implements YamlNode {
        /** The same with one field replaced, or removed if the value is absent. */
        Fields with(String key, YamlNode value) {
            Map<String, YamlNode> changed = new LinkedHashMap<>(fields);
            if (value instanceof Absent) {
                changed.remove(key);
            } else {
                changed.put(key, value);
            }
            return new Fields(origin, changed);
        }
    }

    /** On one line, as it could be written in a scenario. */
    default String brief() {
        if (this instanceof Text text) {
            return text.text;
        } else if (this instanceof Items list) {
            return list.items.stream().map(YamlNode::brief).collect(joining(", ", "[", "]"));
        } else if (this instanceof Fields map) {
            return map.fields.entrySet().stream()
                    .map(field -> field.getKey() + ": " + field.getValue().brief())
                    .collect(joining(", ", "{", "}"));
        }
        return "null";
    }
}
