package dev.hedgerow.dispatcher.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.net.URI;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** A read-only HTTP server on threads of its own, so that a scrape never delays a job. */
public final class AdminServer {
    static final String TEXT = "text/plain; charset=utf-8";

    private static final int THREADS = 4;
    private static final int MAX_WAITING = 64;
    private static final String CONTENT_POLICY =
            "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:";

    record Response(int status, String type, String body) {}

    private final Map<String, Function<URI, Response>> routes = new TreeMap<>();
    private final HttpServer server;
    private final Address address;

    public AdminServer(Address listen) throws IOException {
        // Or a few clients that never finish their requests, or never read, would hold every thread.
        System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", "5");
        System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", "10");
        System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", "256");
        server = HttpServer.create(listen.resolve(), 0);
        address = listen.withPort(server.getAddress().getPort());
    }

    public Address address() {
        return address;
    }

    public AdminServer withProbes(BooleanSupplier ready) {
        route("/healthz", uri -> new Response(200, TEXT, "ok\n"));
        route(
                "/readyz",
                uri -> ready.getAsBoolean()
                        ? new Response(200, TEXT, "ready\n")
                        : new Response(503, TEXT, "not ready\n"));
        return this;
    }

    public AdminServer with(PrometheusEndpoint meters) {
        route("/metrics", uri -> meters.scrape());
        return this;
    }

    public AdminServer with(LivePage page) {
        page.routes().forEach(this::route);
        return this;
    }

    /** Once it has all its routes. */
    public void start() {
        server.setExecutor(new ThreadPoolExecutor(THREADS, THREADS, 0, SECONDS, new ArrayBlockingQueue<>(MAX_WAITING)));
        server.createContext("/", exchange -> {
            try (exchange) {
                send(exchange, respond(exchange));
            }
        });
        server.start();
    }

    private void route(String path, Function<URI, Response> handler) {
        routes.put(path, handler);
    }

    private Response respond(HttpExchange exchange) {
        if (!Set.of("GET", "HEAD").contains(exchange.getRequestMethod())) {
            exchange.getResponseHeaders().set("Allow", "GET, HEAD");
            return new Response(405, TEXT, "the admin port is read-only\n");
        }
        Function<URI, Response> handler = routes.get(exchange.getRequestURI().getPath());
        return handler == null
                ? new Response(404, TEXT, "try one of " + String.join(" ", routes.keySet()) + "\n")
                : handler.apply(exchange.getRequestURI());
    }

    private static void send(HttpExchange exchange, Response response) throws IOException {
        byte[] bytes = response.body.getBytes(UTF_8);
        boolean head = exchange.getRequestMethod().equals("HEAD");
        exchange.getResponseHeaders().set("Content-Type", response.type);
        exchange.getResponseHeaders().set("Content-Security-Policy", CONTENT_POLICY);
        exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
        exchange.getResponseHeaders().set("Cache-Control", "no-store");
        exchange.sendResponseHeaders(response.status, head ? -1 : bytes.length);
        if (!head) {
            exchange.getResponseBody().write(bytes);
        }
    }
}
