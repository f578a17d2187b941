package dev.hedgerow.dispatcher.content;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import dev.hedgerow.config.FieldPointer;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufInputStream;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Replaces the values at some pointers in a JSON document, and leaves every other byte as it was. */
public final class JsonFieldReplacer {
    /** It reads only UTF-8, where it knows each token's offset in bytes. Python writes NaN, so that is taken for a number. */
    private static final JsonFactory JSON = JsonFactory.builder()
            .disable(JsonFactory.Feature.CHARSET_DETECTION)
            .disable(JsonFactory.Feature.INTERN_FIELD_NAMES)
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .build();

    private static final int BYTE_ORDER_MARK = 0xEFBBBF;
    private static final int BYTE_ORDER_MARK_BYTES = 3;
    /** A body is looked at again for each part that arrives, so a longer run of blanks is taken for the start of JSON. */
    private static final int MAX_SCANNED_BLANKS = 256;
    /** A field may be given many times. Past this many replacements a document is left alone, so that it cannot swell. */
    private static final int MAX_REPLACEMENTS = 64;

    /** A place in a document to which some pointer leads, or through which it passes. */
    private static final class Place {
        final Map<String, Place> below = new HashMap<>();
        byte @Nullable [] replacement;
    }

    /** The bytes from {@code start} up to {@code end}, and what takes their place. */
    private record Edit(int start, int end, ByteBuf replacement) {}

    private final Place root = new Place();

    /** Makes a replacer that puts each JSON text at its pointer. */
    public JsonFieldReplacer(Map<FieldPointer, String> fields) {
        fields.forEach((pointer, json) -> {
            Place place = root;
            for (String step : pointer.steps()) {
                place = place.below.computeIfAbsent(step, name -> new Place());
            }
            place.replacement = json.getBytes(UTF_8);
        });
    }

    /** Whether a body that starts with these bytes may be a JSON object or array. */
    public static boolean mayBeDocument(ByteBuf start) {
        int skipped = markBytes(start);
        int first = start.forEachByte(
                start.readerIndex() + skipped,
                Math.min(start.readableBytes() - skipped, MAX_SCANNED_BLANKS),
                next -> next == ' ' || next == '\t' || next == '\n' || next == '\r');
        return first < 0
                || start.getByte(first) == '{'
                || start.getByte(first) == '['
                || (start.readableBytes() < BYTE_ORDER_MARK_BYTES && start.getByte(first) < 0);
    }

    /**
     * Returns the body with its fields replaced, in a buffer that shares the unchanged bytes and that the caller must
     * release. Returns null if the body has none of the fields, or is not JSON.
     */
    public @Nullable ByteBuf replaceIn(ByteBuf body) {
        int markBytes = markBytes(body);
        List<Edit> edits = new ArrayList<>();
        InputStream document = new ByteBufInputStream(body.slice().skipBytes(markBytes));
        try (JsonParser parser = JSON.createParser(document)) {
            if (parser.nextToken() != null) {
                visit(parser, root, markBytes, edits);
            }
        } catch (IOException notJson) {
            return null;
        }
        if (edits.isEmpty()) {
            return null;
        }
        List<ByteBuf> parts = new ArrayList<>();
        int done = 0;
        for (Edit edit : edits) {
            parts.add(body.retainedSlice(body.readerIndex() + done, edit.start - done));
            parts.add(edit.replacement);
            done = edit.end;
        }
        parts.add(body.retainedSlice(body.readerIndex() + done, body.readableBytes() - done));
        return Unpooled.wrappedBuffer(parts.size(), parts.toArray(ByteBuf[]::new));
    }

    /** Reads the value at which the parser stands, and notes the edits within it. The parser began at {@code offset}. */
    private static void visit(JsonParser parser, @Nullable Place place, int offset, List<Edit> edits)
            throws IOException {
        if (place == null) {
            parser.skipChildren();
        } else if (place.replacement != null) {
            if (edits.size() == MAX_REPLACEMENTS) {
                throw new IOException("a field is given too often");
            }
            int start = offset + (int) parser.currentTokenLocation().getByteOffset();
            parser.skipChildren().finishToken();
            int end = offset + (int) parser.currentLocation().getByteOffset();
            edits.add(new Edit(start, end, Unpooled.wrappedBuffer(place.replacement)));
        } else if (parser.currentToken() == JsonToken.START_OBJECT) {
            for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
                parser.nextToken();
                visit(parser, place.below.get(name), offset, edits);
            }
        } else if (parser.currentToken() == JsonToken.START_ARRAY) {
            for (int index = 0; parser.nextToken() != JsonToken.END_ARRAY; index++) {
                visit(parser, place.below.get(Integer.toString(index)), offset, edits);
            }
        }
    }

    private static int markBytes(ByteBuf body) {
        boolean hasMark = body.readableBytes() >= BYTE_ORDER_MARK_BYTES
                && body.getUnsignedMedium(body.readerIndex()) == BYTE_ORDER_MARK;
        return hasMark ? BYTE_ORDER_MARK_BYTES : 0;
    }
}
