package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static dev.hedgerow.testing.system.HedgerowProcess.sumOfSeries;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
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
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;

/** The metrics, the access log, the live page and the dashboard tell pools apart, also as reloads add and remove them. */
class PoolMonitoringIT {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    private static final String WITHOUT_POOLS = """
            workers: [{urls: [BACKEND]}]
            http: {access_log: access.log}
            """;
    private static final String WITH_POOLS = """
            workers: [{urls: [BACKEND]}]
            pools:
              search: {workers: [{urls: [BACKEND/v1]}], policy: {type: auto}}
            http:
              access_log: access.log
              routes:
                - {path: /search, body: {json: /method, in: [find]}, pool: search}
                - {path: /search, body: {json: /op, in: [find]}, pool: search}
                - {path: /search, pool: search}
            """;

    @TempDir
    private Path folder;

    private final ExecutorService threads = Executors.newCachedThreadPool();
    /** Ends the requests whose path ends in {@code /held}. */
    private final CompletableFuture<Boolean> release = new CompletableFuture<>();

    private HttpServer backend;
    private ProcessFixture processes;
    private HedgerowProcess dispatcher;

    @BeforeEach
    void startBackend() throws IOException {
        processes = new ProcessFixture(folder);
        backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        backend.setExecutor(threads);
        backend.createContext("/", exchange -> {
            if (exchange.getRequestURI().getPath().endsWith("/held")) {
                release.join();
            }
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        backend.start();
    }

    @AfterEach
    void stop() {
        release.complete(true);
        backend.stop(0);
        threads.shutdown();
        processes.close();
    }

    @Test
    void seriesAndFieldsComeAndGoWithThePools() throws Exception {
        start(WITHOUT_POOLS);
        send("/first", "").join();
        assertThat(scrape()).doesNotContain("pool=", "hedgerow_route_name");
        eventually().until(() -> !live().path("samples").isEmpty());
        assertThat(live().findValues("pools")).isEmpty();

        reload(WITH_POOLS);
        send("/second", "").join();
        send("/search", "{\"method\":\"find\"}").join();
        send("/search", "{\"op\":\"find\"}").join();
        CompletableFuture<?> held = send("/search/held", "");
        eventually().until(() -> dispatcher.meter("hedgerow_copies_in_flight{pool=\"search\"") == 1);
        assertThat(scrape())
                .contains(
                        "hedgerow_jobs_total{outcome=\"completed\",pool=\"default\"} 2.0",
                        "hedgerow_jobs_total{outcome=\"completed\",pool=\"search\"} 2.0",
                        "hedgerow_job_latency_seconds_count{pool=\"default\"} 1\n",
                        "hedgerow_job_latency_seconds_count{pool=\"search\"} 2\n",
                        "hedgerow_grpc_calls_total{pool=\"search\",status=\"OK\"} 0.0",
                        "hedgerow_route_name{name=\"/search\",pool=\"search\",route=\"3\"} 1.0")
                .containsPattern("hedgerow_worker_address\\{address=\"[\\d.:]+/v1\",pool=\"search\"")
                .doesNotContainPattern("(?m)^hedgerow_(job|cop|worker|auto|rollout|grpc)(?!.*pool=)");
        eventually()
                .until(() -> live().at("/present/pools/1/jobs/completed").asInt() == 2
                        && live().at("/present/pools/1/auto").size() == 3);
        assertThat(live().at("/present/pools/1/auto").findValuesAsText("route"))
                .containsExactlyInAnyOrder("/search#find", "/search#find (2)", "/search");

        // The held request stays with the pool of the old policy, and is still counted.
        reload(WITH_POOLS.replace("type: auto", "type: norep"));
        String takenOver = scrape();
        assertThat(sumOfSeries(takenOver, "hedgerow_jobs_open{pool=\"search\"")).isEqualTo(1);
        assertThat(sumOfSeries(takenOver, "hedgerow_copies_launched_total"))
                .isEqualTo(5)
                .isEqualTo(sumOfSeries(takenOver, "hedgerow_copies_total")
                        + sumOfSeries(takenOver, "hedgerow_copies_in_flight"));

        reload(WITHOUT_POOLS);
        assertThat(dispatcher.meter("hedgerow_jobs_open{pool=\"search\"")).isEqualTo(1);
        release.complete(true);
        held.join();
        eventually().until(() -> !scrape().contains("pool="));
        send("/third", "").join();
        assertThat(scrape())
                .contains("hedgerow_jobs_total{outcome=\"completed\"} 3.0", "hedgerow_job_latency_seconds_count 1\n");
        eventually().until(() -> !live().path("present").has("pools"));

        assertThat(eventually().until(() -> Files.readAllLines(folder.resolve("access.log")), log -> log.size() == 6))
                .map(JSON::readTree)
                .map(job -> job.path("pool").asText("absent") + " "
                        + job.path("route").asText())
                .containsExactlyInAnyOrder(
                        "absent ",
                        "default ",
                        "search /search#find",
                        "search /search#find (2)",
                        "search /search",
                        "absent ");
    }

    @Test
    @SlowSuite
    void thePageListsThePoolsAndShowsTheOneThatIsPicked() throws Exception {
        start(WITH_POOLS);
        try (HeadlessBrowser browser = new HeadlessBrowser(folder)) {
            browser.driver().get("http://" + dispatcher.address("admin"));
            send("/search", "").join();
            eventually().until(() -> browser.text("#pools").matches(".* default – – .* search [\\d.]+ m?s .*"));
            assertThat(browser.text("#subject")).contains("pool default");

            browser.driver().findElement(By.linkText("search")).click();
            eventually().until(() -> browser.text("#subject").contains("pool search"));
            assertThat(browser.text("#auto")).contains("/search: ");

            reload(WITHOUT_POOLS);
            eventually().until(() -> browser.text("#pools").isEmpty());
            assertThat(browser.text("#tiles")).containsPattern("Workers ready [1?] of 1");
            assertThat(browser.consoleErrors()).isEmpty();
        }
    }

    @Test
    @SlowSuite
    void everyQueryThatThePoolMenuNarrowsWorksWithSeveralPools() throws Exception {
        start(WITH_POOLS);
        JsonNode dashboard = JSON.readTree(
                Path.of("../../deploy/grafana/dashboards/hedgerow.json").toFile());
        List<String> queries = dashboard.findValuesAsText("expr").stream()
                .filter(query -> query.contains("$dispatcher"))
                .toList();
        assertThat(queries).isNotEmpty().allMatch(query -> query.contains("$pool"));
        try (PrometheusServer prometheus = new PrometheusServer(Files.createTempDirectory(folder, "prometheus"))) {
            prometheus.scrape(Map.of("dispatcher", dispatcher.address("admin")));
            // The p99 with and without replication needs this many jobs.
            for (int job = 0; job < 500; job++) {
                send("/search", "").join();
            }
            PrometheusServer.promtool(scrape(), "check", "metrics");
            for (String query : queries) {
                String filled = query.replace("$__rate_interval", "20s").replace("$dispatcher", ".*");
                for (String pools : List.of(".*", "search")) {
                    eventually()
                            .alias(filled)
                            .pollDelay(Duration.ZERO)
                            .ignoreExceptionsInstanceOf(AssertionError.class)
                            .until(() -> {
                                // Without jobs between two scrapes, rates and percentiles have no values.
                                send("/", "").join();
                                send("/search", "").join();
                                return !prometheus
                                        .values(filled.replace("$pool", pools))
                                        .isEmpty();
                            });
                }
            }
        }
    }

    private void start(String scenario) throws IOException {
        write(scenario);
        dispatcher = processes.start("dispatcher", "scenario.yaml", "--http=0", "--admin=0");
    }

    private void reload(String scenario) throws Exception {
        String applied = "hedgerow_reloads_total{outcome=\"applied\"}";
        double before = dispatcher.meter(applied);
        write(scenario);
        eventually().until(() -> dispatcher.meter(applied) > before);
    }

    private void write(String scenario) throws IOException {
        Files.writeString(
                folder.resolve("scenario.yaml"),
                scenario.replace(
                        "BACKEND", "http://127.0.0.1:" + backend.getAddress().getPort()));
    }

    private CompletableFuture<?> send(String path, String body) {
        HttpRequest request = HttpRequest.newBuilder(URI.create("http://" + dispatcher.address("http") + path))
                .POST(HttpRequest.BodyPublishers.ofString(body))
                .build();
        return HTTP.sendAsync(request, HttpResponse.BodyHandlers.discarding())
                .thenAccept(response -> assertThat(response.statusCode()).isEqualTo(204));
    }

    private String scrape() throws Exception {
        return dispatcher.admin("GET", "/metrics").body();
    }

    private JsonNode live() throws Exception {
        return JSON.readTree(dispatcher.admin("GET", "/live.json").body());
    }
}
