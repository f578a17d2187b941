package dev.hedgerow.wire;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import org.jspecify.annotations.Nullable;

/**
 * Encodes all the frames of one pass of the event loop into one buffer, and sends it when the pass ends. Frames are
 * small, so a buffer and a trip down the pipeline for each would cost more than its encoding.
 */
final class FrameBatcher extends ChannelOutboundHandlerAdapter {
    /**
     * A batch of this size leaves without waiting for the pass to end. The peer can then start on it, and the channel's
     * writability stays true to what is waiting.
     */
    private static final int MAX_BATCH_BYTES = 16 << 10;

    private final Runnable flushAtEndOfPass = this::flushAtEndOfPass;
    private @Nullable ChannelHandlerContext context;
    private @Nullable ByteBuf batch;
    private boolean flushQueued;

    /** Appends a frame to the batch. It must be called on the event loop. */
    void add(Frame frame) {
        ChannelHandlerContext current = requireNonNull(context);
        if (batch == null) {
            batch = current.alloc().ioBuffer();
        }
        FrameCodec.write(frame, batch);
        if (batch.readableBytes() >= MAX_BATCH_BYTES) {
            writeAndFlushBatch(current);
        } else {
            flush(current);
        }
    }

    @Override
    public void handlerAdded(ChannelHandlerContext added) {
        context = added;
    }

    /** Writes a frame that another thread encoded. The batch goes first, so that frames keep their order. */
    @Override
    public void write(ChannelHandlerContext current, Object bytes, ChannelPromise promise) {
        writeBatch(current);
        var unused = current.write(bytes, promise);
    }

    /** Puts the flush off until the pass ends, so that later frames share it. */
    @Override
    public void flush(ChannelHandlerContext current) {
        if (!flushQueued) {
            flushQueued = true;
            current.executor().execute(flushAtEndOfPass);
        }
    }

    @Override
    public void close(ChannelHandlerContext current, ChannelPromise promise) {
        writeAndFlushBatch(current);
        var unused = current.close(promise);
    }

    private void flushAtEndOfPass() {
        flushQueued = false;
        writeAndFlushBatch(requireNonNull(context));
    }

    private void writeAndFlushBatch(ChannelHandlerContext current) {
        writeBatch(current);
        current.flush();
    }

    /**
     * Passes the batch down the pipeline. The field is cleared first, because a write can change the channel's
     * writability, and whoever hears of that may add a frame.
     */
    private void writeBatch(ChannelHandlerContext current) {
        ByteBuf bytes = batch;
        if (bytes != null) {
            batch = null;
            var unused = current.write(bytes, current.voidPromise());
        }
    }
}
