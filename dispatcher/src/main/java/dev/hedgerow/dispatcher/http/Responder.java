package dev.hedgerow.dispatcher.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.Payload;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.handler.codec.DateFormatter;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.util.AsciiString;
import java.time.Instant;
import java.util.Date;

/** Writes one client's responses, each framed as that client can read it. */
final class Responder {
    private static final AsciiString COPIES = AsciiString.cached("Hedgerow-Copies");
    private static final String TEXT = "text/plain; charset=utf-8";

    private enum Framing {
        NO_BODY,
        LENGTH,
        CHUNKS,
        CLOSE
    }

    private final Channel channel;
    private boolean headOnly;
    private boolean oldClient;
    private boolean keepAlive;
    private Framing framing = Framing.NO_BODY;
    /** Of the response under way; 0 before it has begun. */
    private int status;

    Responder(Channel channel) {
        this.channel = channel;
    }

    /** Begins the next request, before it is known to be sound. */
    void expect(HttpMethod method, boolean isOld, boolean wantsKeepAlive) {
        headOnly = method.equals(HttpMethod.HEAD);
        oldClient = isOld;
        keepAlive = wantsKeepAlive;
        status = 0;
    }

    int status() {
        return status;
    }

    boolean keepsAlive() {
        return keepAlive;
    }

    /** Makes this response the connection's last. */
    void closeAfter() {
        keepAlive = false;
    }

    /** Whether an orderly close would make a part of the body look like all of it. */
    boolean endsByClosing() {
        return framing == Framing.CLOSE;
    }

    void resetOnClose(boolean reset) {
        if (channel.isOpen()) {
            channel.config().setOption(ChannelOption.SO_LINGER, reset ? 0 : -1);
        }
    }

    void sendContinue() {
        write(Unpooled.copiedBuffer("HTTP/1.1 100 Continue\r\n\r\n", UTF_8));
        flush();
    }

    /** Relays a backend's head. */
    void head(HttpResponse response, int copies) {
        long length = HttpUtil.getContentLength(response, -1L);
        Fields.stripHop(response.headers());
        response.headers().remove(COPIES);
        ByteBuf out = statusLine(response.status());
        Fields.forward(response, out);
        endHead(length, copies, out);
    }

    /** Takes over the data. */
    void body(ByteBuf data) {
        if (framing == Framing.NO_BODY || !data.isReadable()) {
            data.release();
        } else if (framing == Framing.CHUNKS) {
            Chunks.write(data, channel.alloc(), this::write);
        } else {
            write(data);
        }
    }

    void end(HttpHeaders trailers) {
        if (framing == Framing.CHUNKS) {
            write(Chunks.end(trailers, channel.alloc()));
        }
        flush();
    }

    void flush() {
        channel.flush();
    }

    /** A worker process's answer. */
    void answer(Payload payload, int copies) {
        own(HttpResponseStatus.OK, "application/octet-stream", Unpooled.wrappedBuffer(payload.asBuffer()), copies);
    }

    void error(HttpResponseStatus error, String reason, int copies) {
        own(error, TEXT, Unpooled.copiedBuffer("hedgerow: " + reason + "\n", UTF_8), copies);
    }

    private void own(HttpResponseStatus own, String type, ByteBuf body, int copies) {
        ByteBuf out = statusLine(own);
        Fields.write("Date", DateFormatter.format(Date.from(Instant.now())), out);
        Fields.write("Content-Type", type, out);
        Fields.write("X-Content-Type-Options", "nosniff", out);
        if (own.equals(HttpResponseStatus.SERVICE_UNAVAILABLE)) {
            Fields.write("Retry-After", "1", out);
        } else if (own.equals(HttpResponseStatus.UNAUTHORIZED)) {
            Fields.write("WWW-Authenticate", "Bearer realm=\"hedgerow\"", out);
        }
        endHead(body.readableBytes(), copies, out);
        body(body);
        end(EmptyHttpHeaders.INSTANCE);
    }

    private ByteBuf statusLine(HttpResponseStatus line) {
        status = line.code();
        ByteBuf out = channel.alloc().ioBuffer(Fields.HEAD_BYTES);
        Fields.write("HTTP/1.1 ", out);
        Fields.write(line.codeAsText(), out);
        out.writeByte(' ');
        Fields.write(line.reasonPhrase(), out);
        Fields.write(Fields.CRLF, out);
        return out;
    }

    /** A negative length is unknown. HEAD and 304 keep theirs, although no body follows (RFC 9112, 6.3). */
    private void endHead(long length, int copies, ByteBuf out) {
        if (headOnly || status == 101 || status == 204 || status == 304) {
            framing = Framing.NO_BODY;
        } else if (length >= 0) {
            framing = Framing.LENGTH;
        } else {
            framing = oldClient ? Framing.CLOSE : Framing.CHUNKS;
        }
        if (endsByClosing()) {
            keepAlive = false;
            // Until the body is whole, however the connection or this process ends.
            resetOnClose(true);
        }
        Fields.write(COPIES, Integer.toString(copies), out);
        if (framing == Framing.CHUNKS) {
            Fields.write(Fields.CHUNKED, out);
        } else if (length >= 0 && status != 101 && status != 204) {
            Fields.writeLength(length, out);
        }
        if (status == 101) {
            Fields.write(Fields.WEBSOCKET, out);
        } else if (!keepAlive || oldClient) {
            Fields.write("Connection", keepAlive ? "keep-alive" : "close", out);
        }
        Fields.write(Fields.CRLF, out);
        write(out);
    }

    private void write(ByteBuf bytes) {
        var unused = channel.write(bytes, channel.voidPromise());
    }
}
