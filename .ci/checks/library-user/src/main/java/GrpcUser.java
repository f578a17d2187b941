import dev.hedgerow.grpc.HedgingInterceptor;
import io.grpc.CallOptions;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/** Makes a call whose first copy is never answered, on a channel that finds the balancer in the installed jar. */
public class GrpcUser {
    private static final int CONNECT = 0;
    private static final int ASK = 1;

    private static final MethodDescriptor.Marshaller<Integer> ONE_BYTE = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(Integer value) {
            return new ByteArrayInputStream(new byte[] {value.byteValue()});
        }

        @Override
        public Integer parse(InputStream stream) {
            try {
                return stream.read();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    };

    public static void main(String[] args) throws Exception {
        MethodDescriptor<Integer, Integer> method = MethodDescriptor.newBuilder(ONE_BYTE, ONE_BYTE)
                .setFullMethodName("shop.Stock/Get")
                .setType(MethodDescriptor.MethodType.UNARY)
                .setIdempotent(true)
                .build();
        AtomicInteger copies = new AtomicInteger();
        Server server = NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
                .addService(ServerServiceDefinition.builder("shop.Stock")
                        .addMethod(method, ServerCalls.asyncUnaryCall((request, response) -> {
                            if (request == CONNECT || copies.incrementAndGet() > 1) {
                                response.onNext(copies.get());
                                response.onCompleted();
                            }
                        }))
                        .build())
                .build()
                .start();
        ManagedChannel channel = Grpc.newChannelBuilder(
                        "127.0.0.1:" + server.getPort(), InsecureChannelCredentials.create())
                .defaultLoadBalancingPolicy(HedgingInterceptor.LOAD_BALANCING_POLICY)
                .intercept(HedgingInterceptor.builder()
                        .hedger(settings -> settings.manyServers().hedgeAfter(Duration.ofMillis(5)))
                        .build())
                .build();
        try {
            ClientCalls.blockingUnaryCall(channel, method, CallOptions.DEFAULT, CONNECT);
            System.out.println("grpc: copy " + ClientCalls.blockingUnaryCall(channel, method, CallOptions.DEFAULT, ASK));
        } finally {
            channel.shutdownNow();
            server.shutdownNow();
        }
    }
}
