package dev.hedgerow.dispatcher.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.wire.Address;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.zip.GZIPOutputStream;

/**
 * The admin port of a dispatcher, a worker or a load generator. It is a read-only HTTP server on threads of its own, so
 * that a scrape never delays a job. Add its routes, and then start it. The JDK takes this server's limits on time and
 * connections only from system properties, which the command sets.
 */
public final class AdminServer {
    static final String PLAIN_TEXT = "text/plain; charset=utf-8";

    private static final int THREADS = 4;
    private static final int MAX_WAITING_REQUESTS = 64;
    private static final String CONTENT_SECURITY_POLICY =
            "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'self' 'unsafe-inline'; img-src data:";

    /** A smaller body is not worth compressing. */
    private static final int MIN_COMPRESSED_BYTES = 1024;

    private static final Pattern ACCEPTS_GZIP = Pattern.compile("(?i)\\bgzip\\b(?!\\s*;\\s*q=0(\\.0*)?\\s*(,|$))");

    /** What a route answers. */
    record Response(int status, String contentType, String body, String cacheControl) {
        Response(int status, String contentType, String body) {
            this(status, contentType, body, "no-store");
        }
    }

    private final Map<String, Function<URI, Response>> routes = new TreeMap<>();
    private final HttpServer server;
    private final Address address;

    /** Binds the port, which answers nothing until {@link #start}. */
    public AdminServer(Address listen) throws IOException {
        server = HttpServer.create(listen.resolve(), 0);
        address = listen.withPort(server.getAddress().getPort());
    }

    public Address address() {
        return address;
    }

    /**
     * Adds {@code /healthz}, which always passes, and {@code /readyz}, which asks {@code ready} on the server's
     * threads.
     */
    public AdminServer withProbes(BooleanSupplier ready) {
        route("/healthz", uri -> new Response(200, PLAIN_TEXT, "ok\n"));
        route(
                "/readyz",
                uri -> ready.getAsBoolean()
                        ? new Response(200, PLAIN_TEXT, "ready\n")
                        : new Response(503, PLAIN_TEXT, "not ready\n"));
        return this;
    }

    /** Adds {@code /metrics}. */
    public AdminServer withMetrics(PrometheusExporter meters) {
        route("/metrics", uri -> meters.scrape());
        return this;
    }

    /** Adds the live page at {@code /}, which shows this feed. */
    public AdminServer withLivePage(LiveFeed feed) {
        new LivePage(feed).routes().forEach(this::route);
        return this;
    }

    /** Starts to answer, until the process ends. No route may be added afterwards. */
    public void start() {
        server.setExecutor(
                new ThreadPoolExecutor(THREADS, THREADS, 0, SECONDS, new ArrayBlockingQueue<>(MAX_WAITING_REQUESTS)));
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
            return new Response(405, PLAIN_TEXT, "the admin port is read-only\n");
        }
        Function<URI, Response> handler = routes.get(exchange.getRequestURI().getPath());
        return handler == null
                ? new Response(404, PLAIN_TEXT, "try one of " + String.join(" ", routes.keySet()) + "\n")
                : handler.apply(exchange.getRequestURI());
    }

    private static void send(HttpExchange exchange, Response response) throws IOException {
        byte[] bytes = response.body.getBytes(UTF_8);
        boolean head = exchange.getRequestMethod().equals("HEAD");
        exchange.getResponseHeaders().set("Content-Type", response.contentType);
        exchange.getResponseHeaders().set("Content-Security-Policy", CONTENT_SECURITY_POLICY);
        exchange.getResponseHeaders().set("X-Content-Type-Options", "nosniff");
        exchange.getResponseHeaders().set("Cache-Control", response.cacheControl);
        exchange.getResponseHeaders().set("Vary", "Accept-Encoding");
        String codings = exchange.getRequestHeaders().getFirst("Accept-Encoding");
        if (bytes.length >= MIN_COMPRESSED_BYTES
                && codings != null
                && ACCEPTS_GZIP.matcher(codings).find()) {
            exchange.getResponseHeaders().set("Content-Encoding", "gzip");
            bytes = gzip(bytes);
        }
        exchange.sendResponseHeaders(response.status, head ? -1 : bytes.length);
        if (!head) {
            exchange.getResponseBody().write(bytes);
        }
    }

    private static byte[] gzip(byte[] plain) throws IOException {
        ByteArrayOutputStream compressed = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(compressed)) {
            out.write(plain);
        }
        return compressed.toByteArray();
    }
}
