package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Token;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.net.ConnectException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/** Backends that fail, clients that misbehave, the token, and draining. */
class HttpOperationTest extends PolicyMatrixFixture {
    @Test
    void aKilledBackendCostsNoRequestAndComesBackOnItsPort() throws Exception {
        startOnBothBackends();
        RawHttpConnection client = client().request("GET /");
        takeAsA();
        b.answering(200, "b");
        a.close();
        assertThat(client.read().body()).isEqualTo("b");
        // The backend is down from the first connection that it refuses.
        eventually().until(() -> {
            assertThat(get("/").body()).isEqualTo("b");
            return !troubles().isEmpty();
        });
        assertThat(troubles()).singleElement().asString().contains(a.url(), "Connection refused");

        newBackend(a.port()).answering(200, "a");
        eventually().until(() -> get("/").body().equals("a"));
    }

    @Test
    void aBackendThatStopsListeningFinishesWhatItHasAndARefusedPostGoesElsewhere() throws Exception {
        startOnBothBackends();
        RawHttpConnection early = client().post("/", "");
        ScriptedBackend.Arrival held = takeAsA();
        // With one request at each backend, the next may go to either.
        client().post("/", "");
        b.take();
        b.script = (head, wire) -> wire.respond(200, wire.body(head).body());
        a.stopListening();
        eventually().until(() -> {
            RawHttpConnection.Message moved = client().post("/", "pay").read();
            assertThat(moved.body()).isEqualTo("pay");
            assertThat(moved.get("Hedgerow-Copies")).isEqualTo("1");
            return !troubles().isEmpty();
        });
        held.respond(200, "finished");
        assertThat(early.read().body()).isEqualTo("finished");
    }

    @Test
    void withNoBackendUpARequestGets502AndThen503() throws Exception {
        startOnBothBackends();
        a.close();
        b.close();
        assertThat(get("/").status()).isEqualTo(502);
        RawHttpConnection.Message later = get("/");
        assertThat(later.status()).isEqualTo(503);
        assertThat(later.body()).contains("no backend is up");
        assertThat(dispatcher.isReady()).isFalse();
    }

    @Test
    void aBackendIsOutWhileItsHealthCheckFails() throws Exception {
        a.answering(503, "a");
        b.answering(200, "b");
        launch(
                combination.scenario(),
                new DispatcherFlags(List.of(), List.of(a.url(), b.url()), null, true, false),
                "http.health=/healthz");
        eventually().until(() -> troubles().toString().contains("/healthz failed: it answered 503"));
        assertThat(client().post("/", "").read().body()).isEqualTo("b");
        a.script = (head, wire) -> wire.respond(head.target().equals("/healthz") ? 200 : 404, "a");
        eventually().until(() -> get("/").body().equals("a"));
    }

    @Test
    void aHealthCheckWhoseBodyNeverEndsIsJudgedByItsStatus() throws Exception {
        a.script = (head, wire) -> wire.send("HTTP/1.1 200 OK\nContent-Length: 9\n\npart");
        b.answering(200, "b");

        startOnBothBackends("http.health=/healthz");

        assertThat(troubles()).isEmpty();
    }

    @Test
    @NeedsHttp1(Side.BACK)
    void aHealthCheckFailsOnAResponseThatCouldNotBeRelayed() throws Exception {
        a.script = (head, wire) -> wire.send("HTTP/1.1 200 OK\nTransfer-Encoding: gzip, chunked\n\n0\n\n");
        launch(
                combination.scenarioForOneWorker(),
                new DispatcherFlags(List.of(), List.of(a.url()), null, true, false),
                "http.health=/healthz");
        eventually()
                .untilAsserted(() -> assertThat(troubles())
                        .singleElement()
                        .asString()
                        .endsWith("/healthz failed: its response has a transfer coding other than chunked"));
    }

    @Test
    void aBackendKeepsItsQueueAndConnectionsWhenItsSlotsChange() throws Exception {
        String scenario = combination.scenarioForOneWorker();
        Function<String, DispatcherFlags> slots =
                count -> new DispatcherFlags(List.of(), List.of(a.url()), count, true, false);
        launch(scenario, slots.apply("1"));
        awaitWorkers();
        RawHttpConnection first = client().request("GET /");
        ScriptedBackend.Arrival older = a.take();
        RawHttpConnection second = client().request("GET /");

        dispatcher.setWorkers(ScenarioEndpoints.of(read(scenario, slots.apply("2")), List.of()));
        ScriptedBackend.Arrival younger = a.take();
        dispatcher.setWorkers(ScenarioEndpoints.of(read(scenario, slots.apply("1")), List.of()));
        RawHttpConnection third = client().request("GET /");
        older.respond(200, "1");
        assertThat(first.read().body()).isEqualTo("1");
        younger.respond(200, "2");
        assertThat(second.read().body()).isEqualTo("2");
        ScriptedBackend.Arrival last = a.take();
        last.respond(200, "3");

        assertThat(third.read().body()).isEqualTo("3");
        assertThat(last.wire()).isIn(older.wire(), younger.wire());
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void connectionsThatStaySilentOrDribbleTimeOut() throws Exception {
        startOnOneBackend("http.idle_timeout=500ms");
        a.script = (head, wire) -> wire.send("HTTP/1.1 200 OK\nContent-Length: 1\n\n");
        RawHttpConnection stream = client().request("GET /");
        RawHttpConnection silent = client();
        RawHttpConnection stalled =
                client().request("GET /", "Content-Length: 2").send("x");
        RawHttpConnection dribbling = client().send("GET / HTTP/1.1\nHost: ");
        eventually().until(() -> dribbling.send("x").in.available() > 0);
        assertThat(dribbling.read().status()).isEqualTo(408);
        assertThat(stalled.read().status()).isEqualTo(408);
        assertThat(silent.ends()).isTrue();
        assertThat(stream.head().status()).isEqualTo(200);
        assertThat(stream.ends()).isTrue();
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void pastTheLimitOfConnectionsOneIsClosedAndCounted() throws Exception {
        limits = new HttpFrontend.Limits(1, 100);
        startOnOneBackend();
        SimpleMeterRegistry meters = new SimpleMeterRegistry();
        server.bindHttpMeters(meters);
        a.answering(200, "a");
        RawHttpConnection first = client();
        first.request("GET /").read();
        assertThat(client().ends()).isTrue();
        assertThat(meters.get("hedgerow.http.turned.away").functionCounter().count())
                .isEqualTo(1);
        assertThat(first.send("nonsense\n\n").read().status()).isEqualTo(400);
        assertThat(meters.get("hedgerow.http.refused")
                        .tag("status", "400")
                        .functionCounter()
                        .count())
                .isEqualTo(1);
        first.close();
        eventually().until(() -> meters.get("hedgerow.http.connections").gauge().value() == 0);
        assertThat(get("/").body()).isEqualTo("a");
    }

    @Test
    void theTokenGuardsThePortAndLeavesTheServiceItsOwnAuthorization() throws Exception {
        access = Access.OPEN.withToken(Token.of("secret"));
        startOnOneBackend();
        a.script = (head, wire) -> wire.respond(200, head.get("Authorization") + " " + head.get("Hedgerow-Token"));
        assertThat(get("/").status()).isEqualTo(401);
        assertThat(get("/", "Hedgerow-Token: wrong", "Authorization: Bearer wrong")
                        .status())
                .isEqualTo(401);
        assertThat(a.requests).hasValue(0);
        assertThat(get("/", "Hedgerow-Token: secret", "Authorization: Bearer theirs")
                        .body())
                .isEqualTo("Bearer theirs null");
        assertThat(get("/", "Authorization: Bearer secret").body()).isEqualTo("null null");
        access = Access.OPEN.withToken(Token.of("new"));
        assertThat(get("/", "Hedgerow-Token: secret").status()).isEqualTo(401);
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void drainingFinishesResponsesAndClosesConnections() throws Exception {
        startOnOneBackend();
        RawHttpConnection idle = client().request("GET /");
        a.take().respond(200, "");
        idle.read();
        RawHttpConnection streaming = client().request("GET /");
        RawHttpConnection source = a.take().wire().send("HTTP/1.1 200 OK\nContent-Length: 4\n\nha");
        RawHttpConnection.Message head = streaming.head();
        RawHttpConnection waiting = client().request("GET /");
        ScriptedBackend.Arrival late = a.take();

        CompletableFuture<Boolean> drained =
                CompletableFuture.supplyAsync(() -> dispatcher.drain(Duration.ofSeconds(30)));
        assertThat(idle.ends()).isTrue();
        eventually().untilAsserted(() -> assertThatThrownBy(this::client).isInstanceOf(ConnectException.class));
        late.respond(200, "late");
        assertThat(waiting.read().get("Connection")).isEqualTo("close");
        assertThat(drained).isNotDone();
        source.send("lf");
        assertThat(streaming.body(head).body()).isEqualTo("half");
        assertThat(streaming.ends()).isTrue();
        assertThat(drained.get()).isTrue();
    }
}
