package dev.hedgerow.dispatcher.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.TE;
import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;
import static io.netty.handler.codec.http.HttpHeaderNames.UPGRADE;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.AsciiString;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Header fields, as requests and responses both need them. Netty's decoders read messages. They are written here,
 * because a proxy must state each message's framing itself, whatever fields came with it.
 */
final class Fields {
    static final int MAX_LINE_BYTES = 16 << 10;
    static final int MAX_HEADER_BYTES = 64 << 10;
    /** Enough for most heads. A buffer grows. */
    static final int HEAD_BYTES = 1024;

    static final AsciiString CRLF = AsciiString.cached("\r\n");
    static final AsciiString CHUNKED = AsciiString.cached("Transfer-Encoding: chunked\r\n");
    static final AsciiString WEBSOCKET = AsciiString.cached("Connection: upgrade\r\nUpgrade: websocket\r\n");

    private static final AsciiString COLON = AsciiString.cached(": ");
    private static final AsciiString VIA_1_0 = AsciiString.cached("Via: 1.0 hedgerow\r\n");
    private static final AsciiString VIA_1_1 = AsciiString.cached("Via: 1.1 hedgerow\r\n");
    private static final List<AsciiString> OF_ONE_HOP = List.of(
            CONNECTION,
            AsciiString.cached("keep-alive"),
            AsciiString.cached("proxy-connection"),
            TE,
            UPGRADE,
            TRANSFER_ENCODING,
            CONTENT_LENGTH);

    private Fields() {}

    static HttpDecoderConfig decoding() {
        return new HttpDecoderConfig()
                .setMaxInitialLineLength(MAX_LINE_BYTES)
                .setMaxHeaderSize(MAX_HEADER_BYTES)
                .setMaxChunkSize(Integer.MAX_VALUE);
    }

    static boolean isOld(HttpMessage message) {
        return message.protocolVersion().equals(HttpVersion.HTTP_1_0);
    }

    /** Any coding but chunked alone would be lost when the body is framed anew. */
    static boolean hasOtherCoding(HttpHeaders headers) {
        return headers.contains(TRANSFER_ENCODING)
                && !HttpHeaderValues.CHUNKED.contentEqualsIgnoreCase(
                        String.join(",", headers.getAll(TRANSFER_ENCODING)));
    }

    /** Removes what concerns one connection only (RFC 9110, 7.6.1), and the framing. */
    static void stripHop(HttpHeaders headers) {
        if (headers.contains(CONNECTION)) {
            for (String names : headers.getAll(CONNECTION)) {
                for (String name : names.split(",", -1)) {
                    headers.remove(name.strip());
                }
            }
        }
        for (int index = 0; index < OF_ONE_HOP.size(); index++) {
            headers.remove(OF_ONE_HOP.get(index));
        }
    }

    /** Removes a field, and returns its first value. */
    static @Nullable String take(HttpHeaders headers, AsciiString name) {
        String value = headers.get(name);
        if (value != null) {
            headers.remove(name);
        }
        return value;
    }

    /** The message's own fields, and this proxy's {@code Via}. */
    static void forward(HttpMessage message, ByteBuf out) {
        write(message.headers(), out);
        write(isOld(message) ? VIA_1_0 : VIA_1_1, out);
    }

    static void write(HttpHeaders headers, ByteBuf out) {
        for (Iterator<Map.Entry<CharSequence, CharSequence>> fields = headers.iteratorCharSequence();
                fields.hasNext(); ) {
            Map.Entry<CharSequence, CharSequence> field = fields.next();
            write(field.getKey(), field.getValue(), out);
        }
    }

    static void write(CharSequence name, CharSequence value, ByteBuf out) {
        write(name, out);
        write(COLON, out);
        write(value, out);
        write(CRLF, out);
    }

    static void writeLength(long bytes, ByteBuf out) {
        write("Content-Length", Long.toString(bytes), out);
    }

    /** One byte a character, as the decoders read them, so bytes above 127 pass unchanged. */
    static void write(CharSequence text, ByteBuf out) {
        ByteBufUtil.writeAscii(out, text);
    }
}
