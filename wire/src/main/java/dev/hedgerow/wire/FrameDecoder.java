package dev.hedgerow.wire;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.codec.CorruptedFrameException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Cuts a stream into frames. It refuses an oversized one by its length alone, before any of it is buffered. */
final class FrameDecoder extends ByteToMessageDecoder {
    static final String FOREIGN = "it does not speak Hedgerow's protocol";

    /** Small, so that the first bytes of HTTP or TLS are seen for what they are. */
    private static final int MAX_GREETING_BYTES = 1024;

    private static final int FRAME_SECONDS = 30;
    /** A record of a handshake or an alert, and the major version. */
    private static final Set<Long> TLS_STARTS = Set.of(0x1603L, 0x1503L);

    private final int maxFrameBytes;
    private boolean greeted;
    private boolean broken;
    private @Nullable Future<?> patience;

    FrameDecoder(int maxFrameBytes) {
        this.maxFrameBytes = maxFrameBytes;
    }

    @Override
    protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
        if (broken) {
            in.skipBytes(in.readableBytes());
            return;
        }
        int before = in.readableBytes();
        try {
            decodeOne(in, out);
        } catch (CorruptedFrameException e) {
            broken = true;
            throw e;
        }
        if (in.readableBytes() < before) {
            endPatience();
        } else if (patience == null) {
            awaitRest(context);
        }
    }

    @Override
    protected void decodeLast(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
        if (in.isReadable() && !broken) {
            // Not thrown, since that would be heard only after the close.
            context.fireExceptionCaught(new CorruptedFrameException("it closed the connection within a frame"));
        }
    }

    @Override
    protected void handlerRemoved0(ChannelHandlerContext context) {
        endPatience();
    }

    /** Bytes that trickle in would satisfy a read timeout for ever, so the time is per frame. */
    private void awaitRest(ChannelHandlerContext context) {
        patience = context.executor()
                .schedule(
                        () -> {
                            if (context.channel().config().isAutoRead()) {
                                context.fireExceptionCaught(new CorruptedFrameException(
                                        "it took over " + FRAME_SECONDS + " s to send one frame"));
                            } else {
                                awaitRest(context);
                            }
                        },
                        FRAME_SECONDS,
                        SECONDS);
    }

    private void endPatience() {
        if (patience != null) {
            patience.cancel(false);
            patience = null;
        }
    }

    private void decodeOne(ByteBuf in, List<Object> out) {
        if (in.readableBytes() < Integer.BYTES) {
            return;
        }
        long length = in.getUnsignedInt(in.readerIndex());
        if (length == 0 || length > (greeted ? maxFrameBytes : MAX_GREETING_BYTES)) {
            throw new CorruptedFrameException(
                    greeted
                            ? "it sent a frame of " + length + " bytes; the limit is " + maxFrameBytes
                            : TLS_STARTS.contains(length >> 16) ? "it speaks TLS, and this side does not" : FOREIGN);
        }
        if (in.readableBytes() - Integer.BYTES < length) {
            return;
        }
        Frame frame = FrameCodec.read(in.skipBytes(Integer.BYTES).readSlice((int) length));
        if (!greeted && !(frame instanceof Frame.Hello || frame instanceof Frame.Refuse)) {
            throw new CorruptedFrameException(FOREIGN);
        }
        greeted = true;
        if (frame != null) {
            out.add(frame);
        }
    }
}
