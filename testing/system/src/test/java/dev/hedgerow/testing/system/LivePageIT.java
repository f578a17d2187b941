package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.wire.Address;
import dev.hedgerow.worker.Call;
import dev.hedgerow.worker.WorkerServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.chromium.ChromiumNetworkConditions;

/** Shows the live page of dispatchers in trouble, and checks that what it says is true. Each has two event loops. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@SuppressWarnings("NullAway.Init")
@SlowSuite
class LivePageIT {
    private static final String TOKEN = "0123456789abcdef0123456789abcdef";

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<HttpServer> backends = new ArrayList<>();
    /** Ends the requests for {@code /held}. */
    private CompletableFuture<Boolean> release;

    private HeadlessBrowser browser;
    private Path folder;
    private ProcessFixture processes;
    private HedgerowProcess dispatcher;

    @BeforeAll
    void startBrowser(@TempDir Path downloads) {
        browser = new HeadlessBrowser(downloads);
    }

    @BeforeEach
    void prepare(@TempDir Path temporary) {
        folder = temporary;
        processes = new ProcessFixture(folder);
        release = new CompletableFuture<>();
    }

    @AfterEach
    void stop() {
        assertThat(browser.consoleErrors()).allMatch(error -> error.contains("net::ERR_"));
        browser.driver().get("about:blank");
        release.complete(true);
        processes.close();
        backends.forEach(backend -> backend.stop(0));
        backends.clear();
    }

    @AfterAll
    void stopBrowser() {
        threads.shutdown();
        browser.close();
    }

    @Test
    void requestsThatAreRefusedOrGivenUpAreErrorsAndTheSecondCountInLatency() throws Exception {
        Files.writeString(folder.resolve("token"), TOKEN);
        show("workers: [{urls: [" + backend() + "]}]", "--http=0", "--token-file=token");
        awaitText("#notice", "No jobs yet");

        assertThat(send("GET /", "")).isEqualTo("401");
        awaitText("#notice", "100% of requests got no good answer .* 1 unauthorized: ");
        assertThat(browser.text("#status")).isEqualTo("Errors");

        try (Socket impatient = open("GET /held", "Hedgerow-Token: " + TOKEN + "\r\n")) {
            eventually().until(() -> dispatcher.meter("hedgerow_jobs_open") == 1);
            eventually()
                    .during(Duration.ofMillis(200))
                    .until(() -> impatient.getInputStream().available() == 0);
        }
        awaitText("#notice", "1 given up: ");
        awaitText("#tiles", "p99 latency ≥[\\d.]+ m?s .* Completed 0 /s Errors [\\d.]+ /s 2 since the start");

        // The job now completes, which must not count for a second time.
        release.complete(true);
        eventually().until(() -> dispatcher.meter("hedgerow_jobs_total{outcome=\"completed\"}") == 1);
        assertThat(dispatcher.meter("hedgerow_requests_total")).isEqualTo(2);
        assertThat(dispatcher.meter("hedgerow_request_errors_total{reason=\"given_up\"}"))
                .isEqualTo(1);
        assertThat(dispatcher.meter("hedgerow_request_latency_seconds_count")).isEqualTo(1);
        assertThat(dispatcher.meter("hedgerow_request_latency_seconds_sum"))
                .isBetween(0.2, dispatcher.meter("hedgerow_job_latency_seconds_sum"));

        Files.writeString(folder.resolve("token"), "");
        awaitText("#notice", "token or TLS files was refused.*--token-file");
        Files.writeString(folder.resolve("token"), TOKEN);
        eventually().until(() -> !browser.text("#notice").contains("TLS"));
    }

    @Test
    void aFreezeIsAGapAndADrainIsNoticed() throws Exception {
        show("workers: [{urls: [" + backend() + "]}]", "--http=0");
        eventually().until(() -> send("GET /", "").equals("204") && latencyLinePieces() == 1);

        dispatcher.signal("STOP");
        awaitText("#notice", "does not answer");
        open("GET /", "").close();
        dispatcher.signal("CONT");
        awaitText("#notice", "1 given up: .* stood still for about \\d+ s");
        awaitText("#latency", "frozen");
        eventually().until(() -> send("GET /", "").equals("204") && latencyLinePieces() == 2);

        try (Socket held = open("GET /held", "")) {
            awaitText("#notice", "No job has ended for");
            dispatcher.signal("TERM");
            awaitText("#status", "Draining");
            assertThat(held.getInputStream().available()).isZero();
        }
    }

    @Test
    void aFrozenWorkerIsSilentAndLeavesTooFewForTheNeed() throws Exception {
        HedgerowProcess worker = processes.start("worker", "--listen=0", "--slots=4", "--service=exp(5ms)");
        try (WorkerServer second = WorkerServer.start(Address.parse("0"), 4, Call::bytes)) {
            show(
                    "policy: {type: fork, need: 2}",
                    "--listen=0",
                    "--worker=" + worker.address("worker"),
                    "--worker=" + second.address());
            awaitText("#tiles", "Workers ready 2 of 2");

            worker.signal("STOP");
            awaitText(
                    "#notice",
                    "needs 2 workers, and only 1 is ready Jobs that come over TCP wait.* 1 silent: it misses its heartbeats");
            assertThat(browser.text("#status")).isEqualTo("Cannot serve");
            worker.signal("CONT");
            awaitText("#status", "Live");
        }
    }

    @Test
    void theCardsShareOneCapacityAndFollowReloadsAtOnce() throws Exception {
        String scenario = "workers: [{urls: [" + backend() + ", " + backend() + "]}]\n"
                + "http: {routes: [{path: /items, methods: [GET]}, {path: /items, methods: [POST]}]}\n"
                + "policy: {type: auto, rollout: 100%}";
        show(scenario, "--http=0");
        eventually()
                .until(() -> send("GET /items", "").equals("204")
                        && send("POST /items", "").equals("204")
                        && browser.text("#auto").matches(".*GET /items: .*POST /items: .*"));

        try (Socket held = open("POST /held", "")) {
            // One copy is always running, which as a share of 2,048 slots would round to nothing.
            eventually()
                    .untilAsserted(
                            () -> assertThat(browser.text(".now"))
                                    .containsPattern(
                                            "Workers ([1-9]\\d%) of a capacity of ≥\\d .*what auto has learned.* jobs need at most \\1 of the capacity"));
            assertThat(held.getInputStream().available()).isZero();
        }

        write(scenario.replace("100%", "0%"));
        awaitText("#auto", "GET /items: No extra copies Because policy.rollout is 0%");
        write(scenario.replace("rollout", "rolout"));
        awaitText("#notice", "reload was refused.*rolout");
        write(scenario);
        eventually().until(() -> !browser.text("#notice").contains("reload"));
        awaitText("#workers", "unchecked .*last heard \\d+ s ago");
    }

    @Test
    void everyWorkerThatIsDownIsNamedAtTheTopAlsoOnASlowLink() throws Exception {
        List<String> urls = new ArrayList<>();
        while (urls.size() < 20) {
            urls.add(backend());
        }
        backends.forEach(backend -> backend.stop(0));
        ChromiumNetworkConditions slow = ChromiumNetworkConditions.withLatency(Duration.ofMillis(100));
        slow.setDownloadThroughput(600_000 / 8);
        browser.driver().setNetworkConditions(slow);
        try {
            show(
                    "pools: {idle: {workers: [{urls: [" + backend() + "]}]}, search: {workers: [{urls: " + urls
                            + "}]}}\n" + "http: {routes: [{path: /idle, pool: idle}, {path: /search, pool: search}]}",
                    "--http=0");
            awaitText("#notice", "Pool search: No worker is ready HTTP requests get 503.* 20 down: .*refused");
            eventually()
                    .until(() -> !browser.driver()
                            .findElements(By.cssSelector("#latency svg"))
                            .isEmpty());
        } finally {
            browser.driver().deleteNetworkConditions();
        }
        assertThat(browser.text("#notice"))
                .doesNotContain("wait")
                .contains(urls.stream()
                        .map(url -> url.substring("http://".length()))
                        .toList());
        assertThat(dispatcher.err()).containsPattern("pool search: backend \\d+ at \\S+ is down");

        browser.driver().executeScript("getSelection().selectAllChildren(document.querySelector('#notice code'))");
        assertThat(List.of(send("GET /search", ""), send("GET /elsewhere", ""))).containsExactly("503", "404");
        awaitText(
                "#notice",
                "Pool search: 100% of requests .* 1 rejected: .*no backend is up.* ended without a pool .* 1 invalid: ");
        awaitText("#pools", "No pool [\\d.]+ /s 1 since the start");
        awaitText("#throughput", "no pool");
        assertThat(dispatcher.meter("hedgerow_request_errors_total{pool=\"search\",reason=\"rejected\"}"))
                .isEqualTo(1);
        assertThat(dispatcher.meter("hedgerow_request_errors_total{pool=\"\",reason=\"invalid\"}"))
                .isEqualTo(1);
        assertThat("http://" + browser.driver().executeScript("return getSelection().toString()"))
                .isEqualTo(urls.get(0));

        browser.driver().findElement(By.linkText("Pool search")).sendKeys(Keys.ENTER);
        awaitText("#workers", "address and details");
        browser.driver().findElement(By.cssSelector("#workers input")).sendKeys(Keys.SPACE);
        awaitText("#workers", urls.get(19).substring("http://".length()) + " down");
    }

    private void show(String scenario, String... flags) throws IOException {
        write(scenario);
        List<String> args = new ArrayList<>(List.of("dispatcher", "scenario.yaml", "--admin=0", "--threads=2"));
        args.addAll(List.of(flags));
        dispatcher = processes.start(args.toArray(String[]::new));
        browser.driver().get("http://" + dispatcher.address("admin"));
    }

    private void write(String scenario) throws IOException {
        Files.writeString(folder.resolve("scenario.yaml"), scenario);
    }

    /** Starts a server that answers with 204, and returns its URL. */
    private String backend() throws IOException {
        HttpServer backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        backends.add(backend);
        backend.setExecutor(threads);
        backend.createContext("/", exchange -> {
            if (exchange.getRequestURI().getPath().equals("/held")) {
                release.join();
            }
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        backend.start();
        return "http://127.0.0.1:" + backend.getAddress().getPort();
    }

    private Socket open(String methodAndPath, String fields) throws IOException {
        Address front = Address.parse(dispatcher.address("http"));
        Socket socket = new Socket(front.host(), front.port());
        socket.getOutputStream().write((methodAndPath + " HTTP/1.1\r\nHost: h\r\n" + fields + "\r\n").getBytes(UTF_8));
        return socket;
    }

    /** Sends a request, and returns the status of its response. */
    private String send(String methodAndPath, String fields) throws IOException {
        try (Socket socket = open(methodAndPath, fields + "Connection: close\r\n")) {
            return new String(socket.getInputStream().readAllBytes(), UTF_8).split(" ", 3)[1];
        }
    }

    /** Counts the unconnected pieces of the median's line. */
    private long latencyLinePieces() {
        Object path = browser.driver()
                .executeScript("return document.querySelector('#latency path[stroke-width=\"2\"]')?.getAttribute('d')");
        return String.valueOf(path).chars().filter(command -> command == 'M').count();
    }

    private void awaitText(String selector, String pattern) {
        eventually().untilAsserted(() -> assertThat(browser.text(selector)).containsPattern(pattern));
    }
}
