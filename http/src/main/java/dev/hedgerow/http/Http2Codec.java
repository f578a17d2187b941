package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http2.DefaultHttp2Connection;
import io.netty.handler.codec.http2.DefaultHttp2LocalFlowController;
import io.netty.handler.codec.http2.DefaultHttp2RemoteFlowController;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Connection;
import io.netty.handler.codec.http2.Http2ConnectionDecoder;
import io.netty.handler.codec.http2.Http2ConnectionEncoder;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameCodec;
import io.netty.handler.codec.http2.Http2FrameCodecBuilder;
import io.netty.handler.codec.http2.Http2MultiplexHandler;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2Stream;
import io.netty.handler.codec.http2.UniformStreamByteDistributor;
import io.netty.handler.flush.FlushConsolidationHandler;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Netty's HTTP/2 codec, with the windows and limits that servers and clients share, and fitted to frequent resets. */
final class Http2Codec extends Http2FrameCodec {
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

    /** Hears of what Netty's frames do not show. */
    interface Observer {
        /** Sees each batch of bytes before it is decoded, and must leave it as it is. */
        void onBytes(ByteBuf bytes);

        /** Is told of each RST_STREAM that this side sends, whether a stream asked for it or Netty did. */
        void onResetSent(long code);
    }

    private final Observer observer;
    private @Nullable ChannelHandlerContext context;
    private boolean dropsInput;

    private Http2Codec(
            Http2ConnectionEncoder encoder, Http2ConnectionDecoder decoder, Http2Settings settings, Observer observer) {
        super(encoder, decoder, settings, /* decoupleCloseAndGoAway= */ false, /* flushPreface= */ true);
        this.observer = observer;
        // Each stream's channel keeps its own writability, so these events would only cost a walk over all streams.
        connection().remote().flowController().listener(null);
    }

    static Http2Codec forServer(Observer observer) {
        return new Builder(true, new Http2Settings().maxConcurrentStreams(MAX_STREAMS), observer).codec();
    }

    static Http2Codec forClient(Observer observer) {
        return new Builder(false, new Http2Settings().pushEnabled(false), observer).codec();
    }

    /**
     * Puts the codec in front of a connection's handler on an active channel, and sends this side's preface. From then on,
     * all flushes of one pass of the loop become one.
     *
     * @param peerStreams is added to the channel of each stream that the peer opens
     */
    void install(ChannelHandlerContext connection, ChannelHandler peerStreams) {
        connection
                .pipeline()
                .addBefore(connection.name(), null, this)
                .addBefore(connection.name(), null, new FlushOncePerPass())
                .addBefore(connection.name(), null, new Http2MultiplexHandler(peerStreams));
        context = connection.pipeline().context(this);
        Http2Stream whole = connection().connectionStream();
        try {
            int windowBytes = decoder().flowController().initialWindowSize(whole);
            decoder().flowController().incrementWindowSize(whole, CONNECTION_WINDOW_BYTES - windowBytes);
        } catch (Http2Exception e) {
            fail(e);
        }
        connection.flush();
    }

    /** The memory that is held for a frame that has not come whole. */
    int bufferedBytes() {
        return internalBuffer().capacity();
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
        onError(requireNonNull(context), false, error);
    }

    @Override
    public void channelRead(ChannelHandlerContext current, Object bytes) throws Exception {
        observer.onBytes((ByteBuf) bytes);
        super.channelRead(current, bytes);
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
    protected void onConnectionError(
            ChannelHandlerContext current, boolean outbound, Throwable cause, Http2Exception error) {
        dropInput();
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

    /**
     * Merges flushes, and unlike its superclass does not flush when the connection turns unwritable. That happens within
     * a write, which may be that of a frame's header, and the flush would put waiting DATA before that frame's payload.
     */
    private static final class FlushOncePerPass extends FlushConsolidationHandler {
        FlushOncePerPass() {
            super(Integer.MAX_VALUE, /* consolidateWhenNoReadInProgress= */ true);
        }

        @Override
        public void channelWritabilityChanged(ChannelHandlerContext context) {
            context.fireChannelWritabilityChanged();
        }
    }

    private static final class Builder extends Http2FrameCodecBuilder {
        private final Observer observer;

        Builder(boolean server, Http2Settings settings, Observer observer) {
            this.observer = observer;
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
            return (Http2Codec) build();
        }

        @Override
        protected Http2FrameCodec build(
                Http2ConnectionDecoder decoder, Http2ConnectionEncoder encoder, Http2Settings settings) {
            return new Http2Codec(encoder, decoder, settings, observer);
        }
    }
}
