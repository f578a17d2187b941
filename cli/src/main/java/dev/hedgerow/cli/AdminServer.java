package dev.hedgerow.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.wire.Address;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.BooleanSupplier;

/** Serves meters and probes on threads of its own, so that a scrape never delays a job. */
final class AdminServer {
    private static final int THREADS = 4;
    private static final int MAX_WAITING = 64;
    private static final String TEXT = "text/plain; charset=utf-8";
    private static final String PROMETHEUS = "text/plain; version=0.0.4; charset=utf-8";

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private final HttpServer server;
    private final Address address;

    AdminServer(Address listen) throws IOException {
        // Or a few clients that never finish their requests, or never read, would hold every thread.
        System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "5");
        System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "10");
        System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", "256");
        server = HttpServer.create(listen.resolve(), 0);
        address = listen.withPort(server.getAddress().getPort());
    }

    Address address() {
        return address;
    }

    MeterRegistry registry() {
        return registry;
    }

    void start(BooleanSupplier ready, Runnable beforeScrape) {
        server.setExecutor(new ThreadPoolExecutor(THREADS, THREADS, 0, SECONDS, new ArrayBlockingQueue<>(MAX_WAITING)));
        server.createContext("/", exchange -> {
            try (exchange) {
                if (!Set.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
                    exchange.getResponseHeaders().set("Allow", "GET, HEAD");
                    respond(exchange, 405, TEXT, "the admin port is read-only\n");
                    return;
                }
                switch (exchange.getRequestURI().getPath()) {
                    case "/metrics" -> respond(exchange, 200, PROMETHEUS, scrape(beforeScrape));
                    case "/healthz" -> respond(exchange, 200, TEXT, "ok\n");
                    case "/readyz" -> {
                        boolean isReady = ready.getAsBoolean();
                        respond(exchange, isReady ? 200 : 503, TEXT, isReady ? "ready\n" : "not ready\n");
                    }
                    default -> respond(exchange, 404, TEXT, "try /metrics, /healthz or /readyz\n");
                }
            }
        });
        server.start();
    }

    /** One at a time, so that a page never mixes two snapshots. */
    private synchronized String scrape(Runnable beforeScrape) {
        beforeScrape.run();
        return registry.scrape();
    }

    private static void respond(HttpExchange exchange, int status, String type, String body) throws IOException {
        byte[] bytes = body.getBytes(UTF_8);
        boolean head = exchange.getRequestMethod().equals("HEAD");
        exchange.getResponseHeaders().set("Content-Type", type);
        exchange.sendResponseHeaders(status, head ? -1 : bytes.length);
        if (!head) {
            exchange.getResponseBody().write(bytes);
        }
    }
}
