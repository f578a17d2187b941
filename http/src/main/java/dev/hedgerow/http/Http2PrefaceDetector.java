package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.util.List;

/**
 * Holds back a client's first bytes until they show whether it speaks HTTP/2, and then leaves the pipeline. A client begins
 * with the same preface whether it knew beforehand or learned from ALPN, so this serves for both.
 */
final class Http2PrefaceDetector extends ByteToMessageDecoder {
    static final String PREFACE = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";

    private final Runnable onHttp2;

    /** Makes a detector. {@code onHttp2} may replace the handlers behind it, which then get all bytes from the first. */
    Http2PrefaceDetector(Runnable onHttp2) {
        this.onHttp2 = onHttp2;
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf bytes, List<Object> out) {
        int length = Math.min(bytes.readableBytes(), PREFACE.length());
        for (int index = 0; index < length; index++) {
            if (bytes.getByte(bytes.readerIndex() + index) != PREFACE.charAt(index)) {
                context.pipeline().remove(this);
                return;
            }
        }
        if (length == PREFACE.length()) {
            onHttp2.run();
            context.pipeline().remove(this);
        }
    }

    /** Leaves the start of a preface that was cut short to HTTP/1.1, which answers it as any other such request. */
    @Override
    protected void decodeLast(ChannelHandlerContext context, ByteBuf bytes, List<Object> out) {
        if (bytes.isReadable()) {
            out.add(bytes.readRetainedSlice(bytes.readableBytes()));
        }
    }
}
