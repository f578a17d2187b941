package dev.hedgerow.dispatcher.content;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.compression.ZlibCodecFactory;
import io.netty.handler.codec.compression.ZlibWrapper;
import org.jspecify.annotations.Nullable;

/** Undoes a body's compression as the body arrives, and passes on the start of its content. It must be closed. */
public final class ContentDecoder implements AutoCloseable {
    /** Deflate expands by about 1,000 at most, so a slice of this size inflates at most half a MiB past the limit. */
    private static final int SLICE_BYTES = 512;
    /** What zlib allocates for one stream: its window of 32 KiB and its tables. */
    private static final int INFLATER_BYTES = 44 << 10;

    private final ByteSink sink;

    /** Null for a body that is not compressed, and once this is closed. */
    private @Nullable EmbeddedChannel inflater;

    private int roomBytes;
    private boolean isReadable;

    /** Makes a decoder that gives {@code sink} the first {@code limitBytes} of the content. */
    public ContentDecoder(ContentCoding coding, int limitBytes, ByteSink sink) {
        this.sink = sink;
        roomBytes = limitBytes;
        isReadable = coding != ContentCoding.UNREADABLE;
        if (coding == ContentCoding.GZIP || coding == ContentCoding.DEFLATE) {
            // Servers disagree on whether deflate has zlib's header, so both forms are read.
            ZlibWrapper wrapper = coding == ContentCoding.GZIP ? ZlibWrapper.GZIP : ZlibWrapper.ZLIB_OR_NONE;
            inflater = new EmbeddedChannel(ZlibCodecFactory.newZlibDecoder(wrapper, 0), new InflatedBytes());
        }
    }

    /**
     * Decodes the next part of the body, without consuming it. Returns false if the rest of the content will stay unknown,
     * because it is past the limit, corrupt or in a coding that cannot be read.
     */
    public boolean decode(ByteBuf part) {
        if (inflater == null) {
            pass(part);
            return isReadable;
        }
        for (int start = part.readerIndex(); isReadable && start < part.writerIndex(); start += SLICE_BYTES) {
            // The slice is a copy, because the inflater keeps what it cannot use yet and may write to it.
            int length = Math.min(SLICE_BYTES, part.writerIndex() - start);
            inflater.writeInbound(Unpooled.wrappedBuffer(ByteBufUtil.getBytes(part, start, length)));
        }
        return isReadable;
    }

    /** The memory that the decoder takes. */
    public long heldBytes() {
        return inflater == null ? 0 : INFLATER_BYTES;
    }

    @Override
    public void close() {
        isReadable = false;
        if (inflater != null) {
            inflater.finishAndReleaseAll();
            inflater = null;
        }
    }

    private void pass(ByteBuf content) {
        if (!isReadable) {
            return;
        }
        int length = Math.min(content.readableBytes(), roomBytes);
        roomBytes -= length;
        isReadable = length == content.readableBytes();
        if (length > 0) {
            sink.accept(ByteBufUtil.getBytes(content, content.readerIndex(), length), 0, length);
        }
    }

    /** Takes what the inflater puts out, and its errors. */
    private final class InflatedBytes extends SimpleChannelInboundHandler<ByteBuf> {
        @Override
        protected void channelRead0(ChannelHandlerContext context, ByteBuf content) {
            pass(content);
        }

        @Override
        public void exceptionCaught(ChannelHandlerContext context, Throwable corruption) {
            isReadable = false;
        }
    }
}
