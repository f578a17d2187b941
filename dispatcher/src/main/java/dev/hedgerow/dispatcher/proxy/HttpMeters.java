package dev.hedgerow.dispatcher.proxy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.wire.GrpcStatus;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

/** Counts what an HTTP frontend does besides jobs: its connections, the requests that it refuses, and how gRPC calls end. */
public final class HttpMeters {
    private static final List<Integer> REFUSALS = List.of(400, 401, 403, 404, 408, 413, 414, 415, 431, 501, 503, 505);

    private final Map<Integer, LongAdder> refused = new HashMap<>();
    private final Map<GrpcStatus, LongAdder> grpcCalls = new EnumMap<>(GrpcStatus.class);
    private final LongAdder turnedAway = new LongAdder();
    private final AtomicInteger connections = new AtomicInteger();

    public HttpMeters() {
        REFUSALS.forEach(status -> refused.put(status, new LongAdder()));
        for (GrpcStatus status : GrpcStatus.values()) {
            grpcCalls.put(status, new LongAdder());
        }
    }

    public void bindTo(MeterRegistry registry) {
        Gauge.builder("hedgerow.http.connections", connections::get)
                .description("HTTP clients connected")
                .register(registry);
        FunctionCounter.builder("hedgerow.http.turned.away", turnedAway, LongAdder::sum)
                .description("Connections closed because too many were open")
                .register(registry);
        refused.forEach((status, count) -> FunctionCounter.builder("hedgerow.http.refused", count, LongAdder::sum)
                .description("Requests refused before they became jobs")
                .tag("status", status.toString())
                .register(registry));
        grpcCalls.forEach((status, count) -> FunctionCounter.builder("hedgerow.grpc.calls", count, LongAdder::sum)
                .description("gRPC calls that have ended, by the status that their clients got")
                .tag("status", status.name())
                .register(registry));
    }

    void grpcCallEnded(GrpcStatus status) {
        requireNonNull(grpcCalls.get(status)).increment();
    }

    void refused(int status) {
        requireNonNull(refused.get(status)).increment();
    }

    void turnedAway() {
        turnedAway.increment();
    }

    void connectionsChanged(int change) {
        connections.addAndGet(change);
    }
}
