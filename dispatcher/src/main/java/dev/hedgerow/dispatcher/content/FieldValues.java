package dev.hedgerow.dispatcher.content;

import java.util.Collections;
import java.util.Set;

/**
 * What a JSON document holds at one pointer. A batch has a value for each of its calls, and a null counts as no value.
 *
 * @param texts the strings, numbers and booleans, as text
 * @param hasStructure whether some value is an object or an array
 * @param isInEveryCall whether the document has a value, or is a batch in which every call has one
 * @param isAmbiguous whether another reader might find other values
 * @param isBatch whether the document is an array of calls
 */
public record FieldValues(
        Set<String> texts, boolean hasStructure, boolean isInEveryCall, boolean isAmbiguous, boolean isBatch) {
    /** The values of a body that is known to have none. */
    public static final FieldValues ABSENT = new FieldValues(Set.of(), false, false, false, false);
    /** The values of a body that could not be read as JSON. */
    public static final FieldValues UNKNOWN = new FieldValues(Set.of(), false, false, true, false);

    /** Whether every call has a value, and all values are among these. An empty set allows any value. */
    public boolean areAllIn(Set<String> allowed) {
        return isInEveryCall && (allowed.isEmpty() || (!hasStructure && allowed.containsAll(texts)));
    }

    /** Whether a server might find one of these values in some call. A lax one may take {@code ["a"]} for {@code "a"}. */
    public boolean mayInclude(Set<String> values) {
        return isAmbiguous || hasStructure || !Collections.disjoint(values, texts);
    }
}
