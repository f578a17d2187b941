package dev.hedgerow.config;

import static java.util.stream.Collectors.joining;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A YAML value that remembers where it was written. */
public sealed interface YamlNode {
    /**
     * The place where a value was written.
     *
     * @param where the start of an error message: a file and a line, or the override that set the value
     * @param commandLine whether it was typed on the command line, which changes what a relative path means
     */
    record Origin(String where, boolean commandLine) {}

    Origin origin();

    /** A key that is left out, or whose value is null. */
    record Absent(Origin origin) implements YamlNode {}

    /** A scalar, left as it was written. Its key decides whether it is a number, a time or a name. */
    record Text(Origin origin, String text, boolean quoted) implements YamlNode {}

    /** A YAML sequence. */
    record Items(Origin origin, List<YamlNode> items) implements YamlNode {}

    /** A YAML mapping, in the order in which it was written. */
    record Fields(Origin origin, Map<String, YamlNode> fields) implements YamlNode {
        /** Returns a copy with one field replaced, or removed if the value is absent. */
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

    /** Returns the value on one line, as it could be written in a scenario. */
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
