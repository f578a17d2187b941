package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.testing.RawHttpConnection;
import io.netty.util.NetUtil;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Which connections the dispatcher makes to its backends and keeps, and what it sends and accepts on them. */
class BackendConnectionsTest extends PolicyMatrixFixture {
    @Test
    @NeedsHttp1(Side.BACK)
    void aProbeLeavesNoConnectionOpen() throws Exception {
        startOnOneBackend();
        eventually().until(() -> a.accepted.get() == 1 && a.open.isEmpty());
        assertThat(a.requests).hasValue(0);
    }

    @Test
    void theBackendsIdleTimeoutLeavesTheClientsConnectionAlone() throws Exception {
        a.answering(200, "hi");
        startOnOneBackend("http.backend_idle_timeout=1ms");
        RawHttpConnection client = client();
        client.request("GET /").read();

        eventually().until(() -> !a.isConnected());
        assertThat(client.post("/", "x").read().body()).isEqualTo("hi");
    }

    @Test
    @NeedsHttp1(Side.BACK)
    void anIrregularResponseIsRelayedInRegularForm() throws Exception {
        a.script = (head, wire) -> wire.socket
                .getOutputStream()
                .write("HTTP/1.1 200 OK\nA: b\nContent-Length: 2\nContent-Length: 2\n\nhi".getBytes(ISO_8859_1));
        startOnOneBackend();

        RawHttpConnection.Message response = get("/");
        assertThat(List.of(response.get("A"), response.get("Content-Length"), response.body()))
                .containsExactly("b", "2", "hi");
    }

    @Test
    @NeedsHttp1(Side.BACK)
    void localhostReachesABackendThatListensOnlyOnIpv6() throws Exception {
        assumeTrue(NetworkInterface.getByInetAddress(NetUtil.LOCALHOST6) != null, "this machine has no ::1");
        ServerSocket backend = closing(new ServerSocket(0, 50, NetUtil.LOCALHOST6));
        backend.setSoTimeout(30_000);
        launch(
                combination.scenarioForOneWorker(),
                new DispatcherFlags(
                        List.of(), List.of("http://localhost:" + backend.getLocalPort()), null, true, false));
        awaitWorkers();
        closing(backend.accept());

        RawHttpConnection client = client().request("GET /");
        RawHttpConnection wire = closing(new RawHttpConnection(backend.accept()));
        wire.head();
        wire.respond(200, "six");
        assertThat(client.read().body()).isEqualTo("six");
    }

    @Test
    void aBackendThatServesOnlyTheClientsHostIsCheckedWithIt() throws Exception {
        List<String> checked = new CopyOnWriteArrayList<>();
        a.script = (head, wire) -> {
            if (head.target().equals("/health")) {
                checked.add(head.get("Host"));
            }
            wire.respond(head.get("Host").equals("service") ? 200 : 400, "");
        };
        launchWithHealthPath();
        eventually().until(() -> !checked.isEmpty());

        eventually().until(() -> get("/").status() == 200);
        assertThat(checked).startsWith("127.0.0.1:" + a.port()).endsWith("service");
    }

    @Test
    void aHostThatTheBackendDoesNotServeCannotTakeItDown() throws Exception {
        launchWithHealthPath();
        ScriptedBackend.Arrival first = a.take();
        client().request("GET /");
        eventually().until(() -> dispatcher.read(pool -> pool.usualHost().get()) != null);
        first.respond(503, "");

        ScriptedBackend.Arrival trial = a.take();
        assertThat(trial.head().get("Host")).isEqualTo("service");
        trial.respond(404, "");
        ScriptedBackend.Arrival again = a.take();
        assertThat(again.head().get("Host")).isEqualTo("127.0.0.1:" + a.port());
        again.respond(200, "");
        awaitWorkers();
    }

    @Test
    @Tag("slow")
    void hostsThatTheBackendNeverAnswersCannotKeepItDown() throws Exception {
        AtomicInteger trials = new AtomicInteger();
        a.script = (head, wire) -> {
            if (head.get("Host").startsWith("127.0.0.1")) {
                wire.respond(trials.get() == 0 ? 503 : 200, "");
            } else {
                countHost("stray" + trials.incrementAndGet());
            }
        };
        launchWithHealthPath();
        countHost("stray");

        awaitWorkers();
    }

    @Test
    @Tag("slow")
    void aSlowCheckWithANewHostCountsIfItPassesBeforeItsFallback() throws Exception {
        CompletableFuture<Void> trialCame = new CompletableFuture<>();
        CompletableFuture<Void> fallbackCame = new CompletableFuture<>();
        a.script = (head, wire) -> {
            if (head.get("Host").equals("new") && trialCame.complete(null)) {
                fallbackCame.join();
                wire.respond(200, "");
            } else if (trialCame.isDone()) {
                fallbackCame.complete(null);
            } else {
                wire.respond(503, "");
            }
        };
        launchWithHealthPath();
        countHost("new");

        awaitWorkers();
    }

    /** Counts a Host as a client's request does. */
    private void countHost(String host) {
        dispatcher.read(pool -> {
            pool.usualHost().count(host);
            return host;
        });
    }

    private void launchWithHealthPath() throws Exception {
        launch(
                combination.scenarioForOneWorker(),
                new DispatcherFlags(List.of(), List.of(a.url()), null, true, false),
                "http.health=/health");
    }
}
