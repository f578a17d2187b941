package dev.hedgerow.wire;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.CorruptedFrameException;
import java.util.List;

/** Cuts a stream into frames. It refuses an oversized one by its length alone, before any of it is buffered. */
final class FrameDecoder extends ByteToMessageDecoder {
    static final String FOREIGN = "it does not speak Hedgerow's protocol";

    /** Small, so that the first bytes of HTTP or TLS are seen for what they are. */
    private static final int MAX_GREETING_BYTES = 1024;

    private final int maxFrameBytes;
    private boolean greeted;
    private boolean broken;

    FrameDecoder(int maxFrameBytes) {
        this.maxFrameBytes = maxFrameBytes;
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
        if (broken) {
            in.skipBytes(in.readableBytes());
            return;
        }
        try {
            decodeOne(in, out);
        } catch (CorruptedFrameException e) {
            broken = true;
            throw e;
        }
    }

    private void decodeOne(ByteBuf in, List<Object> out) {
        if (in.readableBytes() < Integer.BYTES) {
            return;
        }
        long length = in.getUnsignedInt(in.readerIndex());
        if (length == 0 || length > (greeted ? maxFrameBytes : MAX_GREETING_BYTES)) {
            throw new CorruptedFrameException(
                    greeted ? "it sent a frame of " + length + " bytes; the limit is " + maxFrameBytes : FOREIGN);
        }
        if (in.readableBytes() - Integer.BYTES < length) {
            return;
        }
        Frame frame = FrameCodec.read(in.skipBytes(Integer.BYTES).readSlice((int) length));
        if (!greeted && !(frame instanceof Frame.Hello)) {
            throw new CorruptedFrameException(FOREIGN);
        }
        greeted = true;
        if (frame != null) {
            out.add(frame);
        }
    }
}
