package dev.hedgerow.bench;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.wire.Address;
import io.grpc.CallOptions;
import io.grpc.ClientCall;
import io.grpc.EquivalentAddressGroup;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.NameResolver;
import io.grpc.NameResolverProvider;
import io.grpc.NameResolverRegistry;
import io.grpc.Status;
import io.grpc.StatusOr;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollSocketChannel;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/** Sends jobs through a gRPC channel over a fixed list of servers. Its service config says how it balances and hedges. */
final class GrpcJobClient implements JobClient {
    private static final String SCHEME = "listed";

    static {
        NameResolverRegistry.getDefaultRegistry().register(new StaticResolverProvider());
    }

    private final ManagedChannel channel;
    private final AtomicBoolean hasReportedFailure = new AtomicBoolean();

    GrpcJobClient(List<String> servers, Map<String, ?> serviceConfig) {
        channel = NettyChannelBuilder.forTarget(SCHEME + ":///" + String.join(",", servers))
                .channelType(EpollSocketChannel.class)
                .eventLoopGroup(GrpcService.LOOP)
                .directExecutor()
                .usePlaintext()
                .defaultServiceConfig(serviceConfig)
                .enableRetry()
                .build();
    }

    @Override
    public void call(DrawKey key, double size, Consumer<Boolean> done) {
        ClientCall<byte[], byte[]> call =
                channel.newCall(GrpcService.SERVE, CallOptions.DEFAULT.withDeadlineAfter(TIMEOUT_NANOS, NANOSECONDS));
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        if (!status.isOk() && !hasReportedFailure.getAndSet(true)) {
                            System.err.println("the first call that failed: " + status);
                        }
                        done.accept(status.isOk());
                    }
                },
                new Metadata());
        call.request(1);
        call.sendMessage(GrpcService.encode(key, size));
        call.halfClose();
    }

    /** Resolves a target of the form {@code listed:///HOST:PORT,HOST:PORT} to the addresses in it. */
    private static final class StaticResolverProvider extends NameResolverProvider {
        @Override
        public NameResolver newNameResolver(URI target, NameResolver.Args args) {
            List<EquivalentAddressGroup> servers = Arrays.stream(
                            target.getPath().substring(1).split(",", -1))
                    .map(Address::parse)
                    .map(server -> new EquivalentAddressGroup(new InetSocketAddress(server.host(), server.port())))
                    .toList();
            return new NameResolver() {
                @Override
                public String getServiceAuthority() {
                    return "bench";
                }

                @Override
                public void start(Listener2 listener) {
                    listener.onResult(ResolutionResult.newBuilder()
                            .setAddressesOrError(StatusOr.fromValue(servers))
                            .build());
                }

                @Override
                public void shutdown() {}
            };
        }

        @Override
        public String getDefaultScheme() {
            return SCHEME;
        }

        @Override
        protected boolean isAvailable() {
            return true;
        }

        @Override
        protected int priority() {
            return 0;
        }
    }
}
