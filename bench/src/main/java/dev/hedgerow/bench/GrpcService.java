package dev.hedgerow.bench;

import dev.hedgerow.core.draw.DrawKey;
import io.grpc.Drainable;
import io.grpc.KnownLength;
import io.grpc.MethodDescriptor;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.MultiThreadIoEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollIoHandler;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;

/**
 * Defines the service that the gRPC client and servers share. Messages are plain bytes, so gRPC pays nothing for
 * Protocol Buffers.
 */
final class GrpcService {
    static final String SERVICE = "bench.Worker";
    static final MethodDescriptor<byte[], byte[]> SERVE = MethodDescriptor.newBuilder(
                    new ByteArrayMarshaller(), new ByteArrayMarshaller())
            .setType(MethodDescriptor.MethodType.UNARY)
            .setFullMethodName(SERVICE + "/Serve")
            .build();

    /** The process's one native event loop. Calls run on it too, as they do in Hedgerow. */
    static final EventLoopGroup LOOP = new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory());

    private GrpcService() {}

    /** Encodes a job, so that a server can draw the service time that a Hedgerow worker would. */
    static byte[] encode(DrawKey key, double size) {
        return ByteBuffer.allocate(JobClient.PAYLOAD_BYTES)
                .putLong(key.seed())
                .putLong(key.job())
                .putDouble(size)
                .array();
    }

    /** Decodes a job into an entry for a queue, which runs {@code answer} once it has been served. */
    static SlotQueue.Request decode(byte[] request, int copyNumber, Runnable answer) {
        ByteBuffer fields = ByteBuffer.wrap(request);
        DrawKey key = new DrawKey(fields.getLong(), 0, fields.getLong());
        return new SlotQueue.Request(key, fields.getDouble(), copyNumber, answer);
    }

    private static final class ByteArrayMarshaller implements MethodDescriptor.Marshaller<byte[]> {
        @Override
        public InputStream stream(byte[] message) {
            return new KnownLengthStream(message);
        }

        @Override
        public byte[] parse(InputStream message) {
            try {
                return message.readNBytes(JobClient.PAYLOAD_BYTES);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    /** Tells gRPC the length of a message, so that gRPC frames it without buffering it first. */
    private static final class KnownLengthStream extends ByteArrayInputStream implements KnownLength, Drainable {
        KnownLengthStream(byte[] message) {
            super(message);
        }

        @Override
        public int drainTo(OutputStream target) throws IOException {
            return (int) transferTo(target);
        }
    }
}
