package dev.hedgerow.bench;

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
import org.jspecify.annotations.Nullable;

/** gRPC servers that answer with the request. */
final class GrpcServers {
    private static final Metadata.Key<String> EARLIER_ATTEMPTS =
            Metadata.Key.of("grpc-previous-rpc-attempts", Metadata.ASCII_STRING_MARSHALLER);

    private GrpcServers() {}

    /** It has no service time and no limit. */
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

    /** Each has one slot, which a cancel frees at once. */
    static List<Address> oneSlot(int count) throws IOException {
        List<Address> addresses = new ArrayList<>();
        while (addresses.size() < count) {
            OneSlot slot = new OneSlot(Grpc.LOOP.next());
            addresses.add(start((call, headers) -> queue(call, headers, slot)));
        }
        return addresses;
    }

    private static ServerCall.Listener<byte[]> queue(ServerCall<byte[], byte[]> call, Metadata headers, OneSlot slot) {
        int copyNumber = 1 + Integer.parseInt(Objects.requireNonNullElse(headers.get(EARLIER_ATTEMPTS), "0"));
        call.request(1);
        return new ServerCall.Listener<>() {
            private OneSlot.@Nullable Request queued;

            @Override
            public void onMessage(byte[] request) {
                queued = Grpc.read(request, copyNumber, () -> answer(call, request));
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

    /** Headers commit the client to an attempt, so they wait for the answer. */
    private static void answer(ServerCall<byte[], byte[]> call, byte[] answer) {
        call.sendHeaders(new Metadata());
        call.sendMessage(answer);
        call.close(Status.OK, new Metadata());
    }

    private static Address start(ServerCallHandler<byte[], byte[]> handler) throws IOException {
        int port = NettyServerBuilder.forAddress(Main.ANY_PORT.resolve())
                .channelType(EpollServerSocketChannel.class)
                .bossEventLoopGroup(Grpc.LOOP)
                .workerEventLoopGroup(Grpc.LOOP)
                .directExecutor()
                .addService(ServerServiceDefinition.builder(Grpc.SERVICE)
                        .addMethod(Grpc.SERVE, handler)
                        .build())
                .build()
                .start()
                .getPort();
        return Main.ANY_PORT.withPort(port);
    }
}
