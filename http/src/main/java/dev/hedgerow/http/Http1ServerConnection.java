package dev.hedgerow.http;

import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http.DefaultHttpRequest;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.util.ByteProcessor;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A client's HTTP/1.1 connection. It serves one request at a time, which keeps pipelined responses in order, and reads no
 * faster than that request's body is taken.
 */
final class Http1ServerConnection extends ChannelInboundHandlerAdapter
        implements ServedConnection, BufferBudget.Holder {
    /** How much of the requests that wait for their turn is read. Without reading on, a close_notify would not be seen. */
    private static final int READ_AHEAD_BYTES = 64 << 10;

    private static final ThrottledLog LOG = new ThrottledLog(Http1ServerConnection.class);

    private enum State {
        OPEN,
        /** The connection carries a WebSocket, and an {@link Http1Tunnel} handles its bytes. */
        TUNNEL,
        /** The last response is written, and input is dropped. */
        CLOSING
    }

    private final HttpStreamServer server;
    private final Channel channel;
    private final AcceptedConnection accepted;
    private final Http1ServerTimeouts timeouts;
    private final DeferredFlush deferredFlush;
    private final Http1RequestDecoder decoder = new Http1RequestDecoder(this);

    private State state = State.OPEN;
    private @Nullable Http1ServerStream stream;
    private boolean inputEnded;
    private boolean draining;
    private boolean headBegun;

    /** Takes over an accepted channel. */
    Http1ServerConnection(HttpStreamServer server, Channel channel, AcceptedConnection accepted) {
        this.server = server;
        this.channel = channel;
        this.accepted = accepted;
        timeouts = new Http1ServerTimeouts(server);
        deferredFlush = new DeferredFlush(channel);
        channel.pipeline().addLast(decoder, this);
    }

    // What the server asks.

    /** Leaves the channel to another protocol before any byte has been read, or returns false if it is already closing. */
    boolean handOver() {
        if (state != State.OPEN) {
            return false;
        }
        channel.pipeline().remove(decoder).remove(this);
        return true;
    }

    @Override
    public boolean isTunnel() {
        return state == State.TUNNEL;
    }

    /** Makes the current request the last, or closes the connection if there is none. */
    @Override
    public void drain() {
        draining = true;
        if (stream != null) {
            stream.closeConnectionAfter();
        } else if (state == State.OPEN && !headBegun) {
            closeWhenSent(decoder.waitingBytes() > 0);
        }
    }

    @Override
    public void checkTimeouts(long nowNanos) {
        boolean idle = timeouts.isIdle(nowNanos);
        if (stream != null) {
            idle &= !(stream.isIdleAllowed() && isWritable());
            if (idle && stream.hasResponseBegun()) {
                abort("the response stood still for the idle timeout");
            } else if (idle && !stream.hasRequestEnded() && !stream.isPaused()) {
                refuse(HttpResponseStatus.REQUEST_TIMEOUT, "the request's body stopped coming");
            }
        } else if (timeouts.isPastDeadline(nowNanos) && state == State.OPEN && headBegun) {
            refuse(HttpResponseStatus.REQUEST_TIMEOUT, "the request's headers took too long");
        } else if (timeouts.isPastDeadline(nowNanos) || idle) {
            close();
        }
    }

    /** Resets the connection, and gives its stream the reason. */
    void abort(String reason) {
        state = State.CLOSING;
        failStream(StreamFailure.error(reason));
        deferredFlush.runIfRequested();
        accepted.reset();
    }

    // What the bound on buffers asks.

    @Override
    public long heldBytes() {
        return BufferBudget.heldBy(channel) + decoder.heldBytes(stream != null);
    }

    /** Answers 503 to a request that cannot have been served because it is not whole, and otherwise resets. */
    @Override
    public boolean shed() {
        if (stream != null && !stream.hasRequestEnded() && !stream.hasResponseBegun()) {
            stream.refuse(RefusedRequestException.noMemory());
        } else {
            abort(RefusedRequestException.noMemory().reason());
        }
        return true;
    }

    @Override
    public boolean isAbandoned() {
        return inputEnded && stream != null && !stream.hasResponseBegun();
    }

    // What the stream asks.

    RequestHandler handler() {
        return server.handler();
    }

    AcceptedConnection accepted() {
        return accepted;
    }

    boolean hasInputEnded() {
        return inputEnded;
    }

    boolean isWritable() {
        return channel.isWritable();
    }

    void flush() {
        timeouts.noteActivity();
        channel.flush();
    }

    /** Applies the stream's pause. The client is not to blame for a pause, so the idle timeout starts again after one. */
    void pauseChanged(boolean paused) {
        if (!paused) {
            timeouts.noteActivity();
        }
        updateAutoRead();
    }

    /** Sends the response's end, and goes on to the next request or closes the connection if that was its last. */
    void responseEnded(Http1ResponseWriter response, boolean requestEnded) {
        stream = null;
        timeouts.noteActivity();
        if (response.keepsAlive()) {
            deferredFlush.request();
            advance();
        } else if (response.endsByClosing()) {
            closeToEndBody();
        } else {
            closeWhenSent(!requestEnded || decoder.waitingBytes() > 0);
        }
    }

    /** Ends a response that cannot be completed, in a way that the client cannot take for its end. */
    void responseBroken(Http1ResponseWriter response) {
        stream = null;
        if (response.endsByClosing()) {
            abort("the response broke off");
        } else {
            closeWhenSent(decoder.waitingBytes() > 0);
        }
    }

    TunnelStream upgrade() {
        stream = null;
        state = State.TUNNEL;
        channel.flush();
        return new Http1Tunnel(channel, timeouts::noteActivity, inputEnded);
    }

    // What the decoder asks and reports.

    /** Notes that bytes have come, and returns false if they are to be dropped. */
    boolean acceptBytes() {
        if (state == State.CLOSING) {
            return false;
        }
        timeouts.noteActivity();
        return true;
    }

    /** Whether the next head or piece of a body can be handed on now. */
    boolean takesNextPart() {
        return state == State.OPEN && (stream == null ? isWritable() : !stream.hasRequestEnded());
    }

    /**
     * Starts a head's timeout at its first byte, since a head that trickles in may never be handed on. An empty line, as
     * some clients send after a body, begins no head.
     */
    void beforeDecoding(ByteBuf bytes) {
        if (stream == null && !headBegun && bytes.forEachByte(ByteProcessor.FIND_NON_CRLF) >= 0) {
            headBegun = true;
            timeouts.awaitHead();
        }
    }

    /** Acts on the end of the input once all that came before it is handed on, and reads on only if there is room. */
    void afterDecoding() {
        if (inputEnded && takesNextPart()) {
            if (stream != null) {
                refuse(HttpResponseStatus.BAD_REQUEST, "the request's body is cut short");
            } else if (headBegun) {
                refuse(HttpResponseStatus.BAD_REQUEST, "the request's headers are cut short");
            } else {
                closeWhenSent(false);
            }
        }
        updateAutoRead();
    }

    // What Netty reports.

    @Override
    public void channelRead(ChannelHandlerContext context, Object message) {
        if (state == State.OPEN && message instanceof HttpObject part) {
            if (part instanceof HttpRequest) {
                headBegun = false;
                timeouts.clearDeadline();
            }
            handOn(part);
        } else {
            ReferenceCountUtil.release(message);
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext context) {
        if (stream != null) {
            stream.readComplete();
        }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
        if (channel.isWritable()) {
            timeouts.noteActivity();
            if (stream != null) {
                stream.becameWritable();
            } else {
                advance();
            }
        }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent && !inputEnded) {
            inputEnded = true;
            server.inputEnded(this);
            if (stream != null) {
                stream.inputClosed();
            }
            if (state == State.CLOSING) {
                closeWhenSent(false);
            } else {
                advance();
            }
        }
    }

    /** Closes the connection. An I/O error is not logged, because clients reset their connections all the time. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (!(cause instanceof IOException) && state == State.OPEN) {
            LOG.warning(() -> "turned away " + accepted.peerText() + ": " + Loop.describe(cause));
        }
        close();
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        state = State.CLOSING;
        failStream(StreamFailure.CLOSED);
        server.closed(this);
    }

    /** Hands on as much of the input that waits as can go now. */
    private void advance() {
        if (!decoder.isDecoding()) {
            decoder.resume();
            afterDecoding();
        }
    }

    private void handOn(HttpObject part) {
        if (part instanceof HttpRequest head) {
            // A head that could not be decoded comes with an empty body.
            ReferenceCountUtil.release(part);
            openStream(head).begin(head);
        } else if (stream != null && part.decoderResult().isSuccess()) {
            stream.receive((HttpContent) part);
        } else {
            ReferenceCountUtil.release(part);
            refuse(HttpResponseStatus.BAD_REQUEST, "the request's body is malformed");
        }
    }

    private Http1ServerStream openStream(HttpRequest head) {
        stream = new Http1ServerStream(this, new Http1ResponseWriter(channel, head));
        if (draining) {
            stream.closeConnectionAfter();
        }
        return stream;
    }

    /** Refuses the current request. If its head never came whole, it is answered as a GET would be. */
    private void refuse(HttpResponseStatus status, String reason) {
        Http1ServerStream refused =
                stream != null ? stream : openStream(new DefaultHttpRequest(HttpVersion.HTTP_1_1, HttpMethod.GET, "/"));
        refused.refuse(new RefusedRequestException(status, reason));
    }

    private void failStream(StreamFailure failure) {
        Http1ServerStream failed = stream;
        stream = null;
        if (failed != null) {
            failed.fail(failure);
        }
    }

    private void updateAutoRead() {
        if (state == State.CLOSING) {
            channel.config().setAutoRead(true);
        } else if (state == State.OPEN) {
            boolean room =
                    takesNextPart() ? stream == null || !stream.isPaused() : decoder.waitingBytes() < READ_AHEAD_BYTES;
            channel.config().setAutoRead(room);
        }
    }

    /** Closes the connection once all that is written has left. With {@code linger}, the client may still be sending. */
    private void closeWhenSent(boolean linger) {
        whenSent(sent -> {
            if (sent.isSuccess() && linger && !inputEnded) {
                timeouts.linger();
                var unused = ((DuplexChannel) channel).shutdownOutput();
            } else {
                close();
            }
        });
    }

    /** Ends a body that has no length with an orderly close, but only if all of it has left. */
    private void closeToEndBody() {
        whenSent(sent -> {
            accepted.setResetOnClose(!sent.isSuccess());
            close();
        });
    }

    /** Takes no more requests, and runs the action once all that is written has left or has failed to. */
    private void whenSent(ChannelFutureListener action) {
        state = State.CLOSING;
        timeouts.clearDeadline();
        updateAutoRead();
        var unused = channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(action);
    }

    private void close() {
        state = State.CLOSING;
        deferredFlush.runIfRequested();
        var unused = channel.close();
    }
}
