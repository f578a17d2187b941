package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.pool.RequestCounts;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.dispatcher.server.DispatcherServer;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import io.netty.util.ResourceLeakDetector;
import java.io.IOException;
import java.lang.reflect.AnnotatedElement;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInfo;
import org.junit.jupiter.api.io.TempDir;

/**
 * A dispatcher with an HTTP frontend and two backends, in this process. Tests speak HTTP/1.1 to it. Where it is to speak
 * HTTP/2 on a side, a {@link VersionBridge} stands between.
 */
abstract class ProxyFixture {
    /** One copy, on backend 1 unless that is down or has failed the job. */
    static final String IN_ORDER =
            "policy: {type: fork, delays: [1h]}\nclasses: [{name: all, share: 1, workers: [1, 2]}]\n";
    /** A copy on each backend at once. */
    static final String BOTH =
            "policy: {type: fork, budget: 100%}\nclasses: [{name: all, share: 1, workers: [1, 2]}]\n";

    @TempDir
    Path folder;

    ScriptedBackend a;
    ScriptedBackend b;
    Dispatcher dispatcher;
    DispatcherServer server;
    volatile Access access = Access.OPEN;
    SchedulerListener listener = SchedulerListener.NONE;
    HttpFrontend.Limits limits = HttpFrontend.Limits.DEFAULT;

    private final List<AutoCloseable> opened = new CopyOnWriteArrayList<>();

    private final Set<Side> http2InUse = EnumSet.noneOf(Side.class);
    /** What clients connect to if the dispatcher is to get HTTP/2 from them. */
    private VersionBridge bridge;

    @BeforeEach
    void startBackends(TestInfo test) throws IOException {
        http2InUse.addAll(http2Sides());
        Stream.<AnnotatedElement>of(getClass(), test.getTestMethod().orElseThrow())
                .map(element -> element.getAnnotation(NeedsHttp1.class))
                .filter(Objects::nonNull)
                .forEach(needs -> http2InUse.removeAll(Set.of(needs.value())));
        a = newBackend(0);
        b = newBackend(0);
    }

    /** The sides on which the dispatcher is to speak HTTP/2, except in a test that {@link NeedsHttp1}. */
    Set<Side> http2Sides() {
        return Set.of();
    }

    boolean speaksHttp2(Side side) {
        return http2InUse.contains(side);
    }

    /** Returns fields as they come through the dispatcher. HTTP/2 has their names in lower case. */
    String[] relayed(String... fields) {
        return Stream.of(fields)
                .map(field -> field.split(":", 2))
                .map(parts -> (http2InUse.isEmpty() ? parts[0] : parts[0].toLowerCase(Locale.ROOT)) + ":" + parts[1])
                .toArray(String[]::new);
    }

    ScriptedBackend newBackend(int port) throws IOException {
        return closing(new ScriptedBackend(port, speaksHttp2(Side.BACK)));
    }

    @AfterEach
    void stopAll() throws Exception {
        if (dispatcher != null) {
            assertThat(server.close()).isEmpty();
        }
        for (AutoCloseable each : opened) {
            each.close();
        }
    }

    static ConditionFactory eventually() {
        return await().pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(2))
                .atMost(Duration.ofSeconds(30));
    }

    <T extends AutoCloseable> T closing(T resource) {
        opened.add(resource);
        return resource;
    }

    /** Lowers leak detection to sampling, for a test with so many buffers that tracing each would be slow. */
    void sampleBuffers() {
        ResourceLeakDetector.Level usual = ResourceLeakDetector.getLevel();
        ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.SIMPLE);
        closing(() -> ResourceLeakDetector.setLevel(usual));
    }

    /** Starts the dispatcher on both backends, and waits until they are up. */
    void start(String scenario, String... overrides) throws IOException {
        launch(scenario, new DispatcherFlags(List.of(), List.of(a.url(), b.url()), null, true, false), overrides);
        awaitWorkers();
    }

    void awaitWorkers() {
        assertThat(dispatcher.awaitWorkers(Duration.ofSeconds(30))).isEmpty();
    }

    void launch(String text, DispatcherFlags flags, String... overrides) throws IOException {
        Scenario scenario = read(text, flags, overrides);
        server = new DispatcherServer(scenario, ScenarioEndpoints.of(scenario, flags.workers()), listener, null);
        dispatcher = server.dispatcher();
        openFrontend(scenario);
        dispatcher.start();
        if (speaksHttp2(Side.FRONT)) {
            bridge = closing(new VersionBridge(0, "h2c://" + dispatcher.address()));
        }
    }

    void openFrontend(Scenario scenario) throws IOException {
        server.openHttp(Address.parse("0"), () -> access, limits);
    }

    Scenario read(String text, DispatcherFlags flags, String... overrides) {
        List<String> sets = new ArrayList<>(List.of(overrides));
        if (speaksHttp2(Side.BACK) && !(text + sets).contains("reaches")) {
            // A test that names no reach counts on the default of HTTP/1.1, under which a loser runs on.
            sets.add("cancel.reaches=queued");
        }
        sets.add("http.access_log=" + folder.resolve("access.jsonl"));
        return flags.scenario(new ScenarioSource("test", text, folder.toString(), sets), SampleLoader.NONE);
    }

    RawHttpConnection client() throws IOException {
        Address front = bridge == null ? dispatcher.address() : bridge.address();
        return closing(new RawHttpConnection(new Socket(front.host(), front.port())));
    }

    RawHttpConnection.Message get(String target, String... fields) throws IOException {
        try (RawHttpConnection client = client()) {
            return client.request("GET " + target, fields).read();
        }
    }

    /** Waits until the access log has so many lines. */
    List<JsonNode> logged(int jobs) throws IOException {
        List<JsonNode> log = new ArrayList<>();
        ObjectMapper json = new ObjectMapper();
        for (String line : eventually()
                .until(() -> Files.readAllLines(folder.resolve("access.jsonl")), lines -> lines.size() >= jobs)) {
            log.add(json.readTree(line));
        }
        assertThat(log).hasSize(jobs);
        return log;
    }

    static List<String> fates(JsonNode job) {
        return job.get("copies").findValuesAsText("outcome");
    }

    /** Waits until the first pool has counted exactly these requests, each as its error or as "answered". */
    void assertRequestsEnded(String... expected) {
        eventually().untilAsserted(() -> {
            RequestCounts counts = dispatcher.read(pool -> pool.requests().copy());
            List<String> ended = new ArrayList<>(Collections.nCopies((int) counts.answered(), "answered"));
            for (RequestError error : RequestError.values()) {
                ended.addAll(Collections.nCopies((int) counts.of(error), error.name()));
            }
            assertThat(ended).containsExactlyInAnyOrder(expected);
        });
    }

    /** What is wrong with the workers that are down. */
    List<String> troubles() {
        return dispatcher.awaitWorkers(Duration.ZERO);
    }
}
