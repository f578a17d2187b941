package dev.hedgerow.dispatcher.proxy;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

/** Counts what an HTTP frontend does besides jobs: its connections, and the requests that it refuses. */
public final class HttpMeters {
    private static final List<Integer> REFUSALS = List.of(400, 401, 403, 404, 408, 413, 414, 415, 431, 501, 503, 505);

    private final Map<Integer, LongAdder> refused = new HashMap<>();
    private final LongAdder turnedAway = new LongAdder();
    private final AtomicInteger connections = new AtomicInteger();

    public HttpMeters() {
        REFUSALS.forEach(status -> refused.put(status, new LongAdder()));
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
