package dev.hedgerow.testing.system.services;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.testing.system.HedgerowProcess;
import dev.hedgerow.testing.system.ProcessFixture;
import dev.hedgerow.testing.system.SlowSuite;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Gives backends secrets in every way, and looks for them in all that the packaged jar prints, serves and saves. */
@SlowSuite
class SecretsIT {
    private static final String SECRET = "s3cret";

    @TempDir
    Path inputs;

    @TempDir
    Path outputs;

    private final Set<String> received = ConcurrentHashMap.newKeySet();
    private HttpServer backend;
    private Path scenario;

    @BeforeEach
    void startBackend() throws IOException {
        backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 50);
        backend.createContext("/", exchange -> {
            received.add(exchange.getRequestURI() + " "
                    + exchange.getRequestHeaders().getFirst("Key"));
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        backend.start();
        Files.writeString(inputs.resolve("key"), "s3cret-file\n");
        scenario = Files.writeString(inputs.resolve("scenario.yaml"), """
                let: {key: s3cret-let}
                workers:
                  - {urls: ['%1$s/s3cret0123456789'], headers: {Key: s3cret-plain}}
                  - {urls: ['%1$s/b?key=s3cret'], headers: {Key: {file: key}}}
                  - {urls: ['%1$s/c'], headers: {Key: $key}}
                policy: {type: fork, copies: 3, budget: 200%%}
                load: {rate: 100, jobs: 20, warmup: 0}
                """.formatted(
                        "http://127.0.0.1:" + backend.getAddress().getPort()));
    }

    @AfterEach
    void stopBackend() {
        backend.stop(0);
    }

    @Test
    void aRunSendsEachSecretToItsBackendAndSavesNone() throws Exception {
        try (ProcessFixture processes = new ProcessFixture(outputs)) {
            processes
                    .start("run", scenario.toString(), "--out=results", "--set=sweep.let.key=[s3cret-swept]")
                    .exitStatus();
        }

        assertThat(received)
                .containsExactlyInAnyOrder(
                        "/s3cret0123456789/ s3cret-plain", "/b/?key=s3cret s3cret-file", "/c/ s3cret-swept");
        assertThat(outputs.resolve("results/result.json")).content().contains("(hidden)");
        assertNoOutputHasASecret();
    }

    @Test
    void aDispatcherShowsNoneWhenItServesReloadsOrLosesItsBackends() throws Exception {
        try (ProcessFixture processes = new ProcessFixture(outputs)) {
            HedgerowProcess dispatcher = processes.start(
                    "dispatcher", scenario.toString(), "--http=0", "--admin=0", "--set=http.access_log=access.jsonl");
            processes
                    .start("loadgen", "http://" + dispatcher.address("http"), "--rate=100", "--jobs=10")
                    .exitStatus();
            Files.writeString(scenario, Files.readString(scenario).replace("s3cret-plain", "\"s3cret\\nplain\""));
            backend.stop(0);
            processes
                    .start("loadgen", "http://" + dispatcher.address("http"), "--rate=100", "--jobs=1")
                    .exitStatus();

            eventually().untilAsserted(() -> assertThat(dispatcher.err()).contains("several lines", "is down"));
            for (String path : List.of("/", "/live.json", "/metrics", "/readyz")) {
                assertThat(dispatcher.admin("GET", path).statusCode()).isNotEqualTo(404);
                assertThat(dispatcher.admin("GET", path).body()).doesNotContain(SECRET);
            }
        }

        assertThat(outputs.resolve("access.jsonl")).content().contains("/b?~");
        assertNoOutputHasASecret();
    }

    private void assertNoOutputHasASecret() throws IOException {
        try (Stream<Path> files = Files.walk(outputs)) {
            assertThat(files.filter(Files::isRegularFile))
                    .allSatisfy(file -> assertThat(file).content(ISO_8859_1).doesNotContain(SECRET));
        }
    }
}
