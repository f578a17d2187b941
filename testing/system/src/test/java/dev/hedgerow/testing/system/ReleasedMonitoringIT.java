package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.wire.Address;
import dev.hedgerow.worker.Call;
import dev.hedgerow.worker.WorkerServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Checks that what operators built on release 0.2.0 still finds its data: every metric series with its type and labels,
 * and every field of the access log. New series, labels and fields may come beside them.
 */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ReleasedMonitoringIT {
    private static final Path METRICS = Path.of("src/test/resources/release-0.2.0/metrics");
    private static final Path ACCESS_LOG =
            Path.of("../../lab/src/test/resources/release-0.2.0/access-logs/losers-finish.jsonl");
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"[^\"]*\"");

    @TempDir
    Path folder;

    private ProcessFixture processes;
    private final List<HttpServer> backends = new ArrayList<>();

    @BeforeEach
    void prepare() throws IOException {
        processes = new ProcessFixture(folder);
        Files.writeString(folder.resolve("s.yaml"), "policy: {type: auto, budget: 50%, rollout: 90%}");
    }

    @AfterEach
    void stop() {
        backends.forEach(backend -> backend.stop(0));
        processes.close();
    }

    @Test
    void aDispatcherItsWorkerAndALoadGeneratorKeepEverySeries() throws Exception {
        HedgerowProcess worker =
                processes.start("worker", "--listen=0", "--admin=0", "--slots=4", "--service=exp(5ms)");
        try (WorkerServer second = WorkerServer.start(Address.parse("0"), 4, Call::bytes)) {
            HedgerowProcess dispatcher = processes.start(
                    "dispatcher",
                    "s.yaml",
                    "--listen=0",
                    "--http=0",
                    "--admin=0",
                    "--worker=" + worker.address("worker"),
                    "--worker=" + second.address());
            HedgerowProcess loadgen = processes.start(
                    "loadgen", dispatcher.address("dispatcher"), "--rate=50", "--duration=10m", "--admin=0");

            assertServesEverySeries(loadgen.awaitInErr("admin listening on (\\S+)\n"), "loadgen.txt");
            assertServesEverySeries(dispatcher.address("admin"), "dispatcher.txt");
            assertServesEverySeries(worker.address("admin"), "worker.txt");
        }
    }

    @Test
    void aDispatcherWithBackendsKeepsEverySeriesAndEveryFieldOfItsAccessLog() throws Exception {
        HedgerowProcess dispatcher = processes.start(
                "dispatcher",
                "s.yaml",
                "--http=0",
                "--admin=0",
                "--set=http.access_log=access.jsonl",
                "--backend=" + startBackend(),
                "--backend=" + startBackend());
        eventually().until(() -> dispatcher.meter("hedgerow_worker_ready") == 2);
        // The meters of auto appear with its first job, and the rollout may keep a few jobs from it.
        for (int request = 0; request < 6; request++) {
            assertThat(HedgerowProcess.request("GET", dispatcher.address("http"), "/")
                            .statusCode())
                    .isEqualTo(204);
        }

        assertServesEverySeries(dispatcher.address("admin"), "dispatcher.txt");
        Path log = folder.resolve("access.jsonl");
        eventually().until(() -> Files.readString(log).contains("\n"));
        assertThat(fieldsOfFirstLine(log)).containsAll(fieldsOfFirstLine(ACCESS_LOG));
    }

    @Test
    void aLostSeriesLabelOrTypeIsFound() {
        List<String> recorded = List.of("# TYPE jobs counter", "jobs{address=\"*\",outcome=\"won\"}");

        assertThat(missing(recorded, "# TYPE jobs counter\njobs{address=\"a b\",outcome=\"won\",pool=\"new\"} 1.0"))
                .isEmpty();
        assertThat(missing(
                        recorded,
                        "# TYPE jobs gauge\njobs{address=\"a\",outcome=\"lost\"} 1.0\njobs{outcome=\"won\"} 1.0"))
                .isEqualTo(recorded);
    }

    /** Waits for the series, since some appear only with the first job. */
    private static void assertServesEverySeries(String adminAddress, String fixture) throws IOException {
        List<String> buckets = Files.readAllLines(METRICS.resolve("buckets.txt"));
        List<String> recorded = Files.readAllLines(METRICS.resolve(fixture)).stream()
                .flatMap(line -> line.contains("le=\"*\"")
                        ? buckets.stream().map(bound -> line.replace("le=\"*\"", "le=\"" + bound + "\""))
                        : Stream.of(line))
                .toList();
        eventually()
                .untilAsserted(() -> assertThat(missing(
                                recorded,
                                HedgerowProcess.request("GET", adminAddress, "/metrics")
                                        .body()))
                        .as("the lines of %s that are not served", fixture)
                        .isEmpty());
    }

    /** Returns the recorded lines that no line of the scrape matches. */
    private static List<String> missing(List<String> recorded, String scrape) {
        List<Set<String>> served =
                scrape.lines().map(ReleasedMonitoringIT::selectorsMatching).toList();
        return recorded.stream()
                .filter(line -> {
                    Set<String> wanted = nameAndLabels(line);
                    return served.stream().noneMatch(selectors -> selectors.containsAll(wanted));
                })
                .toList();
    }

    /** Returns a served line's name and labels, and each label once more with {@code *} for its value. */
    private static Set<String> selectorsMatching(String line) {
        return Stream.concat(
                        nameAndLabels(line).stream(),
                        LABEL.matcher(line).results().map(label -> label.group(1) + "=\"*\""))
                .collect(toSet());
    }

    /** Splits a series into its name and its labels. A comment, such as the one that gives a type, stays whole. */
    private static Set<String> nameAndLabels(String line) {
        String name = line.startsWith("#") ? line : line.split("[{ ]", 2)[0];
        return Stream.concat(Stream.of(name), LABEL.matcher(line).results().map(MatchResult::group))
                .collect(toSet());
    }

    /** Returns the name and JSON type of each field of an access log's first job and of that job's first copy. */
    private static Set<String> fieldsOfFirstLine(Path log) throws IOException {
        JsonNode job = new ObjectMapper().readTree(Files.readAllLines(log).get(0));
        Set<String> fields = new TreeSet<>();
        job.forEachEntry((name, value) -> fields.add(name + ": " + value.getNodeType()));
        job.at("/copies/0").forEachEntry((name, value) -> fields.add("copies." + name + ": " + value.getNodeType()));
        return fields;
    }

    /** Starts a server that answers every request with 204, and returns its URL. */
    private String startBackend() throws IOException {
        HttpServer backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        backends.add(backend);
        backend.createContext("/", exchange -> {
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        backend.start();
        return "http://127.0.0.1:" + backend.getAddress().getPort();
    }
}
