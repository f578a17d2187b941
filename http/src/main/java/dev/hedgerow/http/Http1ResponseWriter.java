package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpUtil;
import org.jspecify.annotations.Nullable;

/** Writes one response on a client's connection, framed in a way that this client can read. */
final class Http1ResponseWriter {
    /** How the client finds the end of the body. */
    private enum Framing {
        NO_BODY,
        CONTENT_LENGTH,
        CHUNKED,
        CONNECTION_CLOSE
    }

    private final Channel channel;
    private final boolean forHeadRequest;
    private final boolean forHttp10;
    private final boolean acceptsTrailers;

    private boolean keepAlive;
    /** Null until the head is written. */
    private @Nullable Framing framing;
    /** The head until the next flush. A small body joins it, since one buffer is cheaper to send than several. */
    private @Nullable ByteBuf heldHead;

    /** Prepares the response to a request, which need not be well formed. */
    Http1ResponseWriter(Channel channel, HttpRequest request) {
        this.channel = channel;
        forHeadRequest = request.method().equals(HttpMethod.HEAD);
        forHttp10 = Http1Syntax.isHttp10(request);
        acceptsTrailers = HopByHopHeaders.acceptsTrailers(request.headers());
        keepAlive = HttpUtil.isKeepAlive(request);
    }

    boolean hasBegun() {
        return framing != null;
    }

    /** Whether the connection may carry another request after this response. */
    boolean keepsAlive() {
        return keepAlive;
    }

    /** Makes this response the last on its connection. */
    void closeAfter() {
        keepAlive = false;
    }

    /** Whether closing the connection ends the body, so that an orderly close would make a part of it look like all. */
    boolean endsByClosing() {
        return framing == Framing.CONNECTION_CLOSE;
    }

    void sendContinue() {
        write(Http1Syntax.bytesOf("HTTP/1.1 100 Continue\r\n\r\n", channel.alloc()));
        channel.flush();
    }

    void sendEarlyHints(HttpHeaders fields) {
        if (forHttp10 || hasBegun()) {
            return;
        }
        ByteBuf out = Http1Syntax.bytesOf("HTTP/1.1 103 Early Hints\r\n", channel.alloc());
        Http1Syntax.writeFields(fields, out);
        Http1Syntax.writeText(Http1Syntax.CRLF, out);
        write(out);
        channel.flush();
    }

    void writeHead(ResponseHead head) {
        framing = chooseFraming(head);
        keepAlive &= !endsByClosing();
        ByteBuf out = channel.alloc().ioBuffer(Http1Syntax.HEAD_BYTES);
        Http1Syntax.writeText("HTTP/1.1 ", out);
        Http1Syntax.writeText(head.status().codeAsText(), out);
        out.writeByte(' ');
        Http1Syntax.writeText(head.status().reasonPhrase(), out);
        Http1Syntax.writeText(Http1Syntax.CRLF, out);
        Http1Syntax.writeFields(head.headers(), out);
        if (framing == Framing.CHUNKED) {
            Http1Syntax.writeText(Http1Syntax.CHUNKED_FIELD, out);
        } else if (head.contentLength() >= 0 && !head.isUpgrade() && head.code() != 204) {
            // A response to HEAD and a 304 keep their length, although no body follows (RFC 9112, 6.3).
            Http1Syntax.writeContentLength(head.contentLength(), out);
        }
        if (head.isUpgrade()) {
            Http1Syntax.writeText(Http1Syntax.WEBSOCKET_FIELDS, out);
        } else if (!keepAlive || forHttp10) {
            Http1Syntax.writeField("Connection", keepAlive ? "keep-alive" : "close", out);
        }
        Http1Syntax.writeText(Http1Syntax.CRLF, out);
        heldHead = out;
    }

    /** Writes part of the body, and takes ownership of the buffer. */
    void writeData(ByteBuf data) {
        if (framing == Framing.NO_BODY || !data.isReadable()) {
            data.release();
        } else if (framing == Framing.CHUNKED) {
            Http1Syntax.writeChunk(data, channel.alloc(), this::write);
        } else {
            write(data);
        }
    }

    /** Ends the body, without a flush. Only a chunked body can carry trailers, so any other drops them. */
    void end(HttpHeaders trailers) {
        if (framing == Framing.CHUNKED) {
            write(Http1Syntax.lastChunk(trailers, channel.alloc()));
        }
    }

    /** Hands the head to the channel if it is still held. This must come before a flush, and when the response is over. */
    void writeHeldHead() {
        ByteBuf head = heldHead;
        if (head != null) {
            heldHead = null;
            write(head);
        }
    }

    /** Drops the head if it is still held, because the connection is gone. */
    void discardHeldHead() {
        if (heldHead != null) {
            heldHead.release();
            heldHead = null;
        }
    }

    /** Whether trailers are announced or asked for after a body of stated length, which only HTTP/2 can have. */
    private boolean needsChunksForTrailers(ResponseHead head) {
        return head.version().equals(Http2Fields.VERSION)
                && !forHttp10
                && !head.endsStream()
                && (acceptsTrailers || head.headers().contains(HttpHeaderNames.TRAILER));
    }

    private Framing chooseFraming(ResponseHead head) {
        if (forHeadRequest || head.isUpgrade() || head.code() == 204 || head.code() == 304) {
            return Framing.NO_BODY;
        } else if (head.contentLength() >= 0 && !needsChunksForTrailers(head)) {
            return Framing.CONTENT_LENGTH;
        }
        return forHttp10 ? Framing.CONNECTION_CLOSE : Framing.CHUNKED;
    }

    private void write(ByteBuf bytes) {
        if (heldHead != null && bytes.readableBytes() <= heldHead.writableBytes()) {
            heldHead.writeBytes(bytes);
            bytes.release();
        } else {
            writeHeldHead();
            var unused = channel.write(bytes, channel.voidPromise());
        }
    }
}
