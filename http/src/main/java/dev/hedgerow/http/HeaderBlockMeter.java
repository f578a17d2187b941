package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Flags;
import io.netty.handler.codec.http2.Http2FrameTypes;

/**
 * Follows the frames of an HTTP/2 connection, to tell the age and size of a header block that has not come whole. Netty
 * collects such a block out of sight, and it must have a deadline and count as a buffer.
 */
final class HeaderBlockMeter {
    private static final int TYPE_INDEX = 3;
    private static final int FLAGS_INDEX = 4;

    /** The bytes that come before the next frame: the rest of a payload, or of the preface. */
    private int bytesToSkip;
    /** How much of the current frame's header has been read. */
    private int headerIndex;

    private int payloadBytes;
    private boolean isHeaderFrame;
    private boolean endsBlock;
    private long blockBytes;
    private long blockSinceNanos = Nanos.NEVER;

    /** Makes a meter for bytes whose first frame follows a preface of this length. */
    HeaderBlockMeter(int prefaceBytes) {
        bytesToSkip = prefaceBytes;
    }

    /** When the unfinished block began, or {@link Nanos#NEVER} if there is none. */
    long blockSinceNanos() {
        return blockSinceNanos;
    }

    /** How much of the unfinished block has come. */
    long blockBytes() {
        return blockBytes;
    }

    /** Looks at the next bytes of the connection, without consuming them. */
    void scan(ByteBuf bytes, long nowNanos) {
        int index = bytes.readerIndex();
        while (index < bytes.writerIndex()) {
            if (bytesToSkip > 0) {
                int skipped = Math.min(bytesToSkip, bytes.writerIndex() - index);
                index += skipped;
                bytesToSkip -= skipped;
                blockBytes += isHeaderFrame ? skipped : 0;
            } else {
                readHeaderByte(bytes.getUnsignedByte(index++), nowNanos);
            }
            if (endsBlock && headerIndex == 0 && bytesToSkip == 0) {
                endsBlock = false;
                blockBytes = 0;
                blockSinceNanos = Nanos.NEVER;
            }
        }
    }

    private void readHeaderByte(int value, long nowNanos) {
        if (headerIndex < TYPE_INDEX) {
            payloadBytes = payloadBytes << 8 | value;
        } else if (headerIndex == TYPE_INDEX) {
            isHeaderFrame = value == Http2FrameTypes.HEADERS || value == Http2FrameTypes.CONTINUATION;
            if (isHeaderFrame) {
                blockSinceNanos = Math.min(blockSinceNanos, nowNanos);
            }
        } else if (headerIndex == FLAGS_INDEX) {
            endsBlock = isHeaderFrame && (value & Http2Flags.END_HEADERS) != 0;
        }
        if (++headerIndex == Http2CodecUtil.FRAME_HEADER_LENGTH) {
            bytesToSkip = payloadBytes;
            payloadBytes = 0;
            headerIndex = 0;
        }
    }
}
