package dev.hedgerow.http.grpc;

import java.nio.ByteBuffer;

/** Frames gRPC messages. Each has a prefix of one byte that says whether it is compressed, and four for its length. */
public final class GrpcMessages {
    public static final int PREFIX_BYTES = 5;

    private GrpcMessages() {}

    /** Returns the message with its prefix, uncompressed. */
    public static byte[] frame(byte[] message) {
        return ByteBuffer.allocate(PREFIX_BYTES + message.length)
                .put((byte) 0)
                .putInt(message.length)
                .put(message)
                .array();
    }
}
