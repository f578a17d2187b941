package dev.hedgerow.dispatcher.content;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.async.ByteArrayFeeder;
import dev.hedgerow.config.FieldPointer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the values at one pointer in a JSON object or array as that arrives, and builds no tree of it. It must be closed.
 *
 * <p>It also notes what would let a server read the document differently: a name on the way to the pointer that comes twice,
 * or in another letter case, which Go's parser accepts, and anything after the document's end.
 */
public final class JsonFieldScanner implements ByteSink, AutoCloseable {
    /** Names are not pooled, because a pool would keep clients' names for good. Callers bound the length of a document. */
    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxNumberLength(Integer.MAX_VALUE)
                    .maxStringLength(Integer.MAX_VALUE)
                    .build())
            .build();

    /** An open object or array on the way to the pointer. */
    private static final class Level {
        private final boolean isArray;
        private final String step;

        private int elementCount;
        private boolean hadStep;
        /** Whether the object's latest name is the pointer's step. */
        private boolean isAtStep;

        Level(boolean isArray, String step) {
            this.isArray = isArray;
            this.step = step;
        }

        /** Counts the value that starts now, and returns whether the pointer leads to it or into it. */
        boolean takeValue() {
            return isArray ? step.equals(Integer.toString(elementCount++)) : isAtStep;
        }
    }

    private final List<String> steps;
    private final boolean allowsBatch;
    private final List<Level> levels = new ArrayList<>();
    private final Set<String> texts = new HashSet<>();

    /** Null before the first byte. */
    private @Nullable JsonParser parser;
    /** How many objects and arrays are open, not counting a batch's own. */
    private int depth;

    private int callCount;
    private int callsWithValue;
    private boolean callHasValue;
    private boolean hasStructure;
    private boolean isAmbiguous;
    private boolean isBatch;
    private boolean isComplete;
    private boolean isClosed;
    /** The bytes that came since the last whole token, which the parser holds. */
    private int pendingBytes;

    /**
     * Makes a scanner.
     *
     * @param allowsBatch whether the pointer applies to each element of an array, unless it starts with an index itself
     */
    public JsonFieldScanner(FieldPointer pointer, boolean allowsBatch) {
        steps = pointer.steps();
        this.allowsBatch = allowsBatch && !steps.get(0).chars().allMatch(Character::isDigit);
    }

    /** Whether a document can start with this byte. It may be white space, or the first of a byte order mark. */
    public static boolean mayStartWith(byte first) {
        return first == '{' || first == '[' || first == (byte) 0xef || " \t\r\n".indexOf(first) >= 0;
    }

    @Override
    public void accept(byte[] bytes, int start, int end) {
        if (isClosed || start == end) {
            return;
        }
        if (parser == null && !mayStartWith(bytes[start])) {
            close();
            return;
        }
        try {
            JsonParser open = parser == null ? JSON.createNonBlockingByteArrayParser() : parser;
            parser = open;
            pendingBytes += end - start;
            ((ByteArrayFeeder) open.getNonBlockingInputFeeder()).feedInput(bytes, start, end);
            readTokens(open, end - start);
        } catch (IOException notJson) {
            stopAtUnexpectedInput();
        }
    }

    /** Is told that no more bytes will come, which shows whether a last few are the start of something else. */
    public void endOfInput() {
        if (parser != null && !isClosed) {
            try {
                parser.getNonBlockingInputFeeder().endOfInput();
                readTokens(parser, 0);
            } catch (IOException notJson) {
                stopAtUnexpectedInput();
            }
        }
        close();
    }

    /** Whether the document's first token has come. */
    public boolean hasBegun() {
        return callCount > 0 || isBatch;
    }

    /** Whether the document has ended, or has turned out to be no JSON object or array. */
    public boolean isDecided() {
        return isComplete || isClosed;
    }

    /** The values of a whole document, and otherwise {@link FieldValues#UNKNOWN}. */
    public FieldValues values() {
        if (!isComplete) {
            return FieldValues.UNKNOWN;
        }
        return new FieldValues(texts, hasStructure, callCount > 0 && callsWithValue == callCount, isAmbiguous, isBatch);
    }

    /** About the memory that the parser takes for a long string, in which each byte becomes a character of two. */
    public long heldBytes() {
        return isClosed ? 0 : 2L * pendingBytes;
    }

    @Override
    public void close() {
        isClosed = true;
        if (parser != null) {
            try {
                parser.close();
            } catch (IOException e) {
                throw new UncheckedIOException("a parser without a source has nothing to close", e);
            }
        }
    }

    private void readTokens(JsonParser open, int partBytes) throws IOException {
        while (!isClosed) {
            JsonToken token = open.nextToken();
            if (token == null || token == JsonToken.NOT_AVAILABLE) {
                return;
            }
            pendingBytes = partBytes;
            boolean isFirst = !hasBegun();
            if (isComplete || (isFirst && !token.isStructStart())) {
                stopAtUnexpectedInput();
            } else if (isFirst && allowsBatch && token == JsonToken.START_ARRAY) {
                isBatch = true;
            } else if (token == JsonToken.FIELD_NAME) {
                readName(open.currentName());
            } else if (token.isStructEnd()) {
                endStructure();
            } else {
                startValue(open, token);
            }
        }
    }

    private void readName(String name) {
        if (levels.size() == depth) {
            Level level = levels.get(depth - 1);
            level.isAtStep = name.equals(level.step);
            isAmbiguous |= level.isAtStep ? level.hadStep : name.equalsIgnoreCase(level.step);
            level.hadStep |= level.isAtStep;
        }
    }

    private void startValue(JsonParser open, JsonToken token) throws IOException {
        if (depth == 0) {
            callCount++;
            callHasValue = false;
        }
        if (depth == 0 || (levels.size() == depth && levels.get(depth - 1).takeValue())) {
            if (depth == steps.size()) {
                noteValue(open, token);
            } else if (token.isStructStart()) {
                levels.add(new Level(token == JsonToken.START_ARRAY, steps.get(depth)));
            }
        }
        depth += token.isStructStart() ? 1 : 0;
    }

    private void noteValue(JsonParser open, JsonToken token) throws IOException {
        if (token == JsonToken.VALUE_NULL) {
            return;
        }
        callsWithValue += callHasValue ? 0 : 1;
        callHasValue = true;
        if (token.isStructStart()) {
            hasStructure = true;
        } else {
            texts.add(open.getText());
        }
    }

    private void endStructure() {
        if (depth == 0) {
            // Only a batch's own array closes at this depth.
            isComplete = true;
            return;
        }
        if (levels.size() == depth) {
            levels.remove(depth - 1);
        }
        depth--;
        isComplete = depth == 0 && !isBatch;
    }

    private void stopAtUnexpectedInput() {
        isAmbiguous = true;
        close();
    }
}
