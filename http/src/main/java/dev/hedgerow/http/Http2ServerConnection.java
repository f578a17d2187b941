package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Settings;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A client's HTTP/2 connection. It keeps the timeouts and the limit on resets, and ends the connection gracefully. */
final class Http2ServerConnection extends ChannelInboundHandlerAdapter
        implements ServedConnection, BufferBudget.Holder, Http2Codec.Observer {
    /** How many streams a client may reset, or have reset for its errors, at once. Each whole response allows one more. */
    static final int RESET_BURST = 10_000;
    /** How many it may go on to reset each second. */
    static final int RESETS_PER_SECOND = 2_000;

    /** How long the answer to a drain's PING is waited for, and how long the client's close after the last frame. */
    private static final long ROUND_TRIP_NANOS = Nanos.PER_SECOND;
    /** The payload of a drain's PING, which is "drain" in ASCII. */
    private static final long DRAIN_PING = 0x647261696eL;

    private static final ThrottledLog LOG = new ThrottledLog(Http2ServerConnection.class);

    private enum State {
        /** The client's SETTINGS have yet to come. */
        STARTING,
        OPEN,
        /** The first GOAWAY is sent, and requests that the client sent before it saw that are still taken. */
        WARNED,
        /** The second GOAWAY is sent, and the streams below its id are finishing. */
        FINISHING,
        CLOSING
    }

    private final HttpStreamServer server;
    private final Channel channel;
    private final AcceptedConnection accepted;
    private final Http2Codec codec;
    private final Set<Http2ServerStream> streams = new HashSet<>();
    private final HeaderBlockMeter headerBlock = new HeaderBlockMeter(Http2PrefaceDetector.PREFACE.length());
    private final TokenBucket resets = new TokenBucket(RESET_BURST, RESETS_PER_SECOND);

    private State state = State.STARTING;
    /** When the connection stops waiting for the client in its current state. */
    private long deadlineNanos;
    /** When the last stream closed. Other frames do not count as use, or a client's PINGs would hold its place for ever. */
    private long idleSinceNanos;

    Http2ServerConnection(HttpStreamServer server, Channel channel, AcceptedConnection accepted) {
        this.server = server;
        this.channel = channel;
        this.accepted = accepted;
        codec = Http2Codec.forServer(this, server.loop());
        idleSinceNanos = server.nowNanos();
        deadlineNanos = idleSinceNanos + server.headTimeoutNanos();
    }

    // What the server asks.

    /** Warns the client with a GOAWAY that refuses nothing, and names the last stream a round trip later (RFC 9113, 6.8). */
    @Override
    public void drain() {
        if (state == State.STARTING || state == State.OPEN) {
            enter(State.WARNED, ROUND_TRIP_NANOS);
            codec.sendGoAway(Integer.MAX_VALUE);
            codec.sendPing(DRAIN_PING);
        }
    }

    @Override
    public void checkTimeouts(long nowNanos) {
        if (nowNanos >= deadlineNanos) {
            if (state == State.WARNED) {
                refuseNewStreams();
            } else {
                close();
            }
        } else if (state != State.CLOSING && headerBlock.blockSinceNanos() <= nowNanos - server.headTimeoutNanos()) {
            // No other frame may come until the block ends, so this cannot be left to one stream.
            turnAway("a request's headers took too long");
        } else if (!streams.isEmpty()) {
            streams.stream()
                    .filter(stream -> stream.isOverdue(nowNanos))
                    .toList()
                    .forEach(Http2ServerStream::timeOut);
        } else if (nowNanos - idleSinceNanos >= server.idleTimeoutNanos()) {
            drain();
        }
    }

    // What the bound on buffers asks. Each stream answers for its own.

    @Override
    public long heldBytes() {
        return BufferBudget.heldBy(channel) + codec.bufferedBytes() + headerBlock.blockBytes();
    }

    @Override
    public boolean shed() {
        failStreams(StreamFailure.BUFFERS_EXHAUSTED);
        accepted.reset();
        return true;
    }

    // What streams and the codec ask and report.

    AcceptedConnection accepted() {
        return accepted;
    }

    boolean isClosing() {
        return state == State.CLOSING;
    }

    void responseEnded() {
        resets.give();
    }

    /** Ends the connection of a client that opens streams only to have them reset, which no limit on streams would stop. */
    void countReset() {
        if (!resets.tryTake(server.nowNanos()) && state != State.CLOSING) {
            turnAway("it reset more than " + RESETS_PER_SECOND + " streams a second");
        }
    }

    void streamClosed(Http2ServerStream stream) {
        streams.remove(stream);
        if (streams.isEmpty()) {
            idleSinceNanos = server.nowNanos();
            closeIfFinished();
        }
    }

    @Override
    public void onBytes(ByteBuf bytes) {
        headerBlock.scan(bytes, server.nowNanos());
    }

    @Override
    public void onResetSent(long code) {
        Http2Error error = Http2Error.valueOf(code);
        // These codes follow from something that this side has done, and not from a fault of the client.
        if (error != Http2Error.NO_ERROR && error != Http2Error.CANCEL && error != Http2Error.INTERNAL_ERROR) {
            countReset();
        }
    }

    @Override
    public Http2StreamHandler onPeerStream() {
        Http2ServerStream stream = new Http2ServerStream(this, server, codec);
        streams.add(stream);
        return stream;
    }

    @Override
    public void onSettings(Http2Settings settings) throws Http2Exception {
        Long listBytes = settings.maxHeaderListSize();
        if (listBytes != null) {
            // Netty's server ignores this limit, but its client ends the connection when it is far exceeded.
            codec.encoder().configuration().headersConfiguration().maxHeaderListSize(listBytes);
        }
        if (state == State.STARTING) {
            state = State.OPEN;
            deadlineNanos = Nanos.NEVER;
        }
    }

    @Override
    public void onPingAck(long payload) {
        if (payload == DRAIN_PING && state == State.WARNED) {
            refuseNewStreams();
        }
    }

    // What Netty reports.

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
        codec.install(context);
    }

    /** Takes the end of the input for the client's leaving, since it could no longer even refill a window. */
    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
        if (event instanceof ChannelInputShutdownEvent) {
            close();
        }
    }

    /** Ends the connection. Netty does so itself, with a GOAWAY, for an error of HTTP/2. */
    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
        if (!(cause instanceof IOException) && state != State.CLOSING) {
            String reason = cause instanceof Http2Exception error
                    ? "it broke the rules of HTTP/2 (" + error.error() + ")"
                    : Loop.describe(cause);
            LOG.warning(() -> "turned away " + accepted.peerText() + ": " + reason);
        }
        if (cause instanceof Http2Exception) {
            failStreams(StreamFailure.malformed("it broke the rules of HTTP/2"));
        } else {
            close();
        }
    }

    @Override
    public void channelInactive(ChannelHandlerContext context) {
        failStreams(StreamFailure.CLOSED);
        server.closed(this);
    }

    private void enter(State next, long patienceNanos) {
        state = next;
        deadlineNanos = server.nowNanos() + patienceNanos;
    }

    private void refuseNewStreams() {
        state = State.FINISHING;
        deadlineNanos = Nanos.NEVER;
        codec.sendGoAway(codec.connection().remote().lastStreamCreated());
        closeIfFinished();
    }

    /**
     * Closes this side once a drain has no stream left, and gives the client time to close its own. Closing with input
     * unread would reset the connection, which could cost the client its last response.
     */
    private void closeIfFinished() {
        if (state == State.FINISHING && streams.isEmpty()) {
            // A stream's last small frames may still wait for a slow client, although the stream has closed.
            enter(State.CLOSING, server.idleTimeoutNanos());
            codec.dropInput();
            var unused = channel.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> closeOutput());
        }
    }

    private void closeOutput() {
        enter(State.CLOSING, ROUND_TRIP_NANOS);
        var unused = ((DuplexChannel) channel).shutdownOutput();
    }

    private void turnAway(String reason) {
        LOG.warning(() -> "turned away " + accepted.peerText() + ": " + reason);
        failStreams(StreamFailure.error(reason));
        codec.fail(new Http2Exception(Http2Error.ENHANCE_YOUR_CALM, reason));
    }

    private void close() {
        failStreams(StreamFailure.CLOSED);
        var unused = channel.close();
    }

    /** Takes no more requests, and tells the listeners of those that are open. */
    private void failStreams(StreamFailure failure) {
        enter(State.CLOSING, ROUND_TRIP_NANOS);
        List.copyOf(streams).forEach(stream -> stream.fail(failure));
    }
}
