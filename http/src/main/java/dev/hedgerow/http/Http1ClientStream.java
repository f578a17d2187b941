package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.TE;
import static io.netty.handler.codec.http.HttpHeaderNames.TRAILER;
import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.LastHttpContent;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One request on an {@link Http1ClientConnection}. It frames the request, and passes the response to its listener. */
final class Http1ClientStream implements ClientStream {
    private final Http1ClientConnection connection;
    private final String defaultAuthority;

    /** Null until the stream is started, and once it is over. */
    private @Nullable ResponseListener listener;

    private boolean headRequest;
    private boolean chunked;
    private boolean requestEnded;
    private boolean keepAlive;
    private boolean over;

    Http1ClientStream(Http1ClientConnection connection, String defaultAuthority) {
        this.connection = connection;
        this.defaultAuthority = defaultAuthority;
    }

    @Override
    public void start(RequestHead head, ResponseListener receiver) {
        if (over || listener != null) {
            throw new IllegalStateException("a stream can be started only once, and only when it is handed over");
        }
        listener = receiver;
        headRequest = head.method().equals(HttpMethod.HEAD);
        // On HTTP/2 trailers may follow a body of stated length, but here only chunks can carry them.
        chunked = head.bodyLength() == RequestHead.UNKNOWN_LENGTH
                || (head.bodyLength() >= 0
                        && head.version().equals(Http2Fields.VERSION)
                        && head.headers().contains(TRAILER));
        // A server that is asked to close need not say that it will.
        keepAlive = !head.headers().contains(CONNECTION, HttpHeaderValues.CLOSE, true);
        connection.write(encode(head));
    }

    @Override
    public void reserveFor(ReservedConnection reservation) {
        if (!over) {
            connection.reserveFor(reservation);
        }
    }

    @Override
    public LossStreak connectionLosses() {
        return connection.losses();
    }

    @Override
    public void release() {
        if (isStarted()) {
            reset();
        } else if (finish()) {
            connection.streamReleased();
        }
    }

    @Override
    public void write(ByteBuf data) {
        if (over || !data.isReadable()) {
            data.release();
        } else if (chunked) {
            Http1Syntax.writeChunk(data, connection.channel().alloc(), connection::write);
        } else {
            connection.write(data);
        }
    }

    @Override
    public void flush() {
        if (!over) {
            connection.channel().flush();
        }
    }

    @Override
    public void end(HttpHeaders trailers) {
        if (!over && chunked) {
            connection.write(
                    Http1Syntax.lastChunk(trailers, connection.channel().alloc()));
        }
        requestEnded = true;
        if (!over) {
            connection.flushSoon();
        }
    }

    @Override
    public boolean isWritable() {
        return !over && connection.channel().isWritable();
    }

    @Override
    public void setPaused(boolean paused) {
        if (!over) {
            connection.setPaused(paused);
        }
    }

    @Override
    public void reset() {
        if (finish()) {
            connection.close();
        }
    }

    @Override
    public void abort() {
        if (finish()) {
            connection.abort();
        }
    }

    @Override
    public TunnelStream upgrade() {
        if (!finish()) {
            throw new IllegalStateException("a stream that is over cannot become a tunnel");
        }
        return connection.upgrade();
    }

    // What the connection reports and asks.

    Http1ClientConnection connection() {
        return connection;
    }

    boolean isStarted() {
        return listener != null;
    }

    boolean isHeadRequest() {
        return headRequest;
    }

    void receiveInterim(HttpResponse message) {
        requireNonNull(listener).onInterim(headOf(message));
    }

    void receiveHead(HttpResponse message) {
        ResponseHead head = headOf(message);
        keepAlive &= HttpUtil.isKeepAlive(message) && !head.isUpgrade();
        requireNonNull(listener).onHead(head);
    }

    /** Passes on a piece of the body. At its end the connection is freed first, so that the listener can use it again. */
    void receive(HttpContent piece) {
        ResponseListener receiver = requireNonNull(listener);
        if (piece.content().isReadable()) {
            receiver.onData(piece.content());
        } else {
            piece.release();
        }
        if (piece instanceof LastHttpContent last && finish()) {
            // A server may answer before it has read the whole request, as with a 413.
            connection.streamEnded(keepAlive && requestEnded);
            receiver.onEnd(last.trailingHeaders());
        }
    }

    void readComplete() {
        if (listener != null) {
            listener.onReadComplete();
        }
    }

    void becameWritable() {
        if (listener != null) {
            listener.onWritable();
        }
    }

    void fail(StreamFailure failure) {
        ResponseListener receiver = listener;
        if (finish() && receiver != null) {
            receiver.onReset(failure);
        }
    }

    private static ResponseHead headOf(HttpResponse message) {
        return new ResponseHead(
                message.status(),
                message.headers(),
                HttpUtil.getContentLength(message, ResponseHead.UNKNOWN_LENGTH),
                Http1Syntax.version(message));
    }

    /**
     * Returns the fields to send. The {@code te: trailers} of a relayed request is passed on only if it came by HTTP/2, and
     * HTTP/1.1 then wants it named in Connection (RFC 9110, 10.1.4).
     */
    private static HttpHeaders fieldsOf(RequestHead head) {
        if (head.version().isEmpty() || !head.headers().contains(TE)) {
            return head.headers();
        }
        HttpHeaders fields = head.headers().copy();
        return head.version().startsWith("1") ? fields.remove(TE) : fields.add(CONNECTION, TE);
    }

    private ByteBuf encode(RequestHead head) {
        ByteBuf out = connection.channel().alloc().ioBuffer(Http1Syntax.HEAD_BYTES);
        Http1Syntax.writeText(head.method().asciiName(), out);
        out.writeByte(' ');
        Http1Syntax.writeText(head.target(), out);
        Http1Syntax.writeText(" HTTP/1.1\r\n", out);
        Http1Syntax.writeField("Host", Objects.requireNonNullElse(head.authority(), defaultAuthority), out);
        Http1Syntax.writeFields(fieldsOf(head), out);
        if (chunked) {
            Http1Syntax.writeText(Http1Syntax.CHUNKED_FIELD, out);
        } else if (head.bodyLength() >= 0) {
            Http1Syntax.writeContentLength(head.bodyLength(), out);
        }
        if (head.webSocket()) {
            Http1Syntax.writeText(Http1Syntax.WEBSOCKET_FIELDS, out);
        }
        Http1Syntax.writeText(Http1Syntax.CRLF, out);
        return out;
    }

    /** Marks the stream as over, and returns false if it already was. */
    private boolean finish() {
        boolean wasOpen = !over;
        over = true;
        listener = null;
        return wasOpen;
    }
}
