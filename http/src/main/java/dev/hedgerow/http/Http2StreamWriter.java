package dev.hedgerow.http;

import static dev.hedgerow.http.Http1Syntax.WATER_MARKS;
import static io.netty.handler.codec.http2.Http2CodecUtil.FRAME_HEADER_LENGTH;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2RemoteFlowController;
import io.netty.handler.codec.http2.Http2Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes the frames of one HTTP/2 stream, without flushing, and merges small pieces of the body. A small frame that has
 * nothing to wait for goes to the connection's {@link Http2FrameBatcher}, and counts as sent. Any other goes through Netty's
 * flow control, and counts against the stream until the socket has taken it.
 */
final class Http2StreamWriter {
    /** A smaller piece of a body is held, so that what follows it can share its frame. */
    private static final int SMALL_DATA_BYTES = 1024;
    /** Roughly the heap that a frame takes besides its bytes, while it waits to leave. */
    private static final int FRAME_OVERHEAD_BYTES = 256;

    private final Http2Codec codec;
    private final Http2Stream stream;
    private final Http2StreamHandler handler;

    private @Nullable ByteBuf heldData;
    private int unsentFrames;
    private long unsentFrameBytes;
    private boolean writable = true;

    Http2StreamWriter(Http2Codec codec, Http2Stream stream, Http2StreamHandler handler) {
        this.codec = codec;
        this.stream = stream;
        this.handler = handler;
    }

    ChannelFuture writeHeaders(Http2HeaderList list, boolean endsStream) {
        Http2Headers fields = list.fields();
        if (!stream.state().localSideOpen()) {
            return dropped();
        }
        if (!mayBatch(list.bytes())) {
            return codec.encoder().writeHeaders(codec.context(), stream.id(), fields, 0, endsStream, track(0));
        }
        try {
            codec.batcher().addHeaders(stream.id(), fields, endsStream);
        } catch (Http2Exception e) {
            codec.fail(new Http2Exception(Http2Error.INTERNAL_ERROR, "a header list could not be encoded", e));
            return dropped();
        }
        stream.headersSent(list.isInterim());
        return batched(endsStream);
    }

    /** Writes or holds a piece of the body, and takes ownership of the buffer. */
    void writeData(ByteBuf data) {
        heldData = heldData == null ? data : join(heldData, data);
        if (heldData.readableBytes() >= SMALL_DATA_BYTES) {
            writeHeldData();
        }
    }

    void writeHeldData() {
        if (heldData != null) {
            var unused = writeDataFrame(false);
        }
    }

    /** Ends the stream with the data that is held, which may be none. */
    ChannelFuture writeLastData() {
        return writeDataFrame(true);
    }

    void dropHeldData() {
        takeHeldData().release();
    }

    int heldDataBytes() {
        return heldData == null ? 0 : heldData.readableBytes();
    }

    boolean isWritable() {
        return writable;
    }

    boolean hasUnsentFrames() {
        return unsentFrames > 0;
    }

    /** The memory of the frames that have yet to leave. */
    long unsentBytes() {
        return unsentFrameBytes + (long) unsentFrames * FRAME_OVERHEAD_BYTES;
    }

    private ChannelFuture writeDataFrame(boolean endsStream) {
        ByteBuf data = takeHeldData();
        int bytes = data.readableBytes();
        if (!stream.state().localSideOpen()) {
            data.release();
            return dropped();
        }
        if (!mayBatch(bytes) || !takeFromWindows(bytes)) {
            return codec.encoder().writeData(codec.context(), stream.id(), data, 0, endsStream, track(bytes));
        }
        codec.batcher().addData(stream.id(), data, endsStream);
        return batched(endsStream);
    }

    /** Whether a frame of this size is small, the peer keeps up, and no earlier frame of the stream is still waiting. */
    private boolean mayBatch(long bytes) {
        return bytes <= Http2FrameBatcher.MAX_FRAME_BYTES
                && unsentFrames == 0
                && codec.context().channel().isWritable();
    }

    /** Charges the bytes to the windows of the stream and of the connection, or returns false if either lacks them. */
    private boolean takeFromWindows(int bytes) {
        Http2RemoteFlowController windows = codec.encoder().flowController();
        Http2Stream whole = codec.connection().connectionStream();
        if (windows.windowSize(stream) < bytes || windows.windowSize(whole) < bytes) {
            return false;
        }
        try {
            windows.incrementWindowSize(stream, -bytes);
            windows.incrementWindowSize(whole, -bytes);
        } catch (Http2Exception e) {
            throw new IllegalStateException("a window that shrinks cannot overflow", e);
        }
        return true;
    }

    private ChannelFuture batched(boolean endsStream) {
        ChannelFuture sent = codec.context().newSucceededFuture();
        if (endsStream) {
            codec.closeStreamLocal(stream, sent);
        } else {
            handler.progressed();
        }
        return sent;
    }

    /** Returns the result of a frame that came too late for its stream. Nothing is left to wait for. */
    private ChannelFuture dropped() {
        return codec.context().newSucceededFuture();
    }

    /** Counts a frame as unsent until the returned promise is done. */
    private ChannelPromise track(int payloadBytes) {
        int bytes = FRAME_HEADER_LENGTH + payloadBytes;
        unsentFrames++;
        unsentFrameBytes += bytes;
        writable &= unsentFrameBytes <= WATER_MARKS.high();
        return codec.context().newPromise().addListener(written -> frameLeft(bytes, written.isSuccess()));
    }

    private void frameLeft(int bytes, boolean wasSent) {
        unsentFrames--;
        unsentFrameBytes -= bytes;
        handler.progressed();
        if (wasSent && !writable && unsentFrameBytes < WATER_MARKS.low()) {
            writable = true;
            handler.turnedWritable();
        }
    }

    private ByteBuf takeHeldData() {
        ByteBuf data = heldData == null ? Unpooled.EMPTY_BUFFER : heldData;
        heldData = null;
        return data;
    }

    private ByteBuf join(ByteBuf first, ByteBuf second) {
        ByteBuf both = codec.context().alloc().ioBuffer(first.readableBytes() + second.readableBytes());
        both.writeBytes(first).writeBytes(second);
        first.release();
        second.release();
        return both;
    }
}
