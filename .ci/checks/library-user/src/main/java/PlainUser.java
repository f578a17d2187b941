import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.http.HedgingHttpClient;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Uses each form of call. It closes no hedger, so it ends only if their threads let the JVM exit. */
public class PlainUser {
    public static void main(String[] args) throws Exception {
        hedgeWithNoSettings();
        hedgeBlockingCall();
        hedgeHttpRequest();
    }

    /** Once the hedger has learned, one first attempt never ends, so only a hedge can complete its call. */
    private static void hedgeWithNoSettings() {
        Hedger<String> hedger = Hedger.over(List.of("a", "b", "c"));
        for (int call = 0; call < 500; call++) {
            hedger.call(PlainUser::answerSoon).join();
        }
        AtomicInteger attempts = new AtomicInteger();
        hedger.call(replica -> attempts.incrementAndGet() == 1 ? new CompletableFuture<>() : answerSoon(replica))
                .join();
        System.out.println("future: hedged " + (attempts.get() > 1) + ", decided "
                + hedger.decision().isPresent());
    }

    private static void hedgeBlockingCall() throws Exception {
        Hedger<String> hedger =
                Hedger.builder().hedgeAfter(Duration.ofMillis(5)).build(List.of("a", "b"));
        AtomicInteger attempts = new AtomicInteger();
        CompletableFuture<String> loser = new CompletableFuture<>();
        String answer = hedger.callBlocking(replica -> {
            if (attempts.incrementAndGet() == 1) {
                loser.complete(sleepUntilInterrupted());
            }
            return "answered";
        });
        System.out.println("blocking: " + answer + ", loser " + loser.join());
    }

    private static void hedgeHttpRequest() throws Exception {
        AtomicInteger requests = new AtomicInteger();
        HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        server.createContext("/", exchange -> {
            if (requests.incrementAndGet() > 1) {
                exchange.sendResponseHeaders(204, -1);
                exchange.close();
            }
        });
        server.start();
        URI base = URI.create("http://127.0.0.1:" + server.getAddress().getPort());
        Hedger<URI> hedger = Hedger.builder()
                .hedgeAfter(Duration.ofMillis(5))
                .build(List.of(base.resolve("/a"), base.resolve("/b")));
        try (var client = HedgingHttpClient.wrap(HttpClient.newHttpClient(), base, hedger)) {
            var response = client.send(HttpRequest.newBuilder(base).build(), BodyHandlers.discarding());
            System.out.println("http: " + response.statusCode() + " after " + requests + " requests");
        } finally {
            server.stop(0);
        }
    }

    static String sleepUntilInterrupted() {
        try {
            Thread.sleep(Long.MAX_VALUE);
            return "woken";
        } catch (InterruptedException e) {
            return "interrupted";
        }
    }

    private static CompletableFuture<String> answerSoon(String replica) {
        return new CompletableFuture<String>().completeOnTimeout(replica, 1, TimeUnit.MILLISECONDS);
    }
}
