package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import io.netty.handler.codec.http2.Http2Error;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a cancel does in HTTP/2, to losers and to the copies of a client that gives up. */
class Http2CancelsTest extends Http2ProxyFixture {
    private static final String ALL_THREE = "policy: {type: fork, copies: 3, budget: 200%}";
    /** Keeps a timeout from passing for the effect of a cancel. */
    private static final String NO_TIMEOUT = "http.timeout=1h";

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void inAMixedPoolOnlyTheLoserOnHttp2IsStoppedAlsoIfAReloadAddedIt(boolean reloaded) throws Exception {
        List<String> urls = List.of(a.url(), b.url(), x.url());
        startOn(reloaded ? List.of(a.url(), b.url(), x.url().replace("h2c", "http")) : urls, ALL_THREE, NO_TIMEOUT);
        dispatcher.setWorkers(ScenarioEndpoints.of(read(ALL_THREE, flags(urls), NO_TIMEOUT), List.of()));
        eventually()
                .until(() ->
                        dispatcher.read(pool -> pool.members().get(2).endpoint().isHttp2()
                                && pool.scheduler().fleet().ready().size() == 3));
        RawHttpConnection client = client().request("GET /");
        RawHttp2Stream stopped = x.take();
        stopped.next();
        ScriptedBackend.Arrival runningOn = a.take();

        b.take().respond(200, "b");

        assertThat(client.read().body()).isEqualTo("b");
        assertThat(stopped.awaitReset()).isEqualTo(Http2Error.CANCEL);
        runningOn.respond(200, "a");
        assertThat(fates(logged(1).get(0))).containsExactlyInAnyOrder("won", "lost", "cancelled");
    }

    @Test
    void whereCancelsAreToReachOnlyQueuesALoserRunsUntilItsHeadAndIsThenResetAndNotDrained() throws Exception {
        y.script = stream -> stream.respond(200, "y");
        startOnXAndY(BOTH, "cancel.reaches=queued", NO_TIMEOUT);
        assertThat(get("/").body()).isEqualTo("y");
        RawHttp2Stream loser = x.take();
        loser.next();

        loser.headers(":status: 200");
        // A later request has crossed the same connection twice, so the dispatcher has acted on the head.
        x.script = stream -> stream.respond(200, "");
        client().post("/", "").read();
        client().post("/", "").read();

        assertThat(dispatcher.<Integer>read(
                        pool -> pool.members().get(0).transport().runningCopies()))
                .isZero();
        assertThat(loser.awaitReset()).isEqualTo(Http2Error.CANCEL);
        assertThat(logged(3)).anySatisfy(job -> assertThat(fates(job)).containsExactly("lost", "won"));
    }

    @ParameterizedTest
    @CsvSource({"CANCEL, queued", "NO_ERROR, queued", "INTERNAL_ERROR, none", "REFUSED_STREAM, running"})
    void aClientsResetWithAnyCodeResetsEveryCopyInEitherVersion(Http2Error code, String reach) throws Exception {
        startOn(List.of(x.url(), a.url()), BOTH, "cancel.reaches=" + reach, "http.on_client_close=finish", NO_TIMEOUT);
        RawHttp2Stream call = http2Client().request("GET /");
        RawHttp2Stream onHttp2 = x.take();
        onHttp2.next();
        RawHttpConnection onHttp1 = a.take().wire();

        call.reset(code);

        assertThat(onHttp2.awaitReset()).isEqualTo(Http2Error.CANCEL);
        assertThat(onHttp1.ends()).isTrue();
        assertThat(logged(1).get(0).get("outcome").asText()).isEqualTo("aborted");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aResetUploadNeverLooksFinishedToItsBackend(boolean answered) throws Exception {
        startOnX(NO_TIMEOUT);
        RawHttp2Stream call = http2Client().open("POST /").data("half");
        RawHttp2Stream copy = x.take();
        if (answered) {
            copy.headers(":status: 200");
            call.next();
        }

        call.reset(Http2Error.NO_ERROR);

        assertThat(copy.awaitReset()).isEqualTo(Http2Error.CANCEL);
    }

    @Test
    void aResetUploadNeverLooksFinishedToAnHttp1Backend() throws Exception {
        startOn(List.of(a.url()), DEFAULTS, NO_TIMEOUT);
        RawHttp2Stream call = http2Client().open("POST /").data("half");
        RawHttpConnection backend = a.take().wire();
        assertThat(backend.chunk()).isEqualTo("half");

        call.reset(Http2Error.NO_ERROR);

        assertThat(backend.ends()).isTrue();
    }

    /** Each loser answers as soon as it is reset, as if its data had been on its way. A window is refilled at half. */
    @Test
    @Tag("slow")
    void afterTenThousandCancelledLosersWithDataInFlightNoWindowIsLost() throws Exception {
        sampleBuffers();
        String late = "x".repeat(24_000);
        AtomicInteger ended = new AtomicInteger();
        x.script = stream -> {
            try {
                stream.next();
                stream.awaitReset();
                stream.respond(200, late);
            } finally {
                ended.incrementAndGet();
            }
        };
        y.script = stream -> stream.respond(200, "");
        startOnXAndY(BOTH);
        RawHttp2Connection client = http2Client();

        while (x.requests.get() < 10_000) {
            List<RawHttp2Stream> calls = new ArrayList<>();
            while (calls.size() < 50) {
                calls.add(client.request("GET /"));
            }
            for (RawHttp2Stream call : calls) {
                assertThat(call.read().status()).isEqualTo(200);
            }
            eventually()
                    .until(() -> ended.get() == x.requests.get()
                            && x.connections.stream()
                                    .allMatch(each -> each.hasEnded() || each.sendWindowBytes() >= 2 << 20));
        }
    }
}
