package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.wire.Address;
import dev.hedgerow.worker.WorkerServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Dimension;

/**
 * Tests one cluster as a browser, promtool and Prometheus see it. The tests share it and run in order: it is idle, then
 * under load, and then its dispatcher is replaced. Prometheus starts first, because it takes 5 s to find its targets.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@SuppressWarnings("NullAway.Init")
@SlowSuite
class MonitoringIT {
    private static final String NAME = "<img src=x>.yaml";
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Deque<AutoCloseable> opened = new ArrayDeque<>();
    private Path folder;
    private ProcessFixture processes;
    private HedgerowProcess worker;
    private HedgerowProcess dispatcher;
    // Each is started by the first test that needs it, so that a missing program skips only its own tests.
    private @Nullable HedgerowProcess loadgen;
    private @Nullable HeadlessBrowser browser;
    private @Nullable PrometheusServer prometheus;

    @BeforeAll
    void startCluster(@TempDir Path temporary) throws IOException {
        folder = temporary;
        processes = keep(new ProcessFixture(folder));
        worker = processes.start("worker", "--listen=0", "--admin=0", "--slots=4", "--service=exp(5ms)");
        Files.writeString(folder.resolve(NAME), "policy: {type: auto, budget: 50%, rollout: 90%}");
        String second = startWorker();
        dispatcher = processes.start(
                "dispatcher",
                NAME,
                "--listen=0",
                "--http=0",
                "--admin=0",
                "--worker=" + worker.address("worker"),
                "--worker=" + second);
    }

    @AfterAll
    void stop() throws Exception {
        for (AutoCloseable each : opened) {
            each.close();
        }
    }

    @Test
    @Order(1)
    void theShippedConfigurationIsValidAndItsAlertsFireWhenTheyShould() throws Exception {
        prometheus();
        PrometheusServer.promtool("", "check", "config", "prometheus.yml");
        PrometheusServer.promtool("", "test", "rules", "alerts-test.yml");
    }

    @Test
    @Order(2)
    void thePageSaysThatThereAreNoJobsAndThenShowsThem() throws Exception {
        browser().driver().get("http://" + dispatcher.address("admin"));
        eventually().until(() -> text("#notice").contains("No jobs yet"));
        assertThat(text("#tiles")).contains("p99 latency –", "Workers ready 2 of 2");
        assertThat(text("#subject")).isEqualTo(NAME + " · budget 50% · rollout 90%");

        loadgen();
        eventually().until(() -> text("#tiles").matches(".*p99 latency [\\d.]+ m?s Completed [1-9].*"));
        assertThat(text("#notice")).isEmpty();
        assertThat(text("#workers")).contains(worker.address("worker"), "ready", "queued");
        assertThat(text("#auto")).contains("What auto is doing", "Because");
        eventually().until(() -> count("#latency path[stroke-width='2'][d*='L']") == 4);
        assertThat(
                        script(
                                "return performance.getEntriesByType('resource').every(each => each.name.startsWith(location.origin))"))
                .isEqualTo(true);
        assertThat(browser().consoleErrors()).isEmpty();
    }

    @Test
    @Order(3)
    void theDocsListEveryMeterOfEachProcessWithItsTypeAndLabels() throws Exception {
        String docs = Files.readString(Path.of("../../docs/reference/metrics.md"));
        for (Map.Entry<String, String> role : adminAddresses().entrySet()) {
            Set<String> documented = documented(docs, role.getKey());
            documented.addAll(documented(docs, "every process"));
            // Some appear with the first job, or the first garbage collection.
            eventually()
                    .untilAsserted(() -> assertThat(scraped(get(role.getValue(), "/metrics")))
                            .as(role.getKey())
                            .containsExactlyInAnyOrderElementsOf(documented));
        }
        assertThat(find(
                        "hedgerow_\\w+",
                        Files.readString(PrometheusServer.SHIPPED_FOLDER.resolve("alerts.yml"))
                                .replaceAll("instance:\\S+", "")))
                .isNotEmpty()
                .allSatisfy(name -> assertThat(docs).contains("`" + name + "`"));
    }

    @Test
    @Order(4)
    void allHistogramsHaveTheSameBucketsFrom100Microseconds() throws Exception {
        Map<String, Set<Double>> buckets = new HashMap<>();
        for (String address : adminAddresses().values()) {
            Pattern.compile("(?m)^(\\w+)_bucket\\{.*le=\"([^\"+]+)\"")
                    .matcher(get(address, "/metrics"))
                    .results()
                    .forEach(line -> buckets.computeIfAbsent(line.group(1), name -> new TreeSet<>())
                            .add(Double.valueOf(line.group(2))));
        }
        assertThat(buckets)
                .containsKeys(
                        "hedgerow_job_latency_seconds",
                        "hedgerow_worker_wait_seconds",
                        "hedgerow_loadgen_latency_seconds");
        assertThat(Set.copyOf(buckets.values()))
                .singleElement()
                .satisfies(bounds ->
                        assertThat(List.copyOf(bounds)).startsWith(1e-4).endsWith(60.0));
    }

    @Test
    @Order(5)
    void promtoolFindsNoFaultInAnyScrape() throws Exception {
        for (String address : adminAddresses().values()) {
            PrometheusServer.promtool(get(address, "/metrics"), "check", "metrics");
        }
    }

    @Test
    @Order(6)
    void aRunPrintsTheAddressOfOnePageForAllItsPoints() throws Exception {
        Files.writeString(folder.resolve("run.yaml"), """
                workers: [{addresses: ["%s"]}]
                load: {rate: 50, warmup: 0}
                sweep: {load.duration: [1.5s, 1m]}
                """.formatted(
                        keep(WorkerServer.start(Address.parse("0"), 1, call -> call.bytes()))
                                .address()));
        HedgerowProcess run = processes.start("run", "run.yaml");
        String address = run.awaitInErr("live page at http://(\\S+)/\n");

        eventually().until(() -> get(address, "/live.json").contains("point 2/2"));
        JsonNode update = JSON.readTree(get(address, "/live.json"));
        assertThat(update.at("/present/point").asText()).isEqualTo("point 2/2 load.duration=1m");
        assertThat(update.at("/samples/0/point").asText()).isEqualTo("point 1/2 load.duration=1.5s");
        run.process().destroyForcibly().onExit().join();
    }

    @Test
    @Order(7)
    void everyPanelOfTheDashboardHasData() throws Exception {
        PrometheusServer server = prometheus();
        loadgen();
        eventually()
                .ignoreExceptionsInstanceOf(AssertionError.class)
                .until(() -> server.values("up == 1").size() == 3);

        JsonNode dashboard = JSON.readTree(
                Path.of("../../deploy/grafana/dashboards/hedgerow.json").toFile());
        assertThat(dashboard.get("panels")).isNotEmpty();
        for (JsonNode panel : dashboard.get("panels")) {
            List<String> queries = panel.findValuesAsText("expr");
            assertThat(queries.isEmpty()).isEqualTo(panel.get("type").asText().equals("row"));
            for (String query : queries) {
                String filled = query.replace("$__rate_interval", "20s")
                        .replace("$dispatcher", dispatcher.address("admin"))
                        .replace("$pool", ".*");
                eventually()
                        .alias(filled)
                        .pollDelay(Duration.ZERO)
                        .until(() -> !server.values(filled).isEmpty());
            }
        }
        eventually()
                .until(() -> server.values("instance:hedgerow_ready_slots:sum").equals(List.of("8")));
        assertThat(server.values("up{role=\"dispatcher\"}")).containsExactly("1");
    }

    @Test
    @Order(8)
    void theLivePageAndTheScrapeCountTheSameJobs() throws Exception {
        String completed = "hedgerow_jobs_total{outcome=\"completed\"}";
        HedgerowProcess load = loadgen();
        eventually().until(() -> dispatcher.meter(completed) > 0);
        load.process().destroyForcibly().onExit().join();

        eventually()
                .untilAsserted(() -> assertThat(JSON.readTree(get(dispatcher.address("admin"), "/live.json"))
                                .at("/present/jobs/completed")
                                .asDouble())
                        .isEqualTo(dispatcher.meter(completed)));
        assertThat(dispatcher.meter("hedgerow_requests_total")).isEqualTo(dispatcher.meter("hedgerow_jobs_total"));
        assertThat(dispatcher.admin("GET", "/live.json?after=x").statusCode()).isEqualTo(400);
    }

    @Test
    @Order(9)
    void thePageOutlivesItsDispatcherAndFitsAHundredWorkersOnAPhone() throws Exception {
        HeadlessBrowser page = browser();
        dispatcher.process().destroyForcibly().onExit().join();
        List<String> args = new ArrayList<>(List.of(
                "dispatcher",
                "--listen=0",
                "--admin=" + dispatcher.address("admin"),
                "--worker=" + worker.address("worker")));
        while (args.size() < 3 + 100) {
            args.add("--worker=" + startWorker());
        }
        worker.process().destroyForcibly().onExit().join();
        eventually().until(() -> text("#notice").contains("does not answer"));

        processes.start(args.toArray(String[]::new));
        page.driver().manage().window().setSize(new Dimension(390, 800));
        eventually()
                .until(() -> text("#tiles").contains("Workers ready 99 of 100")
                        && text("#latency").contains("restart"));
        assertThat(text("#status")).isEqualTo("Degraded");
        assertThat(count("#latency path[stroke-width='2'][d*='L']"))
                .as("the old dispatcher's percentiles")
                .isEqualTo(4);
        assertThat(count(".worker")).isEqualTo(100);
        assertThat(text("#notice")).contains("1 down: ", "1 (" + worker.address("worker") + ")");
        assertThat(script("return innerWidth <= 500 && document.documentElement.scrollWidth <= innerWidth"))
                .isEqualTo(true);
        assertThat(page.consoleErrors()).allMatch(error -> error.contains(".json") && error.contains("net::ERR_"));
    }

    private HedgerowProcess loadgen() throws IOException {
        if (loadgen == null) {
            loadgen = processes.start(
                    "loadgen", dispatcher.address("dispatcher"), "--rate=100", "--duration=10m", "--admin=0");
            if (prometheus != null) {
                prometheus.scrape(adminAddresses());
            }
        }
        return loadgen;
    }

    private HeadlessBrowser browser() {
        if (browser == null) {
            browser = keep(new HeadlessBrowser(folder));
        }
        return browser;
    }

    private PrometheusServer prometheus() throws IOException {
        if (prometheus == null) {
            prometheus = keep(new PrometheusServer(Files.createTempDirectory(folder, "prometheus")));
            if (loadgen != null) {
                prometheus.scrape(adminAddresses());
            }
        }
        return prometheus;
    }

    @SuppressWarnings("deprecation") // The overloads that are deprecated must keep working.
    private String startWorker() throws IOException {
        return keep(new WorkerServer(
                        Address.parse("0"), new Slots(4), new Distribution.Exponential(5 * Nanos.PER_MILLI)))
                .address()
                .toString();
    }

    private <T extends AutoCloseable> T keep(T resource) {
        opened.push(resource);
        return resource;
    }

    private Map<String, String> adminAddresses() throws IOException {
        return Map.of(
                "dispatcher", dispatcher.address("admin"),
                "worker", worker.address("admin"),
                "loadgen", loadgen().awaitInErr("admin listening on (\\S+)\n"));
    }

    private String text(String selector) {
        return browser().text(selector);
    }

    private int count(String selector) {
        return browser().driver().findElements(By.cssSelector(selector)).size();
    }

    private @Nullable Object script(String code) {
        return browser().driver().executeScript(code);
    }

    /**
     * Returns each meter as "name type labels". It leaves out the {@code _max} gauges, which the docs describe only
     * once.
     */
    private static Set<String> scraped(String scrape) {
        Set<String> meters = new HashSet<>();
        for (String family : find("(?m)(?<=^# TYPE )(?!\\w+_max ).*", scrape)) {
            String name = family.substring(0, family.indexOf(' '));
            String line = find("(?m)^" + name + "(_count)?[{ ].*", scrape).get(0);
            meters.add(family + " " + new TreeSet<>(find("\\w+(?==\")", line)));
        }
        return meters;
    }

    private static Set<String> documented(String docs, String role) {
        String section =
                find("(?ims)^## `?" + role + "`?\n.*?(?=^## |\\z)", docs).get(0);
        Set<String> meters = new HashSet<>();
        for (String row : find("(?m)^\\| `.*", section)) {
            String[] cells = row.split("\\|", -1);
            for (String name : find("\\w+", cells[1])) {
                meters.add(name + " " + cells[2].strip() + " " + new TreeSet<>(find("\\w+", cells[3])));
            }
        }
        return meters;
    }

    private static List<String> find(String pattern, String text) {
        return Pattern.compile(pattern)
                .matcher(text)
                .results()
                .map(MatchResult::group)
                .toList();
    }

    private static String get(String address, String path) throws IOException {
        try (InputStream in = URI.create("http://" + address + path).toURL().openStream()) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }
}
