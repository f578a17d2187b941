package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.http.HttpDecoderConfig;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.AsciiString;
import java.util.Iterator;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The pieces of HTTP/1.1 that requests and responses share. Netty's decoders read messages, but they are written here,
 * because a proxy must state each message's framing itself, whatever fields came with it.
 */
final class Http1Syntax {
    static final int MAX_LINE_BYTES = 16 << 10;
    static final int MAX_HEADER_BYTES = 64 << 10;
    /** The first size of a head's buffer. It is enough for most heads, and grows for the rest. */
    static final int HEAD_BYTES = 1024;
    /** How much may wait to be written before a stream stops being writable, and how little before it is again. */
    static final WriteBufferWaterMark WATER_MARKS = new WriteBufferWaterMark(32 << 10, 64 << 10);

    static final AsciiString CRLF = AsciiString.cached("\r\n");
    static final AsciiString CHUNKED_FIELD = AsciiString.cached("Transfer-Encoding: chunked\r\n");
    static final AsciiString WEBSOCKET_FIELDS = AsciiString.cached("Connection: upgrade\r\nUpgrade: websocket\r\n");

    // Two bytes are written faster as one number than as text.
    private static final int COLON_AND_SPACE = ':' << 8 | ' ';
    private static final int END_OF_LINE = '\r' << 8 | '\n';

    private Http1Syntax() {}

    static HttpDecoderConfig decoderConfig() {
        return new HttpDecoderConfig()
                .setMaxInitialLineLength(MAX_LINE_BYTES)
                .setMaxHeaderSize(MAX_HEADER_BYTES)
                .setMaxChunkSize(Integer.MAX_VALUE);
    }

    static boolean isHttp10(HttpMessage message) {
        return message.protocolVersion().equals(HttpVersion.HTTP_1_0);
    }

    static String version(HttpMessage message) {
        return isHttp10(message) ? "1.0" : "1.1";
    }

    static boolean hasCodingOtherThanChunked(HttpHeaders headers) {
        return headers.contains(TRANSFER_ENCODING)
                && !HttpHeaderValues.CHUNKED.contentEqualsIgnoreCase(
                        String.join(",", headers.getAll(TRANSFER_ENCODING)));
    }

    /** Whether the text has a character that would end it, or its line, in a request line. */
    static boolean hasSpaceOrControl(String text) {
        for (int index = 0; index < text.length(); index++) {
            if (text.charAt(index) <= ' ' || text.charAt(index) == 0x7f) {
                return true;
            }
        }
        return false;
    }

    /** Writes one byte for each character, which is how the decoders read them, so bytes above 127 pass unchanged. */
    static void writeText(CharSequence text, ByteBuf out) {
        ByteBufUtil.writeAscii(out, text);
    }

    static void writeField(CharSequence name, CharSequence value, ByteBuf out) {
        writeText(name, out);
        out.writeShort(COLON_AND_SPACE);
        writeText(value, out);
        out.writeShort(END_OF_LINE);
    }

    static void writeFields(HttpHeaders headers, ByteBuf out) {
        Iterator<Map.Entry<CharSequence, CharSequence>> fields = headers.iteratorCharSequence();
        while (fields.hasNext()) {
            Map.Entry<CharSequence, CharSequence> field = fields.next();
            writeField(field.getKey(), field.getValue(), out);
        }
    }

    static void writeContentLength(long bytes, ByteBuf out) {
        writeField("Content-Length", Long.toString(bytes), out);
    }

    /**
     * Frames the data as one chunk, and takes ownership of it. It must not be empty, because an empty chunk ends the
     * body.
     */
    static void writeChunk(ByteBuf data, ByteBufAllocator allocator, Consumer<ByteBuf> out) {
        out.accept(bytesOf(Integer.toHexString(data.readableBytes()) + "\r\n", allocator));
        out.accept(data);
        out.accept(bytesOf(CRLF, allocator));
    }

    /** Returns the bytes that end a chunked body. */
    static ByteBuf lastChunk(HttpHeaders trailers, ByteBufAllocator allocator) {
        ByteBuf end = bytesOf("0\r\n", allocator);
        writeFields(trailers, end);
        writeText(CRLF, end);
        return end;
    }

    static ByteBuf bytesOf(CharSequence text, ByteBufAllocator allocator) {
        ByteBuf bytes = allocator.ioBuffer(text.length());
        writeText(text, bytes);
        return bytes;
    }
}
