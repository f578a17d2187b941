package dev.hedgerow.http;

import static io.netty.handler.codec.http2.Http2CodecUtil.FRAME_HEADER_LENGTH;
import static java.util.Objects.requireNonNull;

import dev.hedgerow.wire.BufferBudget;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2Flags;
import io.netty.handler.codec.http2.Http2FrameTypes;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersEncoder;
import org.jspecify.annotations.Nullable;

/**
 * Collects a connection's small HEADERS and DATA frames in one buffer until the next flush. Netty's writer takes several
 * buffers and promises for each frame, which cost more than a small frame's encoding. This handler stands between the codec
 * and the socket, so that the frames that Netty does write keep their place in the order.
 */
final class Http2FrameBatcher extends ChannelOutboundHandlerAdapter {
    /** The largest payload or header list that is taken. It is well below the frame size that every peer must accept. */
    static final int MAX_FRAME_BYTES = 4 << 10;

    /** A batch of this size is passed on at once, so that the channel's writability stays true to what is waiting. */
    private static final int MAX_BATCH_BYTES = 16 << 10;

    private static final int FIRST_BATCH_BYTES = 2 << 10;

    private final Http2HeadersEncoder hpack;

    private @Nullable ChannelHandlerContext context;
    private @Nullable ByteBuf batch;

    /** Makes a batcher. {@code hpack} must be the encoder of the codec's own writer, because a connection has one table. */
    Http2FrameBatcher(Http2HeadersEncoder hpack) {
        this.hpack = hpack;
    }

    /** Appends a HEADERS frame. If this throws, the peer's table may differ from ours, and the connection must end. */
    void addHeaders(int streamId, Http2Headers list, boolean endsStream) throws Http2Exception {
        ByteBuf out = batch();
        int start = out.writerIndex();
        int flags = Http2Flags.END_HEADERS | (endsStream ? Http2Flags.END_STREAM : 0);
        writeFrameHeader(out, 0, Http2FrameTypes.HEADERS, flags, streamId);
        try {
            hpack.encodeHeaders(streamId, list, out);
        } catch (Http2Exception e) {
            out.writerIndex(start);
            throw e;
        }
        out.setMedium(start, out.writerIndex() - start - FRAME_HEADER_LENGTH);
        passOnIfFull(out);
    }

    /** Appends a DATA frame, and takes ownership of the buffer. */
    void addData(int streamId, ByteBuf data, boolean endsStream) {
        ByteBuf out = batch();
        int flags = endsStream ? Http2Flags.END_STREAM : 0;
        writeFrameHeader(out, data.readableBytes(), Http2FrameTypes.DATA, flags, streamId);
        out.writeBytes(data, data.readerIndex(), data.readableBytes());
        data.release();
        passOnIfFull(out);
    }

    /** The memory of the frames that have not been passed on. */
    int heldBytes() {
        return batch == null ? 0 : batch.capacity();
    }

    @Override
    public void handlerAdded(ChannelHandlerContext added) {
        context = added;
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext removed) {
        if (batch != null) {
            batch.release();
            batch = null;
        }
    }

    @Override
    public void write(ChannelHandlerContext current, Object bytes, ChannelPromise promise) {
        passOn();
        var unused = current.write(bytes, promise);
    }

    @Override
    public void flush(ChannelHandlerContext current) {
        passOn();
        current.flush();
    }

    /** Writes the nine bytes that begin every frame (RFC 9113, 4.1). */
    private static void writeFrameHeader(ByteBuf out, int payloadBytes, byte type, int flags, int streamId) {
        out.writeInt(payloadBytes << Byte.SIZE | type).writeByte(flags).writeInt(streamId);
    }

    private ByteBuf batch() {
        if (batch == null) {
            batch = requireNonNull(context).alloc().ioBuffer(FIRST_BATCH_BYTES);
        }
        return batch;
    }

    private void passOnIfFull(ByteBuf out) {
        if (out.readableBytes() >= MAX_BATCH_BYTES) {
            passOn();
        }
    }

    /** Writes the batch to the channel. A write that fails closes the channel, so nobody needs to hear of its result. */
    private void passOn() {
        ByteBuf bytes = batch;
        if (bytes != null) {
            batch = null;
            var unused = requireNonNull(context).write(trimIfQueued(bytes));
        }
    }

    /**
     * Moves a batch into a buffer of its own size, if it is mostly empty and must wait behind earlier writes. A channel counts
     * only the bytes that it has to send, so the bound on buffers would not see the spare room that a slow peer holds up.
     */
    private ByteBuf trimIfQueued(ByteBuf bytes) {
        Channel channel = requireNonNull(context).channel();
        if (bytes.readableBytes() >= bytes.capacity() / 2 || BufferBudget.unsentBytes(channel) == 0) {
            return bytes;
        }
        try {
            return channel.alloc().ioBuffer(bytes.readableBytes()).writeBytes(bytes);
        } finally {
            bytes.release();
        }
    }
}
