package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.wire.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http2.AbstractHttp2ConnectionHandlerBuilder;
import io.netty.handler.codec.http2.DefaultHttp2Connection;
import io.netty.handler.codec.http2.DefaultHttp2LocalFlowController;
import io.netty.handler.codec.http2.DefaultHttp2RemoteFlowController;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Connection;
import io.netty.handler.codec.http2.Http2ConnectionDecoder;
import io.netty.handler.codec.http2.Http2ConnectionEncoder;
import io.netty.handler.codec.http2.Http2ConnectionHandler;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2HeadersEncoder;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2Stream;
import io.netty.handler.codec.http2.UniformStreamByteDistributor;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Netty's HTTP/2 codec, with the windows and limits that servers and clients share, and fitted to frequent resets. */
final class Http2Codec extends Http2ConnectionHandler {
    /** How much of a body the peer may send ahead, and so the most that a paused stream still delivers. */
    static final int STREAM_WINDOW_BYTES = 256 << 10;
    /** The connection's window. It is refilled on receipt, so that a paused stream takes nothing from the others. */
    static final int CONNECTION_WINDOW_BYTES = 4 << 20;
    /** How many streams a client may have open on one connection to this server. */
    static final int MAX_STREAMS = 1024;
    /**
     * The most of a header block that is decoded. It is far above what a message may have, because Netty ends the whole
     * connection for a block that exceeds it by a quarter.
     */
    static final int MAX_HEADER_LIST_BYTES = 1 << 20;

    /** The id of a client's first stream. Netty keeps 1 for an upgrade from HTTP/1.1. */
    static final int FIRST_CLIENT_STREAM_ID = 3;

    /** Hears of what concerns the connection as a whole. */
    interface Observer {
        /** Sees each batch of bytes before it is decoded, and must leave it as it is. */
        void onBytes(ByteBuf bytes);

        /** Is told of each RST_STREAM that this side sends, whether a stream asked for it or Netty did. */
        void onResetSent(long code);

        /** Is told of the peer's settings, once they are in force. */
        void onSettings(Http2Settings settings) throws Http2Exception;

        /** Is told of a PING, which Netty has answered. */
        default void onPing(long payload) {}

        default void onPingAck(long payload) {}

        /** Is told of a GOAWAY, before the streams that it leaves out are closed. */
        default void onGoAway(int lastStreamId, long code) {}

        /** Returns the handler for a stream that the peer has just opened, or null if its frames are to be dropped. */
        default @Nullable Http2StreamHandler onPeerStream() {
            return null;
        }
    }

    private final Observer observer;
    private final Loop loop;
    private final Http2FrameRouter router;
    private final Http2FrameBatcher batcher;
    private final Runnable queuedFlush = this::runQueuedFlush;

    private @Nullable ChannelHandlerContext context;
    private boolean flushQueued;
    private boolean dropsInput;

    private Http2Codec(
            Http2ConnectionDecoder decoder,
            Http2ConnectionEncoder encoder,
            Http2Settings settings,
            Observer observer,
            Loop loop) {
        super(decoder, encoder, settings);
        this.observer = observer;
        this.loop = loop;
        router = new Http2FrameRouter(connection(), observer, loop::executeUnlessClosed);
        decoder.frameListener(router);
        connection().addListener(router);
        // Netty's HPACK encoder is its own configuration, and its builder gives no other way to reach it.
        batcher = new Http2FrameBatcher(
                (Http2HeadersEncoder) encoder.configuration().headersConfiguration());
    }

    static Http2Codec forServer(Observer observer, Loop loop) {
        return new Builder(true, new Http2Settings().maxConcurrentStreams(MAX_STREAMS), observer, loop).codec();
    }

    static Http2Codec forClient(Observer observer, Loop loop) {
        return new Builder(false, new Http2Settings().pushEnabled(false), observer, loop).codec();
    }

    /** Puts the codec in front of a connection's handler on an active channel, and sends this side's preface. */
    void install(ChannelHandlerContext connection) {
        connection.pipeline().addBefore(connection.name(), null, batcher).addBefore(connection.name(), null, this);
        context = connection.pipeline().context(this);
        Http2Stream whole = connection().connectionStream();
        try {
            int windowBytes = decoder().flowController().initialWindowSize(whole);
            decoder().flowController().incrementWindowSize(whole, CONNECTION_WINDOW_BYTES - windowBytes);
        } catch (Http2Exception e) {
            fail(e);
        }
        flushSoon();
    }

    ChannelHandlerContext context() {
        return requireNonNull(context);
    }

    Http2FrameBatcher batcher() {
        return batcher;
    }

    /** Opens a stream of this side's for the handler, or returns false if the connection can take none. */
    boolean open(Http2StreamHandler handler) {
        Http2Connection.Endpoint<?> local = connection().local();
        if (connection().goAwayReceived() || !local.canOpenStream()) {
            return false;
        }
        try {
            router.attach(local.createStream(local.incrementAndGetNextStreamId(), false), handler);
            return true;
        } catch (Http2Exception closed) {
            return false;
        }
    }

    /** Lets the peer send as much again as the stream has received, once that is enough to be worth a frame. */
    void refillWindow(Http2Stream stream) {
        try {
            if (decoder()
                    .flowController()
                    .consumeBytes(stream, decoder().flowController().unconsumedBytes(stream))) {
                flushSoon();
            }
        } catch (Http2Exception e) {
            fail(e);
        }
    }

    void sendReset(int streamId, Http2Error code) {
        var unused = encoder()
                .writeRstStream(context(), streamId, code.code(), context().newPromise());
        flushSoon();
    }

    /** Sends a GOAWAY that reports no error. */
    void sendGoAway(int lastStreamId) {
        long code = Http2Error.NO_ERROR.code();
        var unused = goAway(
                context(), lastStreamId, code, Unpooled.EMPTY_BUFFER, context().newPromise());
        flushSoon();
    }

    void sendPing(long payload) {
        var unused = encoder().writePing(context(), false, payload, context().newPromise());
        flushSoon();
    }

    /** Sends a SETTINGS frame that changes nothing, and that the peer must acknowledge all the same. */
    void sendEmptySettings() {
        var unused = encoder()
                .writeSettings(context(), new Http2Settings(), context().newPromise());
        flushSoon();
    }

    /** Flushes once the loop has finished its batch of reads, so that all frames of one pass share a system call. */
    void flushSoon() {
        if (!flushQueued) {
            flushQueued = true;
            loop.executeUnlessClosed(queuedFlush);
        }
    }

    /** The memory that is held for a frame that has not come whole, and for small frames that wait for the flush. */
    int bufferedBytes() {
        return internalBuffer().capacity() + batcher.heldBytes();
    }

    /** The size of the largest header list that the peer takes, counted as RFC 9113 does in 6.5.2. */
    long peerHeaderListBytes() {
        return encoder().configuration().headersConfiguration().maxHeaderListSize();
    }

    /** Decodes nothing from now on. */
    void dropInput() {
        dropsInput = true;
    }

    /** Tells the peer of an error with a GOAWAY, and closes the connection. */
    void fail(Http2Exception error) {
        onError(context(), false, error);
    }

    @Override
    public void channelRead(ChannelHandlerContext current, Object bytes) throws Exception {
        observer.onBytes((ByteBuf) bytes);
        super.channelRead(current, bytes);
    }

    /** Does what Netty does, except that its flush waits for the other connections' reads, which may add frames. */
    @Override
    public void channelReadComplete(ChannelHandlerContext current) {
        discardSomeReadBytes();
        flushSoon();
        router.endRead();
        current.fireChannelReadComplete();
    }

    @Override
    protected void decode(ChannelHandlerContext current, ByteBuf bytes, List<Object> out) throws Exception {
        if (dropsInput) {
            bytes.skipBytes(bytes.readableBytes());
        } else {
            super.decode(current, bytes, out);
        }
    }

    /** Closes the stream at once. Netty would wait until the frame has left, and log each frame that came meanwhile. */
    @Override
    public ChannelFuture resetStream(ChannelHandlerContext current, int id, long code, ChannelPromise promise) {
        Http2Stream stream = connection().stream(id);
        boolean isFirst = stream == null || !stream.isResetSent();
        ChannelFuture written = super.resetStream(current, id, code, promise);
        if (stream != null) {
            stream.close();
        }
        if (isFirst) {
            observer.onResetSent(code);
        }
        return written;
    }

    /**
     * Ignores the frames that were on their way when their stream closed. Netty would answer each with another reset, which
     * the peer would count against this side.
     */
    @Override
    public void onError(ChannelHandlerContext current, boolean outbound, Throwable cause) {
        if (Http2CodecUtil.getEmbeddedHttp2Exception(cause) instanceof Http2Exception.StreamException error) {
            int id = error.streamId();
            if (error.error() == Http2Error.STREAM_CLOSED && (outbound || connection().stream(id) == null)) {
                return;
            }
            if (connection().isServer() && !connection().streamMayHaveExisted(id)) {
                openRejected(id);
            }
        }
        super.onError(current, outbound, cause);
    }

    @Override
    protected void onStreamError(
            ChannelHandlerContext current, boolean outbound, Throwable cause, Http2Exception.StreamException error) {
        Http2StreamHandler handler = router.handlerOf(error.streamId());
        if (handler == null) {
            super.onStreamError(current, outbound, cause, error);
            return;
        }
        try {
            // After an error in a write, the stream's user may be in the middle of a call, so it hears of the close
            // later.
            if (!outbound) {
                handler.readError(error);
            }
        } finally {
            handler.sendReset(error.error());
        }
    }

    @Override
    protected void onConnectionError(
            ChannelHandlerContext current, boolean outbound, Throwable cause, Http2Exception error) {
        dropInput();
        if (!outbound) {
            current.fireExceptionCaught(cause);
        }
        super.onConnectionError(current, outbound, cause, error);
    }

    /**
     * Opens a stream whose HEADERS Netty has rejected, so that it can be reset like any other. Netty would forget it, and
     * then end the whole connection over its DATA.
     */
    private void openRejected(int id) {
        Http2Connection.Endpoint<?> client = connection().remote();
        int limit = client.maxActiveStreams();
        client.maxActiveStreams(Integer.MAX_VALUE);
        try {
            client.createStream(id, false);
        } catch (Http2Exception expected) {
            // The stream is beyond a GOAWAY, so its frames are ignored in any case.
        } finally {
            client.maxActiveStreams(limit);
        }
    }

    private void runQueuedFlush() {
        flushQueued = false;
        flush(context());
    }

    private static final class Builder extends AbstractHttp2ConnectionHandlerBuilder<Http2Codec, Builder> {
        private final Observer observer;
        private final Loop loop;

        Builder(boolean server, Http2Settings settings, Observer observer, Loop loop) {
            this.observer = observer;
            this.loop = loop;
            Http2Connection state = new DefaultHttp2Connection(server);
            state.local()
                    .flowController(new DefaultHttp2LocalFlowController(
                            state,
                            DefaultHttp2LocalFlowController.DEFAULT_WINDOW_UPDATE_RATIO,
                            /* autoRefillConnectionWindow= */ true));
            state.remote()
                    .flowController(
                            new DefaultHttp2RemoteFlowController(state, new UniformStreamByteDistributor(state)));
            connection(state);
            initialSettings(settings.initialWindowSize(STREAM_WINDOW_BYTES).maxHeaderListSize(MAX_HEADER_LIST_BYTES));
            validateRequiredPseudoHeaders(true);
            gracefulShutdownTimeoutMillis(0);
            // Netty's limits on resets would turn away a client that hedges, so the server has its own.
            decoderEnforceMaxRstFramesPerWindow(0, 0);
            encoderEnforceMaxRstFramesPerWindow(0, 0);
        }

        Http2Codec codec() {
            return build();
        }

        @Override
        protected Http2Codec build(
                Http2ConnectionDecoder decoder, Http2ConnectionEncoder encoder, Http2Settings settings) {
            return new Http2Codec(decoder, encoder, settings, observer, loop);
        }
    }
}
