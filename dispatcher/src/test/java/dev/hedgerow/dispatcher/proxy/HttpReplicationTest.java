package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.metrics.DispatcherMeters;
import dev.hedgerow.testing.RawHttpConnection;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which requests run twice, who wins, and what becomes of the losers. */
class HttpReplicationTest extends VersionMatrixFixture {
    private static final String ROUTES = """
            http:
              routes:
                - {path: /search, methods: [post], replicate: true}
                - {path: /export, replicate: false}
                - {path: /own-tail}
            """;

    @Test
    void theFirstHeadersWinAndTheLoserIsDrainedAndDelaysNobody() throws Exception {
        start(BOTH);
        RawHttpConnection client = client().request("GET /a?secret");
        ScriptedBackend.Arrival slow = a.take();
        ScriptedBackend.Arrival quick = b.take();
        assertThat(slow.head().get("Hedgerow-Copy")).isEqualTo("1");
        assertThat(quick.head().get("Hedgerow-Copy")).isEqualTo("2");
        quick.respond(404, "b");
        RawHttpConnection.Message response = client.read();
        assertThat(response.body()).isEqualTo("b");
        assertThat(response.get("Hedgerow-Copies")).isEqualTo("2");
        slow.respond(200, "a");

        JsonNode job = logged(1).get(0);
        assertThat(job.toString().replaceAll("(_ms\":)[\\d.]+", "$1_").replaceAll("\\d{4}-.{18}Z", "_"))
                .isEqualTo("""
                {"time":"_","method":"GET","path":"/a","route":"","status":404,"outcome":"completed","rollout":"policy",\
                "latency_ms":_,"copies":[\
                {"copy":1,"backend":"%s","launch_ms":_,"wait_ms":_,"duration_ms":_,"status":200,"outcome":"lost"},\
                {"copy":2,"backend":"%s","launch_ms":_,"wait_ms":_,"duration_ms":_,"status":404,"outcome":"won"}]}\
                """.formatted(a.url(), b.url()));
        client.request("GET /");
        assertThat(a.take().wire()).as("the loser's connection is used again").isSameAs(slow.wire());
    }

    @Test
    void anInterimResponseNeverWinsAndIsDroppedWhileSeveralCopiesRun() throws Exception {
        start(BOTH);
        RawHttpConnection client = client().request("GET /");
        a.take().wire().send("HTTP/1.1 103 Early Hints\nLink: </a>\n\n");
        b.take().send("HTTP/1.1 103 Early Hints\nLink: </b>\n\nHTTP/1.1 200 OK\nContent-Length: 1\n\nb");
        assertThat(client.read().body()).isEqualTo("b");
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void underOnClientCloseCancelEveryCopyIsClosedAlthoughCancelsReachNoRunningCopy() throws Exception {
        start(BOTH, "http.on_client_close=cancel", "http.timeout=1h");
        RawHttpConnection client = client().request("GET /");
        List<RawHttpConnection> copies = List.of(a.take().wire(), b.take().wire());
        client.close();
        for (RawHttpConnection copy : copies) {
            assertThat(copy.ends()).isTrue();
        }
        assertThat(fates(logged(1).get(0))).containsExactly("cancelled", "cancelled");
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void aRequestWhoseClientHasClosedGetsNoExtraCopy() throws Exception {
        start(BOTH, "policy.delays=[300ms]");
        RawHttpConnection departed = client().request("GET /departed");
        departed.socket.shutdownOutput();
        ScriptedBackend.Arrival only = a.take();
        // A later job's extra copy shows that this one's delay has passed.
        client().request("GET /later");
        assertThat(b.take().head().target()).isEqualTo("/later");
        only.respond(200, "");
        assertThat(departed.read().get("Hedgerow-Copies")).isEqualTo("1");
    }

    @Test
    @NeedsHttp1({Side.FRONT, Side.BACK})
    void aWebSocketIsNeverReplicated() throws Exception {
        start(BOTH);
        client().request("GET /chat", "Connection: Upgrade", "Upgrade: websocket");
        a.take().send("HTTP/1.1 101 Switching\nConnection: Upgrade\nUpgrade: websocket\n\n");
        assertThat(fates(logged(1).get(0))).containsExactly("won");
    }

    @Test
    void cookiesStaySeparateAndAreTheWinnersOnly() throws Exception {
        start(BOTH);
        RawHttpConnection client = client().request("GET /");
        a.take().send("HTTP/1.1 500 No\nSet-Cookie: c=3\nContent-Length: 0\n\n");
        b.take().send("HTTP/1.1 200 OK\nSet-Cookie: a=1\nSet-Cookie: b=2\nContent-Length: 0\n\n");
        assertThat(client.read().all("Set-Cookie")).containsExactly("a=1", "b=2");
    }

    @Test
    void aLoserKeepsItsSlotAndACopyBehindItIsCancelledForFree() throws Exception {
        start(BOTH, "workers={count: 2, slots: 1}");
        b.answering(200, "b");
        assertThat(get("/1").get("Hedgerow-Copies")).isEqualTo("2");
        ScriptedBackend.Arrival loser = a.take();
        assertThat(get("/2").get("Hedgerow-Copies")).isEqualTo("1");
        assertThat(fates(logged(1).get(0))).containsExactly("cancelled", "won");
        loser.respond(200, "a");
        logged(2);
        assertThat(a.requests).hasValue(1);
    }

    @Test
    void whereCancelsReachRunningCopiesALosersConnectionIsClosedAndTheWinnersIsNot() throws Exception {
        start(BOTH, "cancel.reaches=running");
        RawHttpConnection client = client().request("GET /");
        RawHttpConnection loser = a.take().wire();
        RawHttpConnection winner = b.take().wire().send("HTTP/1.1 200 OK\nContent-Length: 5000000\n\n");
        RawHttpConnection.Message head = client.head();
        assertThat(head.status()).isEqualTo(200);
        assertThat(loser.ends()).isTrue();
        for (char piece = 'a'; piece < 'a' + 25; piece++) {
            String text = String.valueOf(piece).repeat(200_000);
            winner.send(text);
            assertThat(client.bytes(text.length())).isEqualTo(text);
        }
        assertThat(fates(logged(1).get(0))).containsExactly("cancelled", "won");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 65_537})
    void aLoserIsDrainedOnlySoFarAndNeverPooledHalfRead(int bytes) throws Exception {
        start(BOTH);
        b.answering(200, "b");
        get("/");
        RawHttpConnection loser =
                a.take().wire().send("HTTP/1.1 200 OK\nContent-Length: 65538\n\n" + "x".repeat(bytes));
        assertThat(loser.ends()).isTrue();
        assertThat(fates(logged(1).get(0))).containsExactly("lost", "won");
    }

    @Test
    void aLoserThatNeverAnswersIsClosedAtTheTimeout() throws Exception {
        start(BOTH, "http.timeout=300ms");
        b.answering(200, "b");
        get("/");
        assertThat(a.take().wire().ends()).isTrue();
    }

    @Test
    void aClientThatResetsCancelsItsCopies() throws Exception {
        start(BOTH, "cancel.reaches=running");
        RawHttpConnection client = client().request("GET /");
        List<RawHttpConnection> copies = List.of(a.take().wire(), b.take().wire());
        client.reset();
        for (RawHttpConnection copy : copies) {
            assertThat(copy.ends()).isTrue();
        }
        assertThat(logged(1).get(0).get("outcome").asText()).isEqualTo("aborted");
    }

    @Test
    void cancelledCopiesHideNoErrors() throws Exception {
        SimpleMeterRegistry registry = new SimpleMeterRegistry();
        DispatcherMeters meters = new DispatcherMeters(registry);
        listener = meters.poolAdded(PoolSpec.DEFAULT_NAME);
        start(BOTH, "workers={count: 2, slots: 1}");
        Runnable snapshot = meters.watch(dispatcher);
        b.answering(200, "b");
        for (int status : List.of(500, 200)) {
            get("/holds-the-slot");
            ScriptedBackend.Arrival loser = a.take();
            get("/is-cancelled-behind-it");
            loser.respond(status, "");
            logged(status == 500 ? 2 : 4);
        }
        snapshot.run();
        assertThat(Stream.of("failed", "lost", "won", "cancelled"))
                .map(fate -> registry.get("hedgerow.copies")
                        .tags("worker", "1", "outcome", fate)
                        .functionCounter()
                        .count())
                .containsExactly(1.0, 1.0, 0.0, 2.0);
    }

    @Test
    @NeedsHttp1(Side.BACK)
    void aFrozenBackendIsNoticedAndOnlyWhatMayRunTwiceLeavesIt() throws Exception {
        start(IN_ORDER);
        b.answering(200, "b");
        RawHttpConnection paying = client().post("/", "");
        ScriptedBackend.Arrival payment = a.take();
        assertThat(get("/").body()).isEqualTo("b");
        assertThat(troubles()).singleElement().asString().contains("silent");
        a.answering(400, "thawed");
        payment.respond(200, "paid");
        assertThat(paying.read().body()).isEqualTo("paid");
        assertThat(b.requests).hasValue(1);
    }

    @Test
    void methodsAndRoutesDecideWhatRunsTwice() throws Exception {
        start(BOTH + ROUTES);
        List<String> twice = List.of(
                "GET /",
                "HEAD /",
                "OPTIONS *",
                "POST /search",
                "POST /search/x?q=/../",
                "POST /%73earch",
                "GET /exports",
                "GET /own-tail");
        List<String> once = List.of(
                "POST /",
                "PUT /",
                "DELETE /",
                "PATCH /",
                "TRACE /",
                "PUT /search",
                "POST /searches",
                "POST /search/../pay",
                "POST /search/%2E%2e/pay",
                "POST /search/..;/pay",
                "POST /search/%zz",
                "GET /export",
                "GET /export/1",
                "GET /export;v=1",
                "GET /%65xport",
                "GET //export",
                "POST /own-tail");
        assertCopies(twice, "2");
        assertCopies(once, "1");
        assertThat(logged(twice.size() + once.size()))
                .filteredOn(job -> job.get("path").asText().equals("/search/x"))
                .extracting(job -> job.get("route").asText())
                .containsExactly("/search");
    }

    @Test
    void repeatableOptsInAllThatNoRouteOptsOut() throws Exception {
        start(BOTH + ROUTES, "http.repeatable=true");
        assertCopies(List.of("POST /", "DELETE /own-tail"), "2");
        assertCopies(List.of("GET /export"), "1");
    }

    @Test
    void eachRouteIsAJobsOwn() throws Exception {
        List<Integer> routes = new CopyOnWriteArrayList<>();
        listener = new SchedulerListener() {
            @Override
            public void jobSettled(Job job) {
                routes.add(job.route());
            }
        };
        start(BOTH + ROUTES);
        assertCopies(List.of("GET /own-tail", "GET /", "POST /search"), "2");
        assertThat(routes).containsExactly(3, 0, 1);
    }

    @ParameterizedTest
    @CsvSource({"-1, false, 2", "0, false, 2", "1, false, 1", "0, true, 2", "1, true, 1"})
    void aBodyOverTheReplayLimitIsSentOnce(int over, boolean chunked, String copies) throws Exception {
        start(BOTH + ROUTES);
        String body = "0123456789".repeat(104_858).substring(0, (1 << 20) + over);
        a.script = (head, wire) ->
                wire.respond(200, String.valueOf(wire.body(head).body().equals(body)));
        b.script = a.script;
        RawHttpConnection client = chunked
                ? client().request("POST /search", "Transfer-Encoding: chunked")
                        .send(Integer.toHexString(body.length()) + "\n" + body + "\n0\n\n")
                : client().post("/search", body);
        RawHttpConnection.Message response = client.read();
        assertThat(response.body()).isEqualTo("true");
        assertThat(response.get("Hedgerow-Copies")).isEqualTo(copies);
    }

    @Test
    void pastTheCapOnAllHeldBodiesOneIsSentOnceUntilThereIsRoom() throws Exception {
        limits = new HttpFrontend.Limits(100, 15);
        start(BOTH + ROUTES, "http.replay_limit=10B");
        b.answering(200, "");
        RawHttpConnection client = client();
        assertThat(client.post("/search", "0123456789").read().get("Hedgerow-Copies"))
                .isEqualTo("2");
        ScriptedBackend.Arrival loser = a.take();
        a.answering(200, "");
        assertThat(client.post("/search", "0123456789").read().get("Hedgerow-Copies"))
                .isEqualTo("1");
        loser.respond(200, loser.read().body());
        logged(2);
        assertThat(client.post("/search", "0123456789a").read().get("Hedgerow-Copies"))
                .isEqualTo("1");
        assertThat(client.post("/search", "0123456789").read().get("Hedgerow-Copies"))
                .isEqualTo("2");
    }

    @Test
    void theBudgetIsATenthAndTheControlGroupIsLabelledAndNotReplicated() throws Exception {
        start("policy: {type: fork, rollout: 50%}");
        a.answering(200, "");
        b.answering(200, "");
        RawHttpConnection client = client();
        for (int job = 0; job < 100; job++) {
            client.request("GET /").read();
        }
        Map<String, List<Integer>> copies = logged(100).stream()
                .collect(Collectors.groupingBy(
                        job -> job.get("rollout").asText(),
                        Collectors.mapping(job -> fates(job).size(), Collectors.toList())));
        assertThat(copies.get("control")).hasSizeBetween(30, 70).containsOnly(1);
        assertThat(copies.get("policy")).filteredOn(count -> count == 2).hasSizeBetween(9, 10);
    }

    @Test
    void ofTiedRequestsOnlyOneIsSent() throws Exception {
        start(BOTH, "policy.keep=1");
        assertCopies(List.of("GET /"), "1");
        assertThat(fates(logged(1).get(0))).containsExactly("won", "cancelled");
    }

    @ParameterizedTest
    @ValueSource(strings = {"running", "queued"})
    void aSpareCopyMakesRoomOnlyIfCancelsReachIt(String reach) throws Exception {
        start(BOTH + "discipline: primaries-first", "workers={count: 2, slots: 1}", "cancel.reaches=" + reach);
        RawHttpConnection first = client().request("GET /1");
        ScriptedBackend.Arrival primary = a.take();
        ScriptedBackend.Arrival spare = b.take();
        // With nobody else to turn to, the next job's primary copy goes to backend 2.
        a.stopListening();
        primary.send("HTTP/1.1 500 No\nConnection: close\nContent-Length: 0\n\n");
        RawHttpConnection second = client().post("/2", "");
        if (reach.equals("running")) {
            assertThat(spare.wire().ends()).isTrue();
            b.take().respond(200, "second");
            b.take().respond(200, "first");
        } else {
            eventually().until(() -> troubles().size() == 1);
            spare.respond(200, "first");
            b.take().respond(200, "second");
        }
        assertThat(first.read().body()).isEqualTo("first");
        assertThat(second.read().body()).isEqualTo("second");
    }

    @Test
    void afterTenThousandReplicatedJobsNothingIsLeft() throws Exception {
        sampleBuffers();
        start(BOTH, "http.idle_timeout=1s");
        a.answering(200, "a");
        b.answering(200, "b");
        RawHttpConnection client = client();
        for (int batch = 0; batch < 100; batch++) {
            client.send("GET / HTTP/1.1\nHost: h\nContent-Length: 1\n\nx".repeat(100));
            for (int job = 0; job < 100; job++) {
                assertThat(client.read().status()).isEqualTo(200);
            }
        }
        assertThat(logged(10_000)).allMatch(job -> fates(job).size() == 2);
        eventually().until(() -> !a.isConnected() && !b.isConnected());
        if (!speaksHttp2(Side.FRONT)) {
            // Otherwise the client's connection is to the bridge, which keeps it open.
            assertThat(client.ends()).isTrue();
        }
        assertThat(dispatcher.drain(Duration.ofSeconds(30))).isTrue();
    }

    private void assertCopies(List<String> requests, String copies) throws IOException {
        a.answering(200, "");
        b.answering(200, "");
        RawHttpConnection client = client();
        for (String request : requests) {
            assertThat(client.request(request).head().get("Hedgerow-Copies"))
                    .as(request)
                    .isEqualTo(copies);
        }
    }
}
