package dev.hedgerow.dispatcher.proxy;

import static java.util.Comparator.comparing;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** One address that stands for many servers, where each connection leads to one of them. */
class FleetConnectionsTest extends Http2ProxyFixture {
    private static final String TWO_AT_ONCE = "policy: {type: fork, budget: 100%}";
    private static final String RETRIES_ONLY = "policy: {type: fork, delays: [1h]}";

    @Test
    void copiesOverHttp2NeverShareAConnectionAndTheConnectionsAreKept() throws Exception {
        startOnFleet(x.url(), TWO_AT_ONCE);
        Set<RawHttp2Connection> used = new HashSet<>();

        for (int job = 0; job < 10; job++) {
            RawHttpConnection client = client().request("GET /");
            RawHttp2Stream one = x.take();
            RawHttp2Stream other = x.take();
            assertThat(one.connection).isNotSameAs(other.connection);
            used.addAll(List.of(one.connection, other.connection));
            RawHttp2Stream first = one.next().toString().contains("hedgerow-copy: 1") ? one : other;
            first.respond(200, "ok");
            assertThat(client.read().body()).isEqualTo("ok");
        }
        assertThat(used).hasSize(2);
    }

    @Test
    void aRetryAvoidsTheConnectionThatFailedAlthoughItIsIdle() throws Exception {
        startOnFleet(a.url(), RETRIES_ONLY);
        RawHttpConnection client = client().request("GET /");

        ScriptedBackend.Arrival first = a.take();
        first.respond(503, "");
        ScriptedBackend.Arrival second = a.take();
        second.respond(200, "ok");

        assertThat(second.wire()).isNotSameAs(first.wire());
        assertThat(client.read().body()).isEqualTo("ok");
    }

    @Test
    void anHttp2ConnectionIsGivenUpOnceItHasLostTwiceInARow() throws Exception {
        startOnFleet(x.url(), RETRIES_ONLY);
        Set<RawHttp2Connection> triedFirst = new HashSet<>();

        for (int status : List.of(503, 200, 503, 503)) {
            RawHttpConnection client = client().request("GET /");
            triedFirst.add(x.take().respond(status, "").connection);
            if (status != 200) {
                x.take().respond(200, "");
            }
            assertThat(client.read().status()).isEqualTo(200);
        }

        assertThat(triedFirst).hasSize(1);
        eventually().until(triedFirst.iterator().next()::hasEnded);
    }

    @Test
    void soIsAnHttp1ConnectionWhoseLateAnswersPutItFirstInLine() throws Exception {
        startOnFleet(a.url(), TWO_AT_ONCE);
        Set<RawHttpConnection> losers = new HashSet<>();

        for (int job = 1; job <= 3; job++) {
            RawHttpConnection client = client().request("GET /");
            List<ScriptedBackend.Arrival> copies = Stream.of(a.take(), a.take())
                    .sorted(comparing(copy -> copy.head().get("Hedgerow-Copy")))
                    .toList();
            copies.get(1).respond(200, "");
            assertThat(client.read().status()).isEqualTo(200);
            copies.get(0).respond(200, "");
            losers.add(copies.get(0).wire());
            logged(job);
            assertThat(losers).hasSize(job < 3 ? 1 : 2);
        }
    }

    @Test
    void aCopyDoesNotWaitForAnHttp2ConnectionWhoseServerIsSilent() throws Exception {
        x.script = stream -> stream.respond(200, "ok");
        // The first connection is the probe's, and the second is the first that requests would share.
        String url = "h2c://127.0.0.1:" + balancerWithSilentServers(x.port(), connection -> connection == 1);
        startOnFleet(url, RETRIES_ONLY, "http.timeout=8s");

        assertThat(get("/").body()).isEqualTo("ok");
    }

    @Test
    void theAddressStaysUpAlthoughACheckMeetsASilentServer() throws Exception {
        a.answering(200, "ok");
        int port = balancerWithSilentServers(a.port(), connection -> connection == 1);
        startOnFleet("http://127.0.0.1:" + port, RETRIES_ONLY, "http.health=/up");

        eventually().failFast(() -> !troubles().isEmpty()).until(() -> a.requests.get() >= 2);
    }

    @Test
    void anAddressThatRefusesEveryConnectionIsDown() throws Exception {
        startOnFleet(a.url(), RETRIES_ONLY, "http.timeout=1s");
        a.close();

        assertThat(get("/").status()).isGreaterThanOrEqualTo(502);
        eventually()
                .untilAsserted(
                        () -> assertThat(troubles()).singleElement().asString().contains("refused"));
    }

    private void startOnFleet(String url, String policy, String... overrides) throws IOException {
        startOn(List.of(), "workers: [{urls: ['" + url + "'], many_servers: true}]\n" + policy, overrides);
    }

    /** Starts a TCP balancer that accepts the chosen connections, counted from 0, but passes on only the others. */
    private int balancerWithSilentServers(int serverPort, IntPredicate isSilent) throws IOException {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        ServerSocket balancer = closing(new ServerSocket(0, 50, loopback));
        var threads = Executors.newCachedThreadPool();
        closing(threads::shutdownNow);
        var unused = threads.submit(() -> {
            for (int connection = 0; ; connection++) {
                Socket client = closing(balancer.accept());
                if (!isSilent.test(connection)) {
                    Socket backend = closing(new Socket(loopback, serverPort));
                    var unusedUp = threads.submit(() -> client.getInputStream().transferTo(backend.getOutputStream()));
                    var unusedDown =
                            threads.submit(() -> backend.getInputStream().transferTo(client.getOutputStream()));
                }
            }
        });
        return balancer.getLocalPort();
    }
}
