package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Headers;
import org.jspecify.annotations.Nullable;

/** One request on an {@link Http2ServerConnection}. It stays there after it is over, until its last frame has left. */
final class Http2ServerStream extends Http2StreamHandler implements ServerStream {
    /** Roughly the heap that a decoded field takes besides its text. */
    private static final int FIELD_OVERHEAD_BYTES = 96;
    /** How long after an early response the upload is stopped. curl 7.88 loses a response that it reads with the reset. */
    private static final long STOP_UPLOAD_DELAY_NANOS = 100 * Nanos.PER_MILLI;

    private final Http2ServerConnection connection;
    private final HttpStreamServer server;

    /** Null before the handler has taken the request, and once the handler must hear no more of it. */
    private @Nullable StreamListener listener;

    private long headBytes;
    private long lastActivityNanos;
    private boolean responseBegun;
    /** Whether the response is one that has no body, whatever is written. */
    private boolean dropsData;

    private boolean idleAllowed;

    Http2ServerStream(Http2ServerConnection connection, HttpStreamServer server, Http2Codec codec) {
        super(codec, server.loop().buffers());
        this.connection = connection;
        this.server = server;
        lastActivityNanos = server.nowNanos();
    }

    @Override
    public ServerConnection connection() {
        return connection.accepted();
    }

    @Override
    public void sendContinue() {
        sendInterim(HttpResponseStatus.CONTINUE, EmptyHttpHeaders.INSTANCE);
    }

    @Override
    public void sendEarlyHints(HttpHeaders fields) {
        if (isWritable()) {
            sendInterim(HttpResponseStatus.EARLY_HINTS, fields);
        }
    }

    @Override
    public void writeHead(ResponseHead head) {
        if (!isOver()) {
            responseBegun = true;
            dropsData |= head.code() == 204 || head.code() == 304;
            holdHead(Http2HeaderList.ofResponse(head));
            progressed();
        }
    }

    @Override
    public void write(ByteBuf data) {
        if (dropsData) {
            data.release();
        } else {
            super.write(data);
        }
    }

    /** Ends the response. An upload that still goes on is stopped only once the last byte has left (RFC 9113, 8.1). */
    @Override
    public void end(HttpHeaders trailers) {
        ChannelFuture last = isOver() ? null : sendEnd(trailers);
        if (last == null) {
            return;
        }
        listener = null;
        finish();
        connection.responseEnded();
        if (!hasPeerEnded()) {
            var unused = last.addListener(left -> stopUploadSoon());
        }
    }

    @Override
    public void reset() {
        reset(Http2Error.INTERNAL_ERROR);
    }

    @Override
    public void reset(Http2Error code) {
        listener = null;
        if (finish()) {
            sendReset(code);
        }
    }

    @Override
    public void allowIdle() {
        idleAllowed = true;
    }

    @Override
    public void refuse(RefusedRequestException refusal) {
        if (isOver()) {
            return;
        }
        if (listener != null) {
            listener.onRefused(refusal);
        }
        resetListener(StreamFailure.error(refusal.reason()));
        if (responseBegun) {
            reset();
        } else {
            server.handler().onRefused(this, refusal);
        }
    }

    @Override
    public TunnelStream upgrade() {
        throw new IllegalStateException("an HTTP/2 stream cannot become a tunnel");
    }

    // What the connection and the bound on buffers ask.

    /** Whether the stream has stood still for the idle timeout. The wait for a response's head is the handler's to limit. */
    boolean isOverdue(long nowNanos) {
        return nowNanos - lastActivityNanos >= server.idleTimeoutNanos()
                && (hasUnsentFrames() || (!idleAllowed && (responseBegun || !(hasPeerEnded() || isPaused()))));
    }

    void timeOut() {
        if (responseBegun || hasUnsentFrames()) {
            breakNow(Http2Error.CANCEL, StreamFailure.error("the response stood still for the idle timeout"));
        } else {
            refuse(new RefusedRequestException(
                    HttpResponseStatus.REQUEST_TIMEOUT, "the request's body stopped coming"));
        }
    }

    @Override
    public long heldBytes() {
        return super.heldBytes() + (isOver() ? 0 : headBytes);
    }

    /** Answers 503 to a request that cannot have been served because it is not whole, and otherwise resets. */
    @Override
    public boolean shed() {
        if (hasPeerEnded() || responseBegun) {
            breakNow(Http2Error.ENHANCE_YOUR_CALM, StreamFailure.BUFFERS_EXHAUSTED);
        } else {
            refuse(RefusedRequestException.noMemory());
        }
        return true;
    }

    // What the shared part asks and reports.

    @Override
    @Nullable
    StreamListener listener() {
        return listener;
    }

    @Override
    boolean receiveHead(Http2Headers list, boolean endsStream) {
        if (connection.isClosing()) {
            finish();
            return true;
        }
        dropsData = HttpMethod.HEAD.asciiName().contentEquals(list.method());
        headBytes = Http2Fields.listBytes(list) + (long) list.size() * FIELD_OVERHEAD_BYTES;
        try {
            StreamListener taker = server.handler().onRequest(this, Http2RequestReader.read(list, endsStream));
            listener = isOver() ? null : taker;
        } catch (RefusedRequestException refusal) {
            refuse(refusal);
        }
        return true;
    }

    @Override
    void receiveEnd(HttpHeaders trailers) {
        if (listener != null) {
            listener.onEnd(trailers);
        }
    }

    @Override
    void receiveReset(long code) {
        fail(StreamFailure.reset(code));
        connection.countReset();
    }

    @Override
    void fail(StreamFailure failure) {
        finish();
        resetListener(failure);
    }

    @Override
    void closed() {
        fail(StreamFailure.CLOSED);
        connection.streamClosed(this);
    }

    @Override
    boolean prepareHead(Http2HeaderList list) {
        boolean fits = fitsPeer(list);
        if (!fits) {
            breakLater(StreamFailure.error("the response's headers are over the client's limit"));
        }
        return fits;
    }

    @Override
    void breakLater(StreamFailure failure) {
        StreamListener last = listener;
        reset();
        if (last != null) {
            server.loop().executeUnlessClosed(() -> last.onReset(failure));
        }
    }

    @Override
    void breakNow(Http2Error code, StreamFailure failure) {
        fail(failure);
        sendReset(code);
    }

    @Override
    void progressed() {
        lastActivityNanos = server.nowNanos();
    }

    private void sendInterim(HttpResponseStatus status, HttpHeaders fields) {
        Http2HeaderList list = Http2HeaderList.ofInterim(status, fields);
        if (!isOver() && !responseBegun && fitsPeer(list)) {
            sendHeaders(list);
            flushConnection();
        }
    }

    private void stopUploadSoon() {
        if (!server.loop().isClosing()) {
            server.loop().later(this::stopUpload, STOP_UPLOAD_DELAY_NANOS);
        }
    }

    private void stopUpload() {
        if (!hasPeerEnded()) {
            sendReset(Http2Error.NO_ERROR);
        }
    }

    private void resetListener(StreamFailure failure) {
        StreamListener last = listener;
        listener = null;
        if (last != null) {
            last.onReset(failure);
        }
    }
}
