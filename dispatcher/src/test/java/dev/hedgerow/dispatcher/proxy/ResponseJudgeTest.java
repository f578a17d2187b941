package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy.Fate;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.frontend.Frontend;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.http.HttpStreamServer;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the proxy does with each verdict of a judge that does not decide at the head. */
class ResponseJudgeTest extends ProxyFixture {
    private static final int BUFFER_BYTES = 64 << 10;

    /** Every body that a judge has been shown. */
    private final Set<String> shown = ConcurrentHashMap.newKeySet();

    private final BlockingQueue<AccessRecord> records = new LinkedBlockingQueue<>();

    @Test
    void aResponseThatWinsAtItsDataIsRelayedFromItsFirstByte() throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival backend = undecided(a, "held ");
        assertThat(client.in.available()).isZero();

        backend.send(chunk("WINS"));
        assertThat(client.head().status()).isEqualTo(200);
        assertThat(client.chunk()).isEqualTo("held WINS");
        backend.send(chunk("FAILS") + "0\n\n");
        assertThat(client.chunk())
                .as("a judge that has decided is asked no more")
                .isEqualTo("FAILS");
        assertThat(client.chunk()).isEmpty();
        assertRetired(Status.COMPLETED, Fate.WON);
    }

    @ParameterizedTest
    @ValueSource(strings = {"WINS", "UNDECIDED"})
    void aResponseThatEndsWithoutFailingArrivesWholeAndLeavesItsConnectionUsable(String verdict) throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival first = undecided(a, "one ");
        first.send(chunk("two") + trailer(verdict));

        RawHttpConnection.Message response = client.read();
        assertThat(response.body()).isEqualTo("one two");
        assertThat(response.trailers()).containsExactly("Verdict: " + verdict);
        assertRetired(Status.COMPLETED, Fate.WON);

        client.request("GET /");
        assertThat(a.take().wire()).isSameAs(first.wire());
    }

    @Test
    void aResponseThatOutgrowsItsBufferUndecidedWins() throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        String full = "x".repeat(BUFFER_BYTES);
        ScriptedBackend.Arrival backend = undecided(a, full);
        assertThat(client.in.available()).isZero();

        backend.send(chunk("y"));
        RawHttpConnection.Message head = client.head();
        backend.send(chunk("z") + trailer("FAILS"));
        assertThat(client.body(head).body()).isEqualTo(full + "yz");
        assertRetired(Status.COMPLETED, Fate.WON);
    }

    @ParameterizedTest
    @ValueSource(strings = {"5\nFAILS\n0\n\n", "0\nVerdict: FAILS\n\n"})
    void aResponseThatFailsLateLosesToALaterCopy(String rest) throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        undecided(a, "a").send(rest);
        b.take().respond(200, "b");

        assertThat(client.read().body()).isEqualTo("b");
        assertRetired(Status.COMPLETED, Fate.FAILED, Fate.WON);
    }

    @Test
    void theLastCopyToFailIsRelayedWithItsTrailers() throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        undecided(a, "a").send(trailer("FAILS"));
        undecided(b, "b").send(trailer("FAILS"));

        RawHttpConnection.Message response = client.read();
        assertThat(response.body()).isEqualTo("b");
        assertThat(response.trailers()).containsExactly("Verdict: FAILS");
        assertRetired(Status.FAILED, Fate.FAILED, Fate.FAILED);
    }

    @Test
    void aLateFailureIsKeptWholeInCaseNoOtherCopyResponds() throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        undecided(a, "a ").send(chunk("FAILS") + chunk(" and more") + trailer("FAILS"));
        ScriptedBackend.Arrival second = b.take();
        eventually().until(() -> runningOnFirstBackend() == 0);
        second.send("no HTTP\n\n");

        RawHttpConnection.Message response = client.read();
        assertThat(response.body()).isEqualTo("a FAILS and more");
        assertThat(response.trailers()).containsExactly("Verdict: FAILS");
        assertRetired(Status.FAILED, Fate.FAILED, Fate.FAILED);
    }

    @Test
    void theFirstVerdictWinsAndNotTheFirstHead() throws Exception {
        start(BOTH);
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival early = undecided(a, "a");
        b.take().respond(200, "b");
        assertThat(client.read().body()).isEqualTo("b");

        early.send(trailer("WINS"));
        assertRetired(Status.COMPLETED, Fate.LOST, Fate.WON);
    }

    @Test
    void aLoserThatStaysUndecidedIsDrainedNoLongerThanAnyOther() throws Exception {
        start(BOTH, "http.timeout=1h");
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival loser = undecided(a, "a");
        b.take().respond(200, "b");

        assertThat(client.read().body()).isEqualTo("b");
        assertThat(loser.wire().ends()).isTrue();
        assertRetired(Status.COMPLETED, Fate.CANCELLED, Fate.WON);
        assertThat(troubles())
                .as("it is not the check for silence that ended it")
                .isEmpty();
    }

    @Test
    void aClientThatLeavesCancelsAnUndecidedResponse() throws Exception {
        start(IN_ORDER, "cancel.reaches=running");
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival backend = undecided(a, "a");
        client.reset();

        assertThat(backend.wire().ends()).isTrue();
        assertThat(assertRetired(Status.ABORTED, Fate.CANCELLED).status()).isZero();
    }

    @Test
    void theTimeoutRunsUntilTheVerdict() throws Exception {
        start(IN_ORDER, "http.timeout=200ms");
        RawHttpConnection client = client().request("GET /");
        a.take().send("HTTP/1.1 200 OK\nContent-Length: 2\n\na");

        assertThat(client.read().status()).isEqualTo(504);
        assertRetired(Status.TIMED_OUT, Fate.CANCELLED);
    }

    @Test
    void aStreamThatBreaksUndecidedIsAFailureOfWhichTheClientSeesNothing() throws Exception {
        start(IN_ORDER);
        RawHttpConnection client = client().request("GET /");
        undecided(a, "a").wire().reset();
        b.take().respond(200, "b");
        assertThat(client.read().body()).isEqualTo("b");
        assertRetired(Status.COMPLETED, Fate.FAILED, Fate.WON);

        client.post("/", "");
        undecided(a, "once").wire().close();
        assertThat(client.read().body()).startsWith("hedgerow: outcome unknown");
        assertRetired(Status.FAILED, Fate.FAILED);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCopyThatIsPreemptedUndecidedStartsAfresh(boolean respondsAgain) throws Exception {
        start(BOTH + "discipline: primaries-first", "workers={count: 2, slots: 1}", "cancel.reaches=running");
        RawHttpConnection first = client().request("GET /1");
        ScriptedBackend.Arrival primary = a.take();
        ScriptedBackend.Arrival spare = undecided(b, "forgotten");
        // With nobody else to turn to, the next job's primary copy goes to backend 2.
        a.stopListening();
        primary.send("no HTTP\n\n");
        RawHttpConnection second = client().post("/2", "");
        assertThat(spare.wire().ends()).isTrue();
        b.take().send("HTTP/1.1 200 OK\nConnection: close\nContent-Length: 0\n\n");
        assertThat(second.read().status()).isEqualTo(200);
        assertThat(records.poll(30, SECONDS).path()).isEqualTo("/2");

        if (respondsAgain) {
            b.take().respond(201, "afresh");
            assertThat(first.read().body()).isEqualTo("afresh");
        } else {
            b.take().send("no HTTP\n\n");
            assertThat(first.read().status()).isEqualTo(502);
        }
        assertThat(records.poll(30, SECONDS).copies().get(1).status()).isEqualTo(respondsAgain ? 201 : 0);
    }

    /** Opens a port like that of the real frontend, but whose router gives each response a {@link KeywordJudge}. */
    @Override
    void openFrontend(Scenario scenario) throws IOException {
        dispatcher.open(new Frontend() {
            @Override
            public Address open(Loop loop, PoolSet pools) throws IOException {
                ProxyHandler handler = new ProxyHandler(
                        new ProxyContexts(
                                loop,
                                pools,
                                scenario,
                                new ProxyContexts.Bounds(
                                        limits.heldBodyBytes(),
                                        limits.connections().connections()),
                                records::add),
                        (request, match) -> new KeywordJudge(),
                        () -> access,
                        new HttpMeters());
                return new HttpStreamServer(
                                loop,
                                handler,
                                () -> access,
                                limits.connections(),
                                scenario.http().idleNanos())
                        .listen(Address.parse("0"));
            }

            @Override
            public void drain() {}

            @Override
            public boolean isIdle() {
                return true;
            }
        });
    }

    /** Begins a chunked response to the backend's next request, and waits until its judge has seen the data. */
    private ScriptedBackend.Arrival undecided(ScriptedBackend backend, String data) throws Exception {
        ScriptedBackend.Arrival arrival = backend.take();
        arrival.wire().send("HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n" + chunk(data));
        eventually().until(() -> shown.contains(data));
        return arrival;
    }

    /** Waits until the next job has given up all its slots, and checks how it and its copies ended. */
    private AccessRecord assertRetired(Status outcome, Fate... fates) throws InterruptedException {
        AccessRecord job = records.poll(30, SECONDS);
        assertThat(job.outcome()).isEqualTo(outcome);
        assertThat(job.copies()).extracting(AccessRecord.CopyEntry::fate).isEqualTo(List.of(fates));
        return job;
    }

    private int runningOnFirstBackend() {
        return dispatcher.read(pool -> pool.members().get(0).transport().runningCopies());
    }

    private static String chunk(String data) {
        return Integer.toHexString(data.length()) + "\n" + data + "\n";
    }

    private static String trailer(String verdict) {
        return "0\nVerdict: " + verdict + "\n\n";
    }

    /** Gives the verdict whose name ends the body so far, or that the trailer {@code Verdict} names. */
    private final class KeywordJudge implements ResponseJudge {
        private String body = "";

        @Override
        public Verdict onHead(ResponseHead head) {
            return Verdict.UNDECIDED;
        }

        @Override
        public Verdict onData(ByteBuf part) {
            body += part.toString(ISO_8859_1);
            shown.add(body);
            for (Verdict verdict : Verdict.values()) {
                if (body.endsWith(verdict.name())) {
                    return verdict;
                }
            }
            return Verdict.UNDECIDED;
        }

        @Override
        public Verdict onEnd(HttpHeaders trailers) {
            return Verdict.valueOf(trailers.get("Verdict", "UNDECIDED"));
        }
    }
}
