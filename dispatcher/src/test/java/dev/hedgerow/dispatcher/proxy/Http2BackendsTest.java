package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Server;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Tls;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Settings;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The connections to HTTP/2 backends: how they are shared, checked and ended, and what cannot go on them. */
class Http2BackendsTest extends Http2ProxyFixture {
    private static final String NO_RETRIES = "policy.retry_budget=0%";
    private static final String[] UPGRADE = {"Connection: Upgrade", "Upgrade: websocket"};

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPostThatTheBackendHasNotProcessedIsSentAgainWithTheBodyThatHasGone(boolean refused) throws Exception {
        startOnX(NO_RETRIES);
        RawHttp2Stream call = http2Client().open("POST /pay").data("first ");
        RawHttp2Stream unprocessed = x.take();
        unprocessed.next();
        assertThat(unprocessed.next().payload()).isEqualTo("first ");
        if (refused) {
            unprocessed.reset(Http2Error.REFUSED_STREAM);
        } else {
            unprocessed.connection.goAway(0, Http2Error.NO_ERROR);
        }

        RawHttp2Stream again = x.take();
        call.lastData("second");
        again.respond(200, again.read().body());

        assertThat(call.read().body()).isEqualTo("first second");
        assertThat(fates(logged(1).get(0))).containsExactly("won");
    }

    @Test
    void pastTheReplayLimitTheClientIsToldToSendItAgain() throws Exception {
        startOnX("http.replay_limit=10B");
        RawHttp2Stream call = http2Client().open("POST /pay");
        RawHttp2Stream unprocessed = x.take();
        unprocessed.next();
        call.data("eleven byte");
        unprocessed.next();

        unprocessed.reset(Http2Error.REFUSED_STREAM);

        RawHttp2Stream.Message response = call.read();
        assertThat(response.status()).isEqualTo(503);
        assertThat(response.body()).contains("did not take the request");
        assertThat(x.requests).hasValue(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPostThatOneBackendKeepsRefusingGoesToAnother(boolean byGoAway) throws Exception {
        x.script = refusing(byGoAway);
        y.script = stream -> stream.respond(200, stream.read().body());
        startOnXAndY(IN_ORDER, NO_RETRIES);

        RawHttpConnection.Message response = client().post("/", "pay").read();

        assertThat(response.body()).isEqualTo("pay");
        assertThat(response.get("Hedgerow-Copies")).isEqualTo("1");
        assertThat(x.requests).hasValue(3);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRequestWithNowhereElseToGoIsSentAgainOnlySoOften(boolean byGoAway) throws Exception {
        x.script = refusing(byGoAway);
        startOnX();

        assertThat(client().post("/", "pay").read().status()).isEqualTo(503);
        assertThat(x.requests).hasValue(11);
    }

    /** The last request is left out by 29 connections. */
    @Test
    void aServerThatTakesOneRequestOnEachConnectionServesABurstWithEveryPostRunOnce() throws Exception {
        startOnX(NO_RETRIES);
        RawHttp2Connection client = http2Client();
        List<RawHttp2Stream> calls = new ArrayList<>();
        while (calls.size() < 30) {
            calls.add(client.request("POST /" + calls.size()));
        }

        for (int left = calls.size(); left > 0; left--) {
            RawHttp2Stream taken = x.takeLowestOf(left);
            taken.connection.goAway(taken.id, Http2Error.NO_ERROR);
            taken.respond(200, taken.next().get(":path"));
        }

        for (RawHttp2Stream call : calls) {
            assertThat(call.read().body()).isEqualTo("/" + calls.indexOf(call));
        }
    }

    @Test
    void aPostThatAGoAwayIncludesIsNotSentAgain() throws Exception {
        startOnXAndY(IN_ORDER);
        RawHttpConnection client = client().post("/", "pay");
        RawHttp2Stream copy = x.take();

        copy.connection.goAway(copy.id, Http2Error.INTERNAL_ERROR);
        copy.connection.close();

        assertThat(client.read().body()).contains("outcome unknown");
        assertThat(x.requests.get() + y.requests.get()).isEqualTo(1);
    }

    @Test
    void gracefulGoAwaysLetLowerStreamsFinishAndCountNoError() throws Exception {
        startOnXAndY(IN_ORDER, NO_RETRIES);
        RawHttp2Connection client = http2Client();
        for (int round = 0; round < 20; round++) {
            RawHttp2Stream lower = client.open("POST /lower").lastData("");
            RawHttp2Stream lowerCopy = x.take();
            RawHttp2Stream higher = client.open("POST /higher").lastData("");
            x.take().connection.goAway(lowerCopy.id, Http2Error.NO_ERROR);

            RawHttp2Stream higherCopy = x.take().respond(200, "higher");
            lowerCopy.respond(200, "lower");

            assertThat(higherCopy.connection).isNotSameAs(lowerCopy.connection);
            assertThat(List.of(lower.read().body(), higher.read().body())).containsExactly("lower", "higher");
            eventually().until(lowerCopy.connection::hasEnded);
        }
        assertThat(logged(40)).allSatisfy(job -> assertThat(fates(job)).containsExactly("won"));
        assertThat(troubles()).isEmpty();
        assertThat(y.requests).hasValue(0);
    }

    @Test
    void aPostThatABackendLeavesOutAsItShutsDownGoesToAnother() throws Exception {
        y.script = stream -> stream.respond(200, stream.read().body());
        startOnXAndY(IN_ORDER, NO_RETRIES);
        RawHttp2Stream call = http2Client().open("POST /").data("pay");
        RawHttp2Stream copy = x.take();

        x.stopListening();
        copy.connection.goAway(0, Http2Error.NO_ERROR);

        eventually().until(() -> y.requests.get() == 1);
        assertThat(call.lastData("ment").read().body()).isEqualTo("payment");
    }

    @Test
    void aGetIsSentAgainWhenAnIdleConnectionClosesUnderIt() throws Exception {
        startOnX(NO_RETRIES);
        RawHttpConnection client = client().request("GET /");
        x.take().respond(200, "");
        client.read();

        client.request("GET /");
        x.take().connection.close();
        x.take().respond(200, "again");

        assertThat(client.read().body()).isEqualTo("again");
    }

    @Test
    void theStreamLimitIsKeptFromTheStartAndMoreConnectionsOpen() throws Exception {
        x.settings = new Http2Settings().maxConcurrentStreams(3);
        startOnX();
        RawHttp2Connection client = http2Client();
        List<RawHttp2Stream> copies = new ArrayList<>();
        for (int count = 0; count < 12; count++) {
            client.request("GET /");
        }
        while (copies.size() < 12) {
            copies.add(x.take());
        }

        assertThat(copies.stream()
                        .collect(Collectors.groupingBy(copy -> copy.connection, Collectors.counting()))
                        .values())
                .containsExactly(3L, 3L, 3L, 3L);
    }

    @Test
    void aStreamIsASlot() throws Exception {
        startOnX("workers={count: 1, slots: 2}");
        RawHttp2Connection client = http2Client();
        for (int count = 0; count < 3; count++) {
            client.request("GET /");
        }
        RawHttp2Stream first = x.take();
        assertThat(x.take().connection).isSameAs(first.connection);
        eventually().until(() -> dispatcher.read(pool -> pool.scheduler().waitingJobs()) == 1);
        assertThat(x.requests).hasValue(2);

        first.respond(200, "");

        assertThat(x.take().connection).isSameAs(first.connection);
    }

    @Test
    void aFrozenBackendIsNoticedWithoutAPingAndComesBack() throws Exception {
        y.script = stream -> stream.respond(200, "y");
        startOnXAndY(IN_ORDER);
        RawHttpConnection paying = client().post("/", "");
        RawHttp2Stream payment = x.take();
        x.greeting = new CompletableFuture<>();

        assertThat(get("/").body()).isEqualTo("y");
        assertThat(troubles()).singleElement().asString().contains("silent");
        x.greeting.complete(null);
        payment.respond(200, "paid");

        assertThat(paying.read().body()).isEqualTo("paid");
        eventually().until(() -> troubles().isEmpty());
        assertThat(payment.connection.control.hasNext()).as("a ping came").isFalse();
        assertThat(x.requests).as("no probe was a request").hasValue(2);
    }

    @Test
    void aHealthPathIsAskedInHttp2AndLeavesNoConnectionOpen() throws Exception {
        launch(DEFAULTS, flags(List.of(x.url())), "http.health=/healthz");
        for (int count = 0; count < 2; count++) {
            RawHttp2Stream check = x.take();
            assertThat(check.next().fields())
                    .contains(":path: /healthz")
                    .noneMatch(field -> field.startsWith("connection"));
            check.respond(503, "");
            eventually().until(check.connection::hasEnded);
        }
        eventually().until(() -> troubles().toString().contains("/healthz failed: it answered 503"));

        x.script = stream -> stream.respond(200, "");
        eventually().until(() -> troubles().isEmpty());
    }

    @Test
    void aBackendThatSpeaksOnlyHttp1IsDownAndTheReasonSaysWhatToChange() throws Exception {
        a.answering(400, "");
        launch(DEFAULTS, flags(List.of(a.url().replace("http", "h2c"))));

        eventually()
                .untilAsserted(
                        () -> assertThat(troubles()).singleElement().asString().contains("http://"));
    }

    /** The backend is another dispatcher, so this also shows that the port offers HTTP/2 in its handshake. */
    @ParameterizedTest
    @CsvSource({"own, true", "other, false"})
    void anH2BackendMustBeTrusted(String trusted, boolean comesUp) throws Exception {
        Path own = Certificates.issue(folder.resolve("own"));
        Certificates.issue(folder.resolve("other"));
        Access identity = Access.OPEN.withIdentity(Tls.Identity.read(own.resolve("cert.pem"), own.resolve("key.pem")));
        Access trust = Access.OPEN.withTrust(Tls.Trust.read(folder.resolve(trusted + "/cert.pem")));
        a.script = (head, wire) -> wire.respond(200, head.get("Via") + " " + head.get("X-Forwarded-Proto"));
        access = identity;
        startOn(List.of(a.url()), DEFAULTS);
        Scenario scenario = read(
                DEFAULTS, flags(List.of("h2://localhost:" + dispatcher.address().port())));
        startInFront(scenario, trust);

        if (comesUp) {
            awaitWorkers();
            assertThat(get("/").body()).isEqualTo("1.1 hedgerow|2 hedgerow https");
        } else {
            eventually()
                    .untilAsserted(() ->
                            assertThat(troubles()).singleElement().asString().contains("certif"));
        }
    }

    @Test
    void whatNeedsAConnectionOfItsOwnIsRefusedWithItsFix() throws Exception {
        startOnX();

        for (RawHttpConnection.Message response : List.of(get("/", UPGRADE), get("/", "Authorization: NTLM abc"))) {
            assertThat(response.status()).isEqualTo(501);
            assertThat(response.body()).contains("needs HTTP/1.1", "http:// or https://");
        }
        assertThat(x.requests).hasValue(0);
    }

    @Test
    void inAMixedPoolItGoesToAnHttp1Backend() throws Exception {
        startOn(List.of(x.url(), a.url()), IN_ORDER);

        client().request("GET /chat", UPGRADE);
        assertThat(a.take().head().get("Upgrade")).isEqualTo("websocket");
        client().request("GET /", "Authorization: Negotiate abc");
        assertThat(a.take().head().get("Authorization")).isEqualTo("Negotiate abc");
        assertThat(x.requests).hasValue(0);
    }

    @Test
    void aDrainAnnouncesItselfWaitsARoundTripAndLosesNoRequest() throws Exception {
        startOnX();
        RawHttp2Connection client = http2Client();
        RawHttp2Stream open = client.request("GET /open");
        RawHttp2Stream openCopy = x.take();
        CompletableFuture<Boolean> drained;
        RawHttp2Stream crossing;
        // While the test holds this lock, the client reads nothing and so answers no ping.
        synchronized (client) {
            drained = CompletableFuture.supplyAsync(() -> dispatcher.drain(Duration.ofSeconds(30)));
            eventually().until(() -> !dispatcher.isReady());
            crossing = client.open("POST /crossing").lastData("");
        }

        RawHttp2Frame notice = client.control.next();
        assertThat(notice.lastStreamId()).isEqualTo(Integer.MAX_VALUE);
        assertThat(client.control.next().type()).isEqualTo(RawHttp2Frame.Type.PING);
        RawHttp2Frame last = client.control.next();
        assertThat(last.lastStreamId()).isEqualTo(crossing.id);
        assertThat(List.of(notice.error(), last.error())).containsOnly(Http2Error.NO_ERROR);
        x.take().respond(200, "crossing");
        assertThat(crossing.read().body()).isEqualTo("crossing");
        assertThat(drained).isNotDone();
        openCopy.respond(200, "open");
        assertThat(open.read().body()).isEqualTo("open");
        assertThat(drained.get()).isTrue();
    }

    private static RawHttp2Server.Script refusing(boolean byGoAway) {
        return byGoAway
                ? stream -> stream.connection.goAway(0, Http2Error.NO_ERROR)
                : stream -> stream.reset(Http2Error.REFUSED_STREAM);
    }
}
