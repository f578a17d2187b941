package dev.hedgerow.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.netty.handler.codec.http2.Http2Error;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A frame that a {@link RawHttp2Connection} has received.
 *
 * @param payload has one character for each byte
 * @param fields the decoded fields of a HEADERS frame and its continuations, each as {@code name: value}
 */
public record RawHttp2Frame(Type type, boolean endsStream, String payload, List<String> fields) {
    /** The types of RFC 9113, in the order of their codes. */
    public enum Type {
        DATA,
        HEADERS,
        PRIORITY,
        RST_STREAM,
        SETTINGS,
        PUSH_PROMISE,
        PING,
        GOAWAY,
        WINDOW_UPDATE,
        CONTINUATION;

        @SuppressWarnings("EnumOrdinal") // The order is that of the codes.
        public int code() {
            return ordinal();
        }

        @SuppressWarnings("EnumOrdinal") // The order is that of the codes.
        static Type of(int code) {
            return values()[code];
        }
    }

    /** Returns the values of the fields with this name, joined by "|", or null if there are none. */
    public @Nullable String get(String name) {
        return new RawHttpConnection.Message("", fields, "", List.of()).get(name);
    }

    /** The code of an RST_STREAM or a GOAWAY, and null for any other frame. */
    public @Nullable Http2Error error() {
        return switch (type) {
            case RST_STREAM -> Http2Error.valueOf(intAt(0));
            case GOAWAY -> Http2Error.valueOf(intAt(4));
            default -> null;
        };
    }

    /** The last stream that a GOAWAY includes. */
    public int lastStreamId() {
        return intAt(0);
    }

    private int intAt(int offset) {
        return ByteBuffer.wrap(payload.getBytes(ISO_8859_1)).getInt(offset);
    }
}
