package dev.hedgerow.http.grpc;

import io.netty.buffer.ByteBuf;

/** Follows where the messages of one body begin and end, however the body is cut into parts. It keeps none of the bytes. */
public final class GrpcMessageScanner {
    private long wholeMessages;
    /** How much of the present message's prefix has come. */
    private int prefixBytes;
    /** The length as far as the prefix has stated it, and after the prefix what is left of the message. */
    private long remainingBytes;

    /** Looks at the next part of the body, without consuming it. */
    public void scan(ByteBuf part) {
        int index = part.readerIndex();
        while (index < part.writerIndex()) {
            if (prefixBytes < GrpcMessages.PREFIX_BYTES) {
                remainingBytes = prefixBytes == 0 ? 0 : (remainingBytes << Byte.SIZE) | part.getUnsignedByte(index);
                prefixBytes++;
                index++;
            } else {
                int skipped = (int) Math.min(remainingBytes, part.writerIndex() - index);
                remainingBytes -= skipped;
                index += skipped;
            }
            if (prefixBytes == GrpcMessages.PREFIX_BYTES && remainingBytes == 0) {
                wholeMessages++;
                prefixBytes = 0;
            }
        }
    }

    public long wholeMessages() {
        return wholeMessages;
    }

    /** Whether a message has begun and is not whole yet. */
    public boolean isWithinMessage() {
        return prefixBytes > 0;
    }
}
