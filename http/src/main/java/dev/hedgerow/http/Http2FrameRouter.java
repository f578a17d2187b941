package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.Http2Connection;
import io.netty.handler.codec.http2.Http2EventAdapter;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2Stream;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Passes each frame that Netty has decoded and checked to the handler of its stream, or to the connection's observer.
 * Netty's own way to do that makes a channel and a pipeline for each stream, which costs more than a small call does.
 */
final class Http2FrameRouter extends Http2EventAdapter {
    private final Http2Connection connection;
    private final Http2Connection.PropertyKey handlerKey;
    private final Http2Codec.Observer observer;
    private final Executor loop;
    /** The streams that have had a frame in the current read. */
    private final Queue<Http2StreamHandler> reading = new ArrayDeque<>();
    /** The streams that have closed, and have yet to be told. */
    private final Queue<Http2StreamHandler> closed = new ArrayDeque<>();

    private final Runnable reportClosed = this::reportClosed;
    private boolean reportQueued;

    Http2FrameRouter(Http2Connection connection, Http2Codec.Observer observer, Executor loop) {
        this.connection = connection;
        this.observer = observer;
        this.loop = loop;
        handlerKey = connection.newKey();
    }

    /** Sends the stream's frames to this handler from now on. */
    void attach(Http2Stream stream, Http2StreamHandler handler) {
        stream.setProperty(handlerKey, handler);
        handler.opened(stream);
    }

    /** Returns the handler of the stream, or null if the stream is not open or is one that a server has pushed. */
    @Nullable
    Http2StreamHandler handlerOf(int streamId) {
        Http2Stream stream = connection.stream(streamId);
        return stream == null ? null : stream.getProperty(handlerKey);
    }

    /** Tells the streams that have had frames that the read is over. */
    void endRead() {
        for (Http2StreamHandler handler = reading.poll(); handler != null; handler = reading.poll()) {
            handler.readComplete();
        }
    }

    @Override
    public void onHeadersRead(
            ChannelHandlerContext context,
            int streamId,
            Http2Headers list,
            int dependency,
            short weight,
            boolean exclusive,
            int padding,
            boolean endsStream) {
        Http2StreamHandler handler = readerOf(streamId);
        if (handler != null) {
            handler.readHeaders(list, endsStream);
        }
    }

    /** Returns 0, because a stream gives the bytes back to its window itself, when it is not paused. */
    @Override
    public int onDataRead(ChannelHandlerContext context, int streamId, ByteBuf data, int padding, boolean endsStream) {
        Http2StreamHandler handler = readerOf(streamId);
        if (handler != null) {
            handler.readData(data, endsStream);
        }
        return 0;
    }

    @Override
    public void onRstStreamRead(ChannelHandlerContext context, int streamId, long code) {
        Http2StreamHandler handler = handlerOf(streamId);
        if (handler != null) {
            handler.readReset(code);
        }
    }

    @Override
    public void onSettingsRead(ChannelHandlerContext context, Http2Settings settings) throws Http2Exception {
        observer.onSettings(settings);
    }

    @Override
    public void onPingRead(ChannelHandlerContext context, long payload) {
        observer.onPing(payload);
    }

    @Override
    public void onPingAckRead(ChannelHandlerContext context, long payload) {
        observer.onPingAck(payload);
    }

    @Override
    public void onGoAwayRead(ChannelHandlerContext context, int lastStreamId, long code, ByteBuf debugData) {
        observer.onGoAway(lastStreamId, code);
    }

    @Override
    public void onStreamActive(Http2Stream stream) {
        Http2StreamHandler handler = connection.remote().created(stream) ? observer.onPeerStream() : null;
        if (handler != null) {
            attach(stream, handler);
        }
    }

    /** Tells the handler in a later task, because a stream may close in the middle of a call from its own user. */
    @Override
    public void onStreamClosed(Http2Stream stream) {
        Http2StreamHandler handler = stream.getProperty(handlerKey);
        if (handler != null) {
            closed.add(handler);
            queueReport();
        }
    }

    private @Nullable Http2StreamHandler readerOf(int streamId) {
        Http2StreamHandler handler = handlerOf(streamId);
        if (handler != null && handler.joinRead()) {
            reading.add(handler);
        }
        return handler;
    }

    private void queueReport() {
        if (!reportQueued) {
            reportQueued = true;
            loop.execute(reportClosed);
        }
    }

    private void reportClosed() {
        try {
            for (Http2StreamHandler handler = closed.poll(); handler != null; handler = closed.poll()) {
                handler.streamClosed();
            }
        } finally {
            // One listener that throws must not keep the other streams from hearing.
            reportQueued = false;
            if (!closed.isEmpty()) {
                queueReport();
            }
        }
    }
}
