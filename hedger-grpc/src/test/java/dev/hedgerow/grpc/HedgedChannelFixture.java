package dev.hedgerow.grpc;

import static org.awaitility.Awaitility.await;

import dev.hedgerow.grpc.ManualGrpcServers.Received;
import dev.hedgerow.hedger.HedgerStats;
import dev.hedgerow.hedger.ManualClock;
import io.grpc.CallOptions;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.stub.ClientCalls;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** A hedged channel to real servers. The hedger's clock moves only when a test moves it. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class HedgedChannelFixture {
    static final MethodDescriptor<String, String> GET =
            ManualGrpcServers.method("shop.Stock/Get", MethodType.UNARY, true);
    static final MethodDescriptor<String, String> WATCH =
            ManualGrpcServers.method("shop.Stock/Watch", MethodType.SERVER_STREAMING, true);
    static final Metadata.Key<String> NOTE = Metadata.Key.of("note", Metadata.ASCII_STRING_MARSHALLER);
    static final Duration DELAY = Duration.ofMillis(80);

    final ManualGrpcServers servers = new ManualGrpcServers();
    final ManualResolver resolver = new ManualResolver();
    final ManualClock clock = new ManualClock();
    final ManagedChannelBuilder<?> channelSettings = Grpc.newChannelBuilder(
                    resolver.target(), InsecureChannelCredentials.create())
            .defaultLoadBalancingPolicy(HedgingInterceptor.LOAD_BALANCING_POLICY);

    HedgingInterceptor.Builder settings = HedgingInterceptor.builder()
            .hedger(hedger -> hedger.hedgeAfter(DELAY).clock(clock::nanoTime).scheduler(clock::schedule));
    HedgingInterceptor interceptor;
    ManagedChannel channel;
    List<Integer> ports;

    @AfterEach
    void stop() {
        if (channel != null) {
            channel.shutdownNow();
        }
        servers.close();
        resolver.close();
    }

    /** Starts servers, and a channel that has made no call yet. */
    void startCold(int count) throws Exception {
        ports = servers.start(count);
        resolver.list(ports);
        interceptor = settings.build();
        channel = channelSettings.intercept(interceptor).build();
    }

    /** Starts servers and a channel, and makes one call so that the hedger learns of them all. */
    void start(int count) throws Exception {
        startCold(count);
        servers.answerWith(call -> call.answer("warm"));
        ClientCalls.blockingUnaryCall(channel, GET, CallOptions.DEFAULT, "warm");
        untilReplicasAre(ports);
        servers.reset();
    }

    void untilReplicasAre(List<Integer> expected) {
        List<String> names = expected.stream().map(port -> "127.0.0.1:" + port).toList();
        until(() -> replicaNames().equals(names));
    }

    List<String> replicaNames() {
        return interceptor.hedger().replicas().stream().map(String::valueOf).toList();
    }

    HedgerStats stats() {
        return interceptor.hedger().stats();
    }

    RecordedCall call(MethodDescriptor<String, String> method) {
        return call(method, CallOptions.DEFAULT);
    }

    RecordedCall call(MethodDescriptor<String, String> method, CallOptions options) {
        return new RecordedCall(channel.newCall(method, options), 2);
    }

    /** Lets the hedge delay pass, and returns the copy that this brings. */
    Received hedge() throws InterruptedException {
        clock.advance(DELAY);
        return servers.next();
    }

    static Metadata note(String text) {
        Metadata metadata = new Metadata();
        metadata.put(NOTE, text);
        return metadata;
    }

    static void until(Callable<Boolean> condition) {
        await().pollInterval(Duration.ofMillis(5))
                .atMost(Duration.ofSeconds(60))
                .until(condition);
    }
}
