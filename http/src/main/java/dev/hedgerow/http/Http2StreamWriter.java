package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.handler.codec.http2.DefaultHttp2DataFrame;
import io.netty.handler.codec.http2.Http2StreamFrame;
import org.jspecify.annotations.Nullable;

/** Writes the frames of one HTTP/2 stream, without flushing. It merges small pieces of the body, and counts what is unsent. */
final class Http2StreamWriter {
    /** A smaller piece of a body is held, so that what follows it can share its frame. */
    private static final int SMALL_DATA_BYTES = 1024;
    /** Roughly the heap that a frame takes besides its bytes, while it waits to leave. */
    private static final int FRAME_OVERHEAD_BYTES = 256;

    private final Channel channel;
    private final ChannelFutureListener frameListener;

    private @Nullable ByteBuf heldData;
    private int unsentFrames;

    /** Makes a writer for a stream's channel. {@code onFrameLeft} runs whenever a frame has left, or has failed to. */
    Http2StreamWriter(Channel channel, Runnable onFrameLeft) {
        this.channel = channel;
        frameListener = written -> {
            unsentFrames--;
            onFrameLeft.run();
        };
    }

    ChannelFuture write(Http2StreamFrame frame) {
        unsentFrames++;
        return channel.write(frame).addListener(frameListener);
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
            var unused = write(new DefaultHttp2DataFrame(takeHeldData()));
        }
    }

    /** Hands over the data that is held, which may be empty. */
    ByteBuf takeHeldData() {
        ByteBuf data = heldData == null ? Unpooled.EMPTY_BUFFER : heldData;
        heldData = null;
        return data;
    }

    int heldDataBytes() {
        return heldData == null ? 0 : heldData.readableBytes();
    }

    boolean hasUnsentFrames() {
        return unsentFrames > 0;
    }

    /** The memory of the frames that have yet to leave. */
    long unsentBytes() {
        if (unsentFrames == 0) {
            return 0;
        }
        // A stream's channel tells only how far it is from a water mark.
        long bytes = channel.isWritable()
                ? channel.config().getWriteBufferHighWaterMark() - channel.bytesBeforeUnwritable()
                : channel.config().getWriteBufferLowWaterMark() + channel.bytesBeforeWritable();
        return bytes + (long) unsentFrames * FRAME_OVERHEAD_BYTES;
    }

    private ByteBuf join(ByteBuf first, ByteBuf second) {
        ByteBuf both = channel.alloc().ioBuffer(first.readableBytes() + second.readableBytes());
        both.writeBytes(first).writeBytes(second);
        first.release();
        second.release();
        return both;
    }
}
