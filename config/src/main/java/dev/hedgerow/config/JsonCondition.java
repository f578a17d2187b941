package dev.hedgerow.config;

import java.util.Set;

/**
 * A test of one field of a JSON document.
 *
 * @param values the texts of the strings, numbers and booleans that pass. If it is empty, every value but null passes
 */
public record JsonCondition(FieldPointer pointer, Set<String> values) {
    public JsonCondition {
        values = Set.copyOf(values);
    }
}
