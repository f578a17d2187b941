package dev.hedgerow.wire;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import org.jspecify.annotations.Nullable;

/**
 * Gathers the frames of one pass of the loop in one buffer, and sends it when the pass ends. Frames are small, so a
 * buffer and a trip down the pipeline for each would cost more than its encoding.
 */
final class FrameBatcher extends ChannelOutboundHandlerAdapter {
    /** So much leaves at once. The peer can start on it, and the channel's writability stays true to what waits. */
    private static final int FULL_BYTES = 16 << 10;

    private final Runnable passEnded = this::passEnded;
    private @Nullable ChannelHandlerContext context;
    private @Nullable ByteBuf gathered;
    private boolean flushQueued;

    /** Only on the loop. */
    void add(Frame frame) {
        ChannelHandlerContext open = requireNonNull(context);
        if (gathered == null) {
            gathered = open.alloc().ioBuffer();
        }
        FrameCodec.write(frame, gathered);
        if (gathered.readableBytes() >= FULL_BYTES) {
            send(open);
        } else {
            flush(open);
        }
    }

    @Override
    public void handlerAdded(ChannelHandlerContext added) {
        context = added;
    }

    /** What other threads write keeps its place in the order. */
    @Override
    public void write(ChannelHandlerContext open, Object bytes, ChannelPromise promise) {
        handOn(open);
        var unused = open.write(bytes, promise);
    }

    @Override
    public void flush(ChannelHandlerContext open) {
        if (!flushQueued) {
            flushQueued = true;
            open.executor().execute(passEnded);
        }
    }

    @Override
    public void close(ChannelHandlerContext open, ChannelPromise promise) {
        send(open);
        var unused = open.close(promise);
    }

    private void passEnded() {
        flushQueued = false;
        send(requireNonNull(context));
    }

    private void send(ChannelHandlerContext open) {
        handOn(open);
        open.flush();
    }

    /** A write can change the channel's writability, and whoever hears of that may add a frame. */
    private void handOn(ChannelHandlerContext open) {
        ByteBuf bytes = gathered;
        if (bytes != null) {
            gathered = null;
            var unused = open.write(bytes, open.voidPromise());
        }
    }
}
