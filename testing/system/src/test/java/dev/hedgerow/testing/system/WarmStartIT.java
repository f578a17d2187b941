package dev.hedgerow.testing.system;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Starts dispatchers with their warm-up. The JVM's log of loaded classes shows whether one has run. */
class WarmStartIT {
    private static final List<String> LOG_CLASSES = List.of("-Xlog:class+load:file=classes.log");

    @TempDir
    Path folder;

    private final List<String> backendPaths = new CopyOnWriteArrayList<>();
    private ProcessFixture processes;
    private HttpServer backend;

    @BeforeEach
    void startBackend() throws IOException {
        processes = new ProcessFixture(folder);
        backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        backend.createContext("/", exchange -> {
            backendPaths.add(exchange.getRequestURI().getPath());
            exchange.sendResponseHeaders(204, -1);
            exchange.close();
        });
        backend.start();
    }

    @AfterEach
    void stop() {
        processes.close();
        backend.stop(0);
    }

    @Test
    void theWarmUpLeavesNoTraceInBackendsMetricsOrLogs() throws Exception {
        HedgerowProcess proxy = startProxy("--http=0");

        assertThat(HedgerowProcess.request("GET", proxy.address("http"), "/real")
                        .statusCode())
                .isEqualTo(204);

        assertThat(proxy.meter("hedgerow_jobs_total")).isEqualTo(1);
        proxy.signal("TERM");
        assertThat(proxy.exitStatus()).isEqualTo(143);
        assertThat(backendPaths).containsExactly("/real");
        assertThat(Files.readAllLines(folder.resolve("access.log"))).hasSize(1);
        assertThat(proxy.err()).doesNotContain("warm-up", "worker 2", "backend 2");
        assertThat(folder.resolve("classes.log")).content().contains("warmup.WarmUp ");
    }

    @Test
    void aPortInUseIsReportedBeforeTheWarmUp() throws Exception {
        try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            HedgerowProcess proxy = startProxy("--http=" + taken.getLocalPort());

            assertThat(proxy.exitStatus()).isEqualTo(2);
            assertThat(proxy.err()).contains("--http", "in use");
            assertThat(folder.resolve("classes.log")).content().doesNotContain("warmup.WarmUp ");
        }
    }

    @Test
    void theFlagSwitchesItOff() throws Exception {
        assertThat(startProxy("--http=0", "--no-warmup").address("http")).isNotEmpty();

        assertThat(folder.resolve("classes.log")).content().doesNotContain("warmup.WarmUp ");
    }

    private HedgerowProcess startProxy(String... flags) throws IOException {
        String command = "dispatcher --admin=0 --set http.access_log=access.log --backend=http://127.0.0.1:"
                + backend.getAddress().getPort() + " " + String.join(" ", flags);
        return processes.startAsGiven(LOG_CLASSES, command.split(" "));
    }
}
