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

/** What gRPC's client and servers share. Messages are plain bytes, so gRPC pays nothing for Protocol Buffers. */
final class Grpc {
    static final String SERVICE = "bench.Worker";
    static final MethodDescriptor<byte[], byte[]> SERVE = MethodDescriptor.newBuilder(new Bytes(), new Bytes())
            .setType(MethodDescriptor.MethodType.UNARY)
            .setFullMethodName(SERVICE + "/Serve")
            .build();

    /** One native event loop for the process, on which calls also run, as in Hedgerow. */
    static final EventLoopGroup LOOP = new MultiThreadIoEventLoopGroup(1, EpollIoHandler.newFactory());

    private Grpc() {}

    static byte[] request(DrawKey key, double size) {
        return ByteBuffer.allocate(Caller.PAYLOAD_BYTES)
                .putLong(key.seed())
                .putLong(key.job())
                .putDouble(size)
                .array();
    }

    static OneSlot.Request read(byte[] request, int copyNumber, Runnable answer) {
        ByteBuffer fields = ByteBuffer.wrap(request);
        DrawKey key = new DrawKey(fields.getLong(), 0, fields.getLong());
        return new OneSlot.Request(key, fields.getDouble(), copyNumber, answer);
    }

    private static final class Bytes implements MethodDescriptor.Marshaller<byte[]> {
        @Override
        public InputStream stream(byte[] message) {
            return new Sized(message);
        }

        @Override
        public byte[] parse(InputStream message) {
            try {
                return message.readNBytes(Caller.PAYLOAD_BYTES);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }

    /** gRPC frames a message of known length without buffering it first. */
    private static final class Sized extends ByteArrayInputStream implements KnownLength, Drainable {
        Sized(byte[] message) {
            super(message);
        }

        @Override
        public int drainTo(OutputStream target) throws IOException {
            return (int) transferTo(target);
        }
    }
}
