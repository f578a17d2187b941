package dev.hedgerow.bench;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.wire.Address;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerSocketChannel;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Starts gRPC servers that answer each call with its own request. */
final class GrpcServers {
    private static final Metadata.Key<String> EARLIER_ATTEMPTS =
            Metadata.Key.of("grpc-previous-rpc-attempts", Metadata.ASCII_STRING_MARSHALLER);

    private GrpcServers() {}

    /** Starts a server that answers at once, however many calls it has, and returns its address. */
    static Address instant() throws IOException {
        return start((call, headers) -> {
            call.request(1);
            return new ServerCall.Listener<>() {
                @Override
                public void onMessage(byte[] request) {
                    answer(call, request);
                }
            };
        });
    }

    /** Starts servers that each have one slot, which a cancel frees at once, and returns their addresses. */
    static List<Address> oneSlot(int count) throws IOException {
        List<Address> addresses = new ArrayList<>();
        while (addresses.size() < count) {
            SlotQueue slot = SlotQueue.stalling(GrpcService.LOOP.next());
            addresses.add(start((call, headers) -> queue(call, headers, slot)));
        }
        return addresses;
    }

    /**
     * Starts a server with several slots, which a cancel frees at once, and returns its address. It adds each call that
     * reaches it to {@code calls}, whether that is served or cancelled.
     */
    static Address withSlots(int slots, Distribution service, AtomicLong calls) throws IOException {
        SlotQueue queue = new SlotQueue(GrpcService.LOOP.next(), slots, service);
        return start((call, headers) -> {
            calls.incrementAndGet();
            return queue(call, headers, queue);
        });
    }

    private static ServerCall.Listener<byte[]> queue(
            ServerCall<byte[], byte[]> call, Metadata headers, SlotQueue slot) {
        int copyNumber = 1 + Integer.parseInt(Objects.requireNonNullElse(headers.get(EARLIER_ATTEMPTS), "0"));
        call.request(1);
        return new ServerCall.Listener<>() {
            private SlotQueue.@Nullable Request queued;

            @Override
            public void onMessage(byte[] request) {
                queued = GrpcService.decode(request, copyNumber, () -> answer(call, request));
                slot.add(queued);
            }

            @Override
            public void onCancel() {
                if (queued != null) {
                    slot.cancel(queued);
                }
            }
        };
    }

    /** Sends the whole response. The headers wait until now, because they commit the client to this attempt. */
    private static void answer(ServerCall<byte[], byte[]> call, byte[] answer) {
        call.sendHeaders(new Metadata());
        call.sendMessage(answer);
        call.close(Status.OK, new Metadata());
    }

    private static Address start(ServerCallHandler<byte[], byte[]> handler) throws IOException {
        int port = NettyServerBuilder.forAddress(BenchPrograms.ANY_PORT.resolve())
                .channelType(EpollServerSocketChannel.class)
                .bossEventLoopGroup(GrpcService.LOOP)
                .workerEventLoopGroup(GrpcService.LOOP)
                .directExecutor()
                .addService(ServerServiceDefinition.builder(GrpcService.SERVICE)
                        .addMethod(GrpcService.SERVE, handler)
                        .build())
                .build()
                .start()
                .getPort();
        return BenchPrograms.ANY_PORT.withPort(port);
    }
}
