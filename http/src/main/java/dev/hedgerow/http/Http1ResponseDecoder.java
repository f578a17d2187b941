package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.DecoderResult;
import io.netty.handler.codec.PrematureChannelClosureException;
import io.netty.handler.codec.http.DefaultHttpHeadersFactory;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeadersFactory;
import io.netty.handler.codec.http.HttpMessage;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2FrameTypes;
import io.netty.util.AsciiString;
import java.net.ProtocolException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads responses as leniently as other proxies do. It accepts lines that end in LF alone, a repeated Content-Length,
 * control characters in values, and chunks together with a length. That is safe because a response is framed anew for its
 * client. Requests are read strictly, since another proxy may already have read them in its own way.
 */
final class Http1ResponseDecoder extends HttpResponseDecoder {
    private static final HttpHeadersFactory HEADERS =
            DefaultHttpHeadersFactory.headersFactory().withValueValidator(Http1ResponseDecoder::checkValue);
    private static final byte[] LAST_CHUNK = "0\r\n".getBytes(StandardCharsets.US_ASCII);

    private final BooleanSupplier answersHead;
    /** Reads the body in Netty's place, from the head of a chunked response until its trailers. */
    private @Nullable Http1ChunkReader chunks;

    /** Whether a status line has been read, and the rest of its head has yet to come. */
    private boolean inHead;

    /** Whether the connection's first bytes have been read. */
    private boolean begun;

    private boolean failed;

    /** Makes a decoder that asks {@code answersHead} whether a response is to a HEAD request, and so has no body. */
    Http1ResponseDecoder(BooleanSupplier answersHead) {
        super(Http1Syntax.decoderConfig()
                .setStrictLineParsing(false)
                .setAllowDuplicateContentLengths(true)
                .setUseRfc9112TransferEncoding(false)
                .setHeadersFactory(HEADERS));
        this.answersHead = answersHead;
    }

    /** Says why a response could not be decoded. Netty's own messages quote the response, which may hold secrets. */
    static String describe(Throwable error) {
        String message = Objects.requireNonNullElse(error.getMessage(), "").toLowerCase(Locale.ROOT);
        if (error instanceof ProtocolException) {
            return Objects.requireNonNullElse(error.getMessage(), "");
        } else if (error instanceof PrematureChannelClosureException) {
            return "it closed the connection in the middle of the headers";
        } else if (error instanceof TooLongHttpHeaderException) {
            return "its headers are longer than " + (Http1Syntax.MAX_HEADER_BYTES >> 10) + " KiB";
        } else if (error instanceof TooLongHttpLineException) {
            return "its status line is longer than " + (Http1Syntax.MAX_LINE_BYTES >> 10) + " KiB";
        } else if (message.startsWith("multiple content-length")) {
            return "its Content-Length fields disagree";
        } else if (message.startsWith("content-length")) {
            return "its Content-Length is not a number";
        } else if (message.startsWith("chunked ")) {
            return "its Transfer-Encoding does not end in a single chunked";
        } else if (message.startsWith("no colon")) {
            return "one of its header lines has no colon";
        } else if (message.contains("header")) {
            return "one of its headers has an illegal name or value";
        }
        return "it does not begin with an HTTP/1 status line";
    }

    /** The memory that is held for a line that has not come whole. */
    int bufferedBytes() {
        return internalBuffer().capacity();
    }

    /** Whether the server has sent more than its response. */
    boolean hasLeftovers() {
        return inHead || actualReadableBytes() > 0;
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) throws Exception {
        if (failed) {
            in.skipBytes(in.readableBytes());
        } else if (chunks != null) {
            decodeChunks(context, chunks, in, out);
        } else if (!begun && beginsWithSettingsFrame(in)) {
            failed = true;
            in.skipBytes(in.readableBytes());
            HttpMessage invalid = createInvalidMessage();
            invalid.setDecoderResult(DecoderResult.failure(new ProtocolException(
                    "it speaks HTTP/2; write h2c:// in place of http://, or h2:// in place of https://")));
            out.add(invalid);
        } else {
            begun = true;
            super.decode(context, in, out);
            inHead &= out.isEmpty();
            if (!out.isEmpty()
                    && out.get(out.size() - 1) instanceof HttpResponse head
                    && head.decoderResult().isSuccess()
                    && HttpUtil.isTransferEncodingChunked(head)) {
                beginChunks(head);
            }
        }
    }

    @Override
    protected HttpMessage createMessage(String[] statusLine) {
        inHead = true;
        return super.createMessage(statusLine);
    }

    /**
     * Refuses a name with a blank in it. Netty would keep its first word, which might be one that frames the body. Blanks
     * just before the colon are dropped (RFC 9112, 5.1).
     */
    @Override
    protected AsciiString splitHeaderName(byte[] line, int start, int length) {
        int next = start + length;
        while (next < line.length && (line[next] == ' ' || line[next] == '\t')) {
            next++;
        }
        if (next == line.length || line[next] != ':') {
            throw new IllegalArgumentException("a header's name has a blank");
        }
        return super.splitHeaderName(line, start, length);
    }

    /**
     * Also makes a 204 that announces a body the last response on its connection, because that body may yet come. This is
     * the last point at which the head has its Transfer-Encoding.
     */
    @Override
    protected boolean isContentAlwaysEmpty(HttpMessage message) {
        if (message instanceof HttpResponse head
                && head.status().code() == HttpResponseStatus.NO_CONTENT.code()
                && (HttpUtil.isTransferEncodingChunked(head) || HttpUtil.getContentLength(head, 0L) > 0)) {
            head.headers().add(CONNECTION, HttpHeaderValues.CLOSE);
        }
        return answersHead.getAsBoolean() || super.isContentAlwaysEmpty(message);
    }

    /** Leaves the head as it is for {@link #beginChunks}, which also sees the HTTP/1.0 responses that Netty passes over. */
    @Override
    protected void handleTransferEncodingChunkedWithContentLength(HttpMessage message) {}

    /** Lets chunks override a length. A server that frames so loosely gets no further request (RFC 9112, 6.1 and 6.3). */
    private void beginChunks(HttpResponse head) {
        chunks = new Http1ChunkReader();
        if (head.headers().contains(CONTENT_LENGTH) || Http1Syntax.isHttp10(head)) {
            head.headers().remove(CONTENT_LENGTH).add(CONNECTION, HttpHeaderValues.CLOSE);
        }
    }

    private void decodeChunks(ChannelHandlerContext context, Http1ChunkReader reader, ByteBuf in, List<Object> out)
            throws Exception {
        try {
            HttpContent data = reader.read(in);
            if (data != null) {
                out.add(data);
            } else if (reader.hasEnded()) {
                chunks = null;
                // Netty still waits for the first chunk. This brings it to the trailers.
                super.decode(context, Unpooled.wrappedBuffer(LAST_CHUNK), out);
            }
        } catch (ProtocolException e) {
            failed = true;
            in.skipBytes(in.readableBytes());
            HttpContent invalid = new DefaultLastHttpContent(Unpooled.EMPTY_BUFFER);
            invalid.setDecoderResult(DecoderResult.failure(e));
            out.add(invalid);
        }
    }

    /** Refuses only the characters that could end a line or a string for the next reader (RFC 9110, 5.5). */
    private static void checkValue(CharSequence value) {
        for (int index = 0; index < value.length(); index++) {
            char next = value.charAt(index);
            if (next == '\r' || next == '\n' || next == 0) {
                throw new IllegalArgumentException("a header's value has CR, LF or NUL");
            }
        }
    }

    /** Whether the bytes are how a server that speaks only HTTP/2 begins, as most gRPC servers do. */
    private static boolean beginsWithSettingsFrame(ByteBuf in) {
        return in.readableBytes() >= Http2CodecUtil.FRAME_HEADER_LENGTH
                && in.getShort(in.readerIndex()) == 0
                && in.getByte(in.readerIndex() + 3) == Http2FrameTypes.SETTINGS;
    }
}
