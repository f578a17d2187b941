package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Dimension;

/**
 * The live page and the metrics say what replication buys, on two event loops and through reloads. The backends take a second
 * over the first copy of every twentieth search, and answer all else at once.
 */
@SlowSuite
class BenefitIT {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private static final int CLIENTS = 10;
    private static final String SEARCH = "name=\"/search\",percentile=\"99\",pool=\"shop\",replication=";
    private static final String SCENARIO = """
            pools:
              shop:
                workers: [{urls: %s}]
                policy: {type: fork, delays: [100ms], budget: 100%%, rollout: %s}
                cancel: {reaches: %s}
            http:
              routes:
                - {path: /search, pool: shop}
                - {path: /order, name: "<b>orders</b>", pool: shop}
            """;

    @TempDir
    private Path folder;

    private final List<HttpServer> backends = new ArrayList<>();
    private final Set<String> seenQueries = ConcurrentHashMap.newKeySet();
    private final AtomicInteger requestCount = new AtomicInteger();
    private ProcessFixture processes;
    private HedgerowProcess dispatcher;
    private HeadlessBrowser browser;

    @BeforeEach
    void start() throws IOException {
        processes = new ProcessFixture(folder);
        browser = new HeadlessBrowser(folder);
        backends.addAll(List.of(startBackend(), startBackend()));
        write("100%", "queued");
        dispatcher = processes.start("dispatcher", "scenario.yaml", "--http=0", "--admin=0", "--threads=2");
        browser.driver().get("http://" + dispatcher.address("admin"));
    }

    @AfterEach
    void stop() {
        processes.close();
        backends.forEach(backend -> backend.stop(0));
        if (browser != null) {
            browser.close();
        }
    }

    @Test
    void eachMethodAndEachReasonForNoneIsStated() throws Exception {
        awaitText(".*No job has ended.*");
        send("GET", "/search", 40);
        send("POST", "/order", 10);
        awaitText(".*/search .* Too few jobs to judge the tail. That takes 100 latencies, and there are 40\\..*");
        awaitText(".*<b>orders</b> Not replicated, because these requests may not run twice.*");
        assertThat(latencySeconds("with")).isNaN();

        send("GET", "/search", 560);
        awaitText(
                ".*/search [\\d.]+% extra requests Replication cuts p99 from [\\d.,]+ m?s to [\\d.]+ ms\\. Estimated.*");
        eventually().until(() -> !isLowerBound());
        assertThat(latencySeconds("without")).isGreaterThan(0.98);
        assertThat(latencySeconds("with")).isBetween(0.098, 0.9);
        assertThat(dispatcher.meter("hedgerow_benefit_jobs{name=\"all jobs\",pool=\"shop\",replication=\"with\""))
                .isEqualTo(610);

        reload("100%", "running");
        send("GET", "/search", 600);
        awaitText(
                ".*and at least [\\d.]+ ms without.* In \\d+ jobs .* was cancelled.* ≥ .* set policy.rollout to 90%.*");
        assertThat(isLowerBound()).isTrue();

        reload("50%", "running");
        send("GET", "/search", 1200);
        awaitText(".*rollout 50% .* cuts p99 from [\\d.,]+ m?s to [\\d.]+ ms\\. Compared with the control group.*");
        assertThat(latencySeconds("without")).isGreaterThan(0.98);
        assertThat(isLowerBound()).isFalse();

        browser.driver().manage().window().setSize(new Dimension(390, 800));
        assertThat(browser.driver().executeScript("""
                        return [...document.querySelectorAll('#benefit td')]
                            .every(cell => cell.getBoundingClientRect().right <= innerWidth)""")).isEqualTo(true);

        reload("0%", "running");
        awaitText(".*Replication is off, because policy.rollout is 0%\\.");
        assertThat(browser.consoleErrors()).isEmpty();
    }

    @Test
    void aGainIsGreenOnlyIfItHidesNoBadNews() {
        String gain = "Replication cuts p99 from 200 ms to 20 ms.";

        showGain("CONTROL_GROUP", "NO_CLEAR_DIFFERENCE", 40, 2);
        awaitVerdict("good", gain);
        showGain("CONTROL_GROUP", "SLOWER", 0, 0);
        awaitVerdict("warn", gain + " Replication raises the median.");
        showGain("CONTROL_GROUP", "NO_CLEAR_DIFFERENCE", 80, 0);
        awaitVerdict("warn", gain + " More of the jobs get no answer with replication than without.");
        showGain("FIRST_COPIES", "NO_CLEAR_DIFFERENCE", 4500, 0);
        awaitVerdict("warn", gain + " 50% of the jobs got no answer.");
    }

    /** Answers the card's polls with a gain in the tail, for 9,000 jobs under the policy and 1,000 without it. */
    private void showGain(String basis, String medianVerdict, int unansweredWith, int unansweredWithout) {
        browser.driver().executeScript("""
                const [basis, medianVerdict, unansweredWith, unansweredWithout] = arguments;
                const all = {
                  basis,
                  with: {jobs: 9000, unanswered: unansweredWith},
                  without: {jobs: 1000, unanswered: unansweredWithout},
                  percentiles: [50, 95, 99, 99.9].map(percentile => ({
                    percentile, min_jobs: 10, with: {ms: 20}, without: {ms: 200},
                    verdict: percentile === 50 ? medianVerdict : 'FASTER'})),
                };
                const reading = {pools: [{all, routes: [], rollout: 0.9, covered_seconds: 60}]};
                window.realFetch ??= fetch;
                window.fetch = async (url, options) =>
                    url === 'benefit.json' ? Response.json(reading) : realFetch(url, options);
                """, basis, medianVerdict, unansweredWith, unansweredWithout);
    }

    private void awaitVerdict(String tone, String text) {
        String script = "return document.querySelector(arguments[0])?.innerText";
        eventually()
                .untilAsserted(() -> assertThat(browser.driver().executeScript(script, "#benefit .verdict." + tone))
                        .isEqualTo(text));
    }

    private HttpServer startBackend() throws IOException {
        HttpServer backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        backend.createContext("/", exchange -> {
            String query = String.valueOf(exchange.getRequestURI().getQuery());
            long delayMs = query.startsWith("stall") && seenQueries.add(query) ? 1000 : 0;
            CompletableFuture.delayedExecutor(delayMs, MILLISECONDS, Runnable::run)
                    .execute(() -> {
                        try (exchange) {
                            exchange.sendResponseHeaders(204, -1);
                        } catch (IOException e) {
                            // The dispatcher has cancelled this copy.
                        }
                    });
        });
        backend.start();
        return backend;
    }

    /** Sends the requests from several clients, each of which waits for one answer before its next request. */
    private void send(String method, String path, int count) {
        List<CompletableFuture<?>> clients = new ArrayList<>();
        IntStream.range(0, CLIENTS).forEach(client -> {
            CompletableFuture<?> sent = CompletableFuture.completedFuture(null);
            for (int request = 0; request < count / CLIENTS; request++) {
                sent = sent.thenCompose(previous -> sendOne(method, path));
            }
            clients.add(sent);
        });
        clients.forEach(CompletableFuture::join);
    }

    private CompletableFuture<Void> sendOne(String method, String path) {
        int number = requestCount.incrementAndGet();
        String query = method.equals("GET") && number % 20 == 0 ? "?stall=" + number : "";
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://" + dispatcher.address("http") + path + query))
                .method(method, HttpRequest.BodyPublishers.noBody())
                .build();
        return HTTP.sendAsync(request, HttpResponse.BodyHandlers.discarding())
                .thenAccept(response -> assertThat(response.statusCode()).isEqualTo(204));
    }

    /** Changes the scenario, and waits until the figures have started afresh. */
    private void reload(String rollout, String reach) throws IOException {
        write(rollout, reach);
        eventually().until(() -> dispatcher.meter("hedgerow_benefit_jobs") == 0);
    }

    private void write(String rollout, String reach) throws IOException {
        List<String> urls = backends.stream()
                .map(backend -> "http://127.0.0.1:" + backend.getAddress().getPort())
                .toList();
        Files.writeString(folder.resolve("scenario.yaml"), SCENARIO.formatted(urls, rollout, reach));
    }

    private double latencySeconds(String replication) throws Exception {
        return dispatcher.meter("hedgerow_benefit_latency_seconds{" + SEARCH + "\"" + replication + "\"");
    }

    private boolean isLowerBound() throws Exception {
        return dispatcher.meter("hedgerow_benefit_lower_bound{" + SEARCH + "\"without\"") == 1;
    }

    private void awaitText(String pattern) {
        eventually()
                .untilAsserted(() -> assertThat(String.valueOf(browser.driver()
                                        .executeScript("return document.querySelector('#benefit').innerText"))
                                .replaceAll("\\s+", " ")
                                .strip())
                        .matches(pattern));
    }
}
