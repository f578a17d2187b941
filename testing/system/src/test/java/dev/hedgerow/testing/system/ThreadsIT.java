package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged dispatcher with {@code --threads}. */
class ThreadsIT {
    private static final Duration PATIENCE = Duration.ofSeconds(60);

    @TempDir
    private Path folder;

    @Test
    void theMetricsAndTheLivePageCountEveryLoopAndASignalEndsThemAll() throws Exception {
        HttpServer backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        backend.createContext("/", exchange -> {
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        backend.start();
        try (ProcessFixture processes = new ProcessFixture(folder)) {
            String url = "http://127.0.0.1:" + backend.getAddress().getPort();
            HedgerowProcess dispatcher = processes.start(
                    "dispatcher", "--threads", "3", "--http", "0", "--admin", "0", "--backend", url, "--slots", "2");
            Address http = Address.parse(dispatcher.address("http"));
            for (int sent = 0; sent < 9; sent++) {
                try (RawHttpConnection client = new RawHttpConnection(new Socket(http.host(), http.port()))) {
                    assertThat(client.request("GET /").head().status()).isEqualTo(204);
                }
            }

            assertThat(dispatcher.meter("hedgerow_jobs_total{outcome=\"completed\""))
                    .isEqualTo(9);
            await().atMost(PATIENCE).until(() -> dispatcher.meter("hedgerow_http_connections") == 0);
            JsonNode live = await().atMost(PATIENCE)
                    .until(
                            () -> new ObjectMapper()
                                    .readTree(dispatcher
                                            .admin("GET", "/live.json")
                                            .body())
                                    .path("present"),
                            present -> present.at("/jobs/completed").asInt() == 9);
            assertThat(live.path("workers").findValuesAsText("slots")).containsExactly("2");

            dispatcher.process().destroy();
            assertThat(dispatcher.exitStatus()).isEqualTo(143);
        } finally {
            backend.stop(0);
        }
    }

    @Test
    void aCountThatMakesNoSenseIsRefused() throws Exception {
        try (ProcessFixture processes = new ProcessFixture(folder)) {
            HedgerowProcess dispatcher = processes.start("dispatcher", "--threads", "0", "--worker", "7001");

            assertThat(dispatcher.exitStatus()).isEqualTo(2);
            assertThat(dispatcher.err()).contains("--threads", "256");
        }
    }
}
