import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.http.HedgingHttpClient;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/** Calls three servers through Spring's RestClient, without and with hedging. They take 2 ms, and 100 ms once in 40. */
public class RestClientDemo {
    private static final URI CATALOG = URI.create("http://catalog");
    private static final int REQUESTS = 1000;

    public static void main(String[] args) throws IOException {
        // Without this, the JDK's server adds 40 ms to each response.
        System.setProperty("sun.net.httpserver.nodelay", "true");
        ExecutorService threads = Executors.newCachedThreadPool();
        List<HttpServer> servers = new ArrayList<>();
        List<URI> replicas = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
            server.setExecutor(threads);
            server.createContext("/", RestClientDemo::serve);
            server.start();
            servers.add(server);
            replicas.add(URI.create("http://127.0.0.1:" + server.getAddress().getPort()));
        }
        try {
            measure("without hedging", Hedger.builder().budget(0).build(replicas));
            measure("with hedging", Hedger.over(replicas));
        } finally {
            servers.forEach(server -> server.stop(0));
            threads.shutdown();
        }
    }

    private static void measure(String label, Hedger<URI> hedger) {
        try (HedgingHttpClient http = HedgingHttpClient.wrap(HttpClient.newHttpClient(), CATALOG, hedger)) {
            RestClient catalog = RestClient.builder()
                    .requestFactory(new JdkClientHttpRequestFactory(http))
                    .baseUrl(CATALOG)
                    .build();
            double[] millis = new double[REQUESTS];
            for (int id = 0; id < REQUESTS; id++) {
                long startNanos = System.nanoTime();
                catalog.get().uri("/items/{id}", id).retrieve().body(String.class);
                millis[id] = (System.nanoTime() - startNanos) / 1e6;
            }
            Arrays.sort(millis);
            System.out.printf(
                    "%-15s  p50 %5.1f ms  p99 %5.1f ms  %d hedges for %d requests%n",
                    label, millis[REQUESTS / 2], millis[REQUESTS * 99 / 100], hedger.stats().hedges(), REQUESTS);
        }
    }

    private static void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(ThreadLocalRandom.current().nextInt(40) == 0 ? 100 : 2));
            byte[] body = exchange.getRequestURI().getPath().getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        }
    }
}
