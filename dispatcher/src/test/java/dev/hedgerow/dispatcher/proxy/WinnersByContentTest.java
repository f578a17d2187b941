package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.BufferBudget;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Races that a route's {@code win_at} and {@code fails_on} decide. */
class WinnersByContentTest extends VersionMatrixFixture {
    private static final String CHUNKED = "HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n";
    private static final String EVENTS = CHUNKED + "Content-Type: text/event-stream\n\n";
    private static final String ERROR = "{\"error\": {\"code\": 3}}";
    private static final String RESULT = "{\"result\": 1}";

    @Test
    void theFirstEventWinsAndIsTheMomentThatIsLogged() throws Exception {
        start(BOTH + route("win_at: first-data"), "cancel.reaches=running");
        RawHttpConnection client = client().request("GET /");
        RawHttpConnection slow = sendChunk(a.take().wire().send(EVENTS), ": a\n\ndata: half");
        RawHttpConnection quick = sendChunk(b.take().wire().send(EVENTS), ": b\n\n");
        assertSilentFor(200, client);

        sendChunk(quick, "data: 1\n\n");
        RawHttpConnection.Message head = client.head();
        assertThat(slow.ends()).isTrue();
        sendChunk(quick, "data: 2\n\n").send("0\n\n");

        assertThat(client.body(head).body()).isEqualTo(": b\n\ndata: 1\n\ndata: 2\n\n");
        JsonNode job = logged(1).get(0);
        assertThat(fates(job)).containsExactly("cancelled", "won");
        assertThat(job.get("latency_ms").asDouble()).isGreaterThan(200);
        assertThat(job.at("/copies/1/duration_ms").asDouble()).isGreaterThan(200);
    }

    @Test
    void aBodyThatBreaksBeforeItsEndIsRetried() throws Exception {
        start(IN_ORDER + route("win_at: end"));
        RawHttpConnection client = client().request("GET /");
        RawHttpConnection broken = sendChunk(a.take().wire().send(CHUNKED + "\n"), "x".repeat(200_000));
        assertSilentFor(50, client);
        broken.close();
        b.take().respond(200, "whole");

        assertThat(client.read().body()).isEqualTo("whole");
    }

    @Test
    void aRoutesTimeoutRunsUntilACopyWinsAndNoLonger() throws Exception {
        start(IN_ORDER + route("win_at: first-data, timeout: 500ms"), "http.timeout=1h");
        RawHttpConnection winning = client().request("GET /");
        RawHttpConnection stream = sendChunk(a.take().wire().send(EVENTS), "data: 1\n\n");
        RawHttpConnection.Message head = winning.head();

        RawHttpConnection waiting = client().request("GET /");
        sendChunk(a.take().wire().send(EVENTS), ": ping\n\n");
        assertThat(waiting.read().status()).isEqualTo(504);

        stream.send("0\n\n");
        assertThat(winning.body(head).body()).isEqualTo("data: 1\n\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {RESULT, "{\"error\": \"also\"}"})
    void aCompressedErrorLosesAndTheClientGetsTheLastBackendsOwnBytes(String second) throws Exception {
        start(IN_ORDER + route("fails_on: {json: /error}"));
        RawHttpConnection client = client().request("GET /", "Accept-Encoding: br, gzip");
        ScriptedBackend.Arrival first = a.take();
        assertThat(first.head().get("Accept-Encoding")).isEqualTo("gzip");
        respondWithGzip(first, ERROR);
        respondWithGzip(b.take(), second);

        RawHttpConnection.Message response = client.read();
        assertThat(response.get("Content-Encoding")).isEqualTo("gzip");
        assertThat(response.body()).isEqualTo(gzip(second));
        assertThat(fates(logged(1).get(0))).containsExactly("failed", second.equals(RESULT) ? "won" : "failed");
    }

    @Test
    void aResponseWinsWhenItOutgrowsTheHoldLimit() throws Exception {
        start(IN_ORDER + route("win_at: end, hold_limit: 100KiB"));
        RawHttpConnection client = client().request("GET /");
        String full = "x".repeat(100 << 10);
        RawHttpConnection backend = sendChunk(a.take().wire().send(CHUNKED + "\n"), full);
        assertSilentFor(100, client);

        sendChunk(backend, "y");
        RawHttpConnection.Message head = client.head();
        sendChunk(backend, "z").send("0\n\n");
        assertThat(client.body(head).body()).isEqualTo(full + "yz");
    }

    @ParameterizedTest
    @CsvSource({"0.6, 10000", "1.1, 10"})
    void aResponseWinsWhenTheMemoryForAllBuffersIsShort(double usedShare, int laterBytes) throws Exception {
        start(IN_ORDER + route("win_at: end"));
        RawHttpConnection client = client().request("GET /");
        RawHttpConnection backend = sendChunk(a.take().wire().send(CHUNKED + "\n"), "x".repeat(60_000));
        BufferBudget buffers = dispatcher.buffers();
        eventually().until(() -> buffers.usedBytes() > 60_000);
        assertSilentFor(300, client);
        Ballast ballast = new Ballast(buffers, (long) (usedShare * buffers.limitBytes()));
        dispatcher.read(pool -> buffers.open(ballast));
        eventually().until(() -> buffers.isTight() || buffers.shedCount() > 0);

        sendChunk(backend, "x".repeat(laterBytes));
        RawHttpConnection.Message head = client.head();
        backend.send("0\n\n");
        assertThat(client.body(head).body()).hasSize(60_000 + laterBytes);
    }

    /** The third backend gets no request, and so is the sound peer against which the others can be taken out. */
    @ParameterizedTest
    @CsvSource({"200, true, 0", "404, true, 0", "200, false, 1", "404, false, 1", "503, true, 2"})
    void anErrorCountsAgainstABackendOnlyIfItCannotBeTheRequestsOwn(int status, boolean bothFail, int takenOut)
            throws Exception {
        Set<Integer> numbers = ConcurrentHashMap.newKeySet();
        listener = new SchedulerListener() {
            @Override
            public void workerTakenOut(Worker worker, long awayNanos) {
                numbers.add(worker.number());
            }
        };
        a.answering(status, ERROR);
        b.answering(bothFail ? status : 200, bothFail ? ERROR : RESULT);
        List<String> urls = List.of(a.url(), b.url(), newBackend(0).url());
        launch(
                IN_ORDER + route("fails_on: {status: [404, 5xx], json: /error}"),
                new DispatcherFlags(List.of(), urls, null, true, false));
        awaitWorkers();

        for (int request = 0; request < 8; request++) {
            assertThat(get("/").body()).isEqualTo(bothFail ? ERROR : RESULT);
        }
        assertThat(numbers).hasSize(takenOut);
    }

    @Test
    void aRequestsOwnErrorIsNotReplacedByThatOfABackendThatWasTakenOut() throws Exception {
        a.answering(200, "{\"error\": \"over quota\"}");
        b.script = (head, wire) -> wire.respond(200, head.target().equals("/reverted") ? ERROR : RESULT);
        start(IN_ORDER + route("fails_on: {json: /error}"));
        for (int request = 0; request < 6; request++) {
            assertThat(get("/").body()).isEqualTo(RESULT);
        }

        assertThat(get("/reverted").body()).isEqualTo(ERROR);
    }

    private static String route(String keys) {
        return "http: {routes: [{" + keys + "}]}\n";
    }

    private static void assertSilentFor(int millis, RawHttpConnection client) {
        eventually().during(Duration.ofMillis(millis)).until(() -> client.in.available() == 0);
    }

    /** Sends a chunk whose bytes stay as they are. */
    private static RawHttpConnection sendChunk(RawHttpConnection wire, String data) throws IOException {
        String chunk = Integer.toHexString(data.length()) + "\r\n" + data + "\r\n";
        wire.socket.getOutputStream().write(chunk.getBytes(ISO_8859_1));
        return wire;
    }

    private static void respondWithGzip(ScriptedBackend.Arrival arrival, String content) throws IOException {
        sendChunk(arrival.wire().send(CHUNKED + "Content-Encoding: gzip\n\n"), gzip(content));
        arrival.send("0\n\n");
    }

    static String gzip(String content) throws IOException {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(body)) {
            out.write(content.getBytes(ISO_8859_1));
        }
        return body.toString(ISO_8859_1);
    }

    /** Takes up the bound on all buffers, until the first shedding. It comes last in that, being the newest holder. */
    private record Ballast(BufferBudget buffers, long bytes) implements BufferBudget.Holder {
        @Override
        public long heldBytes() {
            return buffers.shedCount() == 0 ? bytes : 0;
        }

        @Override
        public boolean shed() {
            return true;
        }
    }
}
