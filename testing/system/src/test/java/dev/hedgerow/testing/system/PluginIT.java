package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.worker.Call;
import dev.hedgerow.worker.WorkerServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests {@code --plugin} on each command of the packaged jar. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PluginIT {
    /** It prints more than a pipe holds, and throws on line 9 when its twentieth job is placed. */
    private static final String FAULTY = """
            import dev.hedgerow.core.plugin.*;

            public class Faulty implements CustomPolicy {
                private int jobsLeft = 20;

                public void jobPlaced(Pool pool, JobView job) {
                    System.out.println("-".repeat(10_000));
                    pool.candidates(job).forEach(worker -> pool.launch(job, worker));
                    pool.setTimer(job, 1_000_000 / --jobsLeft);
                }
            }
            """;

    private static final String FAILURE = "Faulty.java:9: faulty failed in jobPlaced: ArithmeticException: / by zero";

    @TempDir
    Path folder;

    private final Deque<AutoCloseable> running = new ArrayDeque<>();
    private ProcessFixture processes;

    @BeforeEach
    void prepare() throws IOException {
        processes = keep(new ProcessFixture(folder));
        Files.copy(Path.of("../../examples/plugin/SilentWorker.java"), folder.resolve("SilentWorker.java"));
        Files.writeString(folder.resolve("Faulty.java"), FAULTY);
        Files.writeString(folder.resolve("s.yaml"), """
                workers: [{count: 3, service: "mix(90% const(1ms), 10% const(60ms))", slots: 4}]
                policy: {type: silent-worker}
                load: {rate: 200, jobs: 200, warmup: 20}
                """);
    }

    @AfterEach
    void stop() throws Exception {
        while (!running.isEmpty()) {
            running.pop().close();
        }
    }

    @Test
    void aDispatcherHedgesPastASilentBackendAndReloadsWithoutTheFile() throws Exception {
        AtomicInteger unanswered = new AtomicInteger();
        String urls = String.join(", ", silentBackend(unanswered), answeringBackend(), answeringBackend());
        String scenario = "workers: [{urls: [" + urls + "]}]\nreplicas: 2\npolicy: {type: silent-worker, %s}\n";
        replaceScenario(scenario.formatted("silence: 5ms, budget: 300%"));
        HedgerowProcess dispatcher = start("dispatcher s.yaml --plugin SilentWorker.java --http 0 --admin 0");
        eventually().until(() -> dispatcher.meter("hedgerow_worker_ready") == 3);

        for (int request = 0; request < 40; request++) {
            assertThat(HedgerowProcess.request("GET", dispatcher.address("http"), "/" + request)
                            .statusCode())
                    .isEqualTo(204);
        }
        assertThat(unanswered).hasPositiveValue();
        assertThat(dispatcher.meter("hedgerow_extra_copies_total")).isPositive();

        Files.delete(folder.resolve("SilentWorker.java"));
        replaceScenario(scenario.formatted("silence: 5ms, rollout: 50%"));
        eventually().until(() -> dispatcher.meter("hedgerow_rollout_share") == 0.5);
        replaceScenario(scenario.formatted("silence: 9ms"));
        eventually().until(() -> dispatcher.err().contains("the old settings stay: s.yaml: policy.silence"));
        assertThat(dispatcher.meter("hedgerow_plugin_failed")).isZero();
    }

    @Test
    @SlowSuite
    void aDispatcherLosesNoJobWhenItsPluginFails() throws Exception {
        HedgerowProcess dispatcher = start(
                "dispatcher --plugin Faulty.java --set policy.type=faulty --threads 2 --listen 0 --admin 0 --worker "
                        + echoWorker() + " --worker " + echoWorker());
        Address address = Address.parse(dispatcher.address("dispatcher"));
        Client first = keep(Client.connect(address).join());
        Client second = keep(Client.connect(address).join());
        byte[] job = {42};

        List<CompletableFuture<byte[]>> answers = Stream.of(first, second)
                .flatMap(client -> Stream.generate(
                                () -> client.job(job).repeatable().call())
                        .limit(60))
                .toList();

        assertThat(answers).allSatisfy(answer -> assertThat(answer.join()).isEqualTo(job));
        eventually().until(() -> dispatcher.err().contains(FAILURE));
        assertThat(dispatcher.err()).containsOnlyOnce("faulty failed");
        assertThat(dispatcher.meter("hedgerow_plugin_failed")).isOne();
    }

    @Test
    @SlowSuite
    void aRunSweepsASettingAndItsFolderOpensWithoutThePlugin() throws IOException {
        JsonNode result = start(
                        "run s.yaml --plugin SilentWorker.java --set sweep.policy.silence=[2ms,1h] --out out --json")
                .json();

        assertThat(result.at("/points/0/measured/jobs/completed").asLong()).isEqualTo(200);
        assertThat(result.requiredAt("/points/0/simulated/latency_ms/mean").asDouble())
                .isLessThan(
                        result.requiredAt("/points/1/simulated/latency_ms/mean").asDouble());
        assertThat(CsvRows.read(folder.resolve("out/point-1/copies.csv"))).hasSizeGreaterThan(220);
        assertThat(CsvRows.read(folder.resolve("out/point-2/copies.csv"))).hasSize(220);

        Files.delete(folder.resolve("SilentWorker.java"));
        String written = Files.readString(folder.resolve("out/report.html"));
        assertThat(start("report out").exitStatus()).isZero();
        assertThat(folder.resolve("out/report.html")).content().isEqualTo(written);
    }

    @ParameterizedTest
    @ValueSource(strings = {"load.jobs=10000000", "load.rate=saturated --set dispatchers=2"})
    @SlowSuite
    void aFailureInTheDispatcherOfARunEndsItAsItEndsASimulation(String load) throws IOException {
        HedgerowProcess run = start("run s.yaml --plugin Faulty.java --set policy.type=faulty --set " + load);

        assertThat(run.exitStatus()).isEqualTo(2);
        assertThat(run.err().lines().filter(line -> line.contains("hedgerow: ")))
                .singleElement()
                .asString()
                .endsWith("hedgerow: " + FAILURE);
        assertThat(run.out()).isEmpty();
    }

    @Test
    @SlowSuite
    void aJavaWithoutACompilerSaysSoAndTakesAJar() throws IOException {
        List<String> withoutCompiler = List.of("--limit-modules", "java.se,jdk.httpserver,jdk.unsupported");
        HedgerowProcess refused = processes.start(withoutCompiler, "simulate", "s.yaml", "--plugin=SilentWorker.java");
        assertThat(refused.exitStatus()).isEqualTo(2);
        assertThat(refused.err()).hasLineCount(1).contains("SilentWorker.java", "has no compiler", "jar");

        String classes = folder.resolve("classes").toString();
        String source = folder.resolve("SilentWorker.java").toString();
        runTool("javac", "-proc:none", "-cp", System.getProperty("hedgerow.jar"), "-d", classes, source);
        runTool("jar", "--create", "--file", folder.resolve("silent.jar").toString(), "-C", classes, ".");

        JsonNode fromJar = processes
                .start(withoutCompiler, "simulate", "s.yaml", "--plugin=silent.jar", "--json")
                .json();
        assertThat(fromJar.required("points"))
                .isEqualTo(start("simulate s.yaml --plugin SilentWorker.java --json")
                        .json()
                        .required("points"));
    }

    private HedgerowProcess start(String commandLine) throws IOException {
        return processes.start(commandLine.split(" ", -1));
    }

    private static void runTool(String name, String... args) {
        assertThat(ToolProvider.findFirst(name).orElseThrow().run(System.out, System.err, args))
                .isZero();
    }

    /** Replaces the scenario in one step, so that the dispatcher never reads half of it. */
    private void replaceScenario(String text) throws IOException {
        Files.move(
                Files.writeString(folder.resolve("next.yaml"), text),
                folder.resolve("s.yaml"),
                StandardCopyOption.ATOMIC_MOVE);
    }

    private Address echoWorker() throws IOException {
        return keep(WorkerServer.start(Address.parse("0"), 2, Call::bytes)).address();
    }

    private String answeringBackend() throws IOException {
        return backend(exchange -> {
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
    }

    private String silentBackend(AtomicInteger requests) throws IOException {
        return backend(exchange -> requests.incrementAndGet());
    }

    /** Starts an HTTP server, and returns its URL. */
    private String backend(HttpHandler handler) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", handler);
        server.start();
        running.push(() -> server.stop(0));
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    private <T extends AutoCloseable> T keep(T resource) {
        running.push(resource);
        return resource;
    }
}
