package dev.hedgerow.hedger.http;

import static org.awaitility.Awaitility.await;

import dev.hedgerow.hedger.Hedger;
import dev.hedgerow.hedger.HedgerBuilder;
import dev.hedgerow.hedger.ManualClock;
import dev.hedgerow.hedger.http.ManualHttpServers.Received;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;

/** A hedging client over the JDK's, with real servers. The hedger's clock moves only when a test moves it. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class HttpClientFixture {
    /** It is on loopback, so that a request which is wrongly passed on stays there. */
    static final URI SERVICE = URI.create("http://localhost:1");

    static final Duration DELAY = Duration.ofMillis(80);

    final ManualHttpServers servers = new ManualHttpServers();
    final ManualClock clock = new ManualClock();
    final HedgerBuilder<Object> settings =
            Hedger.builder().hedgeAfter(DELAY).clock(clock::nanoTime).scheduler(clock::schedule);

    HttpClient wrapped = HttpClient.newHttpClient();
    HedgingHttpClient.RequestOptions options = (request, defaults) -> defaults;
    Hedger<URI> hedger;
    HedgingHttpClient client;

    @AfterEach
    void stop() throws IOException {
        if (client != null) {
            client.shutdownNow();
            hedger.close();
        }
        servers.close();
    }

    void start(int replicas) throws IOException {
        startOver(servers.start(replicas));
    }

    void startOver(List<URI> replicas) {
        hedger = settings.build(replicas);
        client = HedgingHttpClient.wrap(wrapped, SERVICE, hedger, options);
    }

    static HttpRequest.Builder request() {
        return HttpRequest.newBuilder(SERVICE.resolve("/items/7"));
    }

    CompletableFuture<HttpResponse<String>> send(HttpRequest.Builder request) {
        return client.sendAsync(request.build(), BodyHandlers.ofString());
    }

    /** Lets the hedge delay pass, and returns the copy that this brings. */
    Received hedge() throws InterruptedException {
        clock.advance(DELAY);
        return servers.next();
    }

    static void until(Callable<Boolean> condition) {
        await().pollInterval(Duration.ofMillis(5))
                .atMost(Duration.ofSeconds(60))
                .until(condition);
    }
}
