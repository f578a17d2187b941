package dev.hedgerow.config;

import java.util.List;
import java.util.stream.Stream;

/**
 * A JSON Pointer (RFC 6901) to a field or an element within a document.
 *
 * @param text the pointer as it was written
 * @param steps the name or index at each level, with the escapes undone. There is at least one
 */
public record FieldPointer(String text, List<String> steps) {
    public FieldPointer {
        steps = List.copyOf(steps);
    }

    /** Parses a pointer, or throws an {@link IllegalArgumentException} that says how to write one. */
    public static FieldPointer parse(String text) {
        if (!text.startsWith("/") || text.matches("(?s).*~(?![01]).*")) {
            throw new IllegalArgumentException("'" + text + "' is not a JSON Pointer to a field; write one such as"
                    + " /method or /params/0/to, with ~0 for a ~ and ~1 for a / within a name");
        }
        return new FieldPointer(
                text,
                Stream.of(text.substring(1).split("/", -1))
                        .map(step -> step.replace("~1", "/").replace("~0", "~"))
                        .toList());
    }
}
