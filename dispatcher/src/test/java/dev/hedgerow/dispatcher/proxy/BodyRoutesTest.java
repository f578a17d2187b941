package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Requests whose route depends on their bodies. Reads go to backend A's pool, and all else under /rpc to B's. */
class BodyRoutesTest extends PoolsFixture {
    private static final String READ = "{\"method\": \"read\"}";
    private static final int LIMIT_BYTES = 100 << 10;

    @Test
    void theBodyIsAskedForOnceAndMayComeInPieces() throws Exception {
        startPools();
        RawHttpConnection client = client().request("POST /rpc", "Transfer-Encoding: chunked", "Expect: 100-continue");
        assertThat(client.head().status()).isEqualTo(100);
        for (int index = 0; index < READ.length(); index++) {
            client.send("1\n" + READ.charAt(index) + "\n");
        }
        client.send("0\nChecksum: 7\n\n");

        ScriptedBackend.Arrival arrival = a.take();
        RawHttpConnection.Message request = arrival.read();
        assertThat(request.body()).isEqualTo(READ);
        assertThat(request.trailers()).containsExactly("Checksum: 7");
        arrival.respond(200, "a");
        assertThat(client.read().status()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({"0, false, a", "0, true, a", "1, false, b", "1, true, b", "300000, true, b"})
    void aBodyPastTheLimitIsNotMatchedAndArrivesWhole(int excessBytes, boolean isChunked, String backend)
            throws Exception {
        startPools();
        sampleBuffers();
        a.script = (head, wire) -> wire.respond(200, "a" + wire.body(head).body());
        b.script = (head, wire) -> wire.respond(200, "b" + wire.body(head).body());
        String body = READ + " ".repeat(LIMIT_BYTES + excessBytes - READ.length());

        RawHttpConnection client = isChunked
                ? client().request("POST /rpc", "Transfer-Encoding: chunked")
                        .send(Integer.toHexString(body.length()) + "\n" + body + "\n0\n\n")
                : client().post("/rpc", body);

        assertThat(client.read().body()).isEqualTo(backend + body);
    }

    @ParameterizedTest
    @CsvSource({"0, a", "200000, b"})
    void aCompressedBodyIsMatchedWithinTheLimitAndPassedOnAsItCame(int paddingBytes, String backend) throws Exception {
        startPools();
        String body = WinnersByContentTest.gzip(READ + " ".repeat(paddingBytes));
        client().request("POST /rpc", "Content-Encoding: gzip", "Content-Length: " + body.length())
                .socket
                .getOutputStream()
                .write(body.getBytes(ISO_8859_1));

        assertThat((backend.equals("a") ? a : b).take().read().body()).isEqualTo(body);
    }

    @ParameterizedTest
    @CsvSource({"/upload, 10, {", "/rpc, 1000000, {", "/rpc, 10, x"})
    void aRequestThatCannotMatchIsSentBeforeItsBodyIsWhole(String path, int length, String start) throws Exception {
        startPools();
        client().request("POST " + path, "Content-Length: " + length).send(start);

        assertThat(b.take().wire().bytes(1)).isEqualTo(start);
    }

    @Test
    void aBodyThatNoRouteTakesIsRefusedAndAClientMayLeaveMidway() throws Exception {
        startPools();
        RawHttpConnection leaving =
                client().request("POST /reads", "Content-Length: 100").send("{");
        assertThat(client().post("/reads", "{}").read().status()).isEqualTo(404);
        leaving.reset();

        a.answering(200, "a");
        assertThat(client().post("/reads", READ).read().body()).isEqualTo("a");
        assertThat(a.requests.get() + b.requests.get()).isEqualTo(1);
    }

    @Test
    void aReadIsRetriedAndAWriteGetsItsOwnError() throws Exception {
        serve(IN_ORDER + """
                workers: [{urls: [%s, %s]}]
                http:
                  routes:
                    - {body: {json: /method, in: [read]}, replicate: true, fails_on: {json: /error}}
                    - {fails_on: {json: /error}}
                """.formatted(a.url(), b.url()));
        awaitWorkers();
        String error = "{\"error\": 1}";
        a.answering(200, error);
        b.answering(200, "b");
        RawHttpConnection client = client();

        assertThat(client.post("/", READ).read().body()).isEqualTo("b");
        assertThat(client.post("/", "[" + READ + "," + READ + "]").read().body())
                .isEqualTo("b");
        assertThat(client.post("/", "[" + READ + ", {\"method\": \"write\"}]")
                        .read()
                        .body())
                .isEqualTo(error);
        assertThat(b.requests).hasValue(2);
    }

    @Test
    void aBodyOfUnstatedLengthOverHttp2IsMatchedAndRetried() throws Exception {
        serve("""
                workers: [{urls: [%s, %s]}]
                http: {routes: [{body: {json: /method, in: [read]}, replicate: true}]}
                """.formatted(a.url(), b.url()) + IN_ORDER);
        awaitWorkers();
        connect();
        a.answering(503, "a");
        b.script = (head, wire) -> wire.respond(200, wire.body(head).body());

        RawHttp2Stream client =
                connection.open("POST /").data(READ.substring(0, 5)).lastData(READ.substring(5));

        assertThat(client.read().body()).isEqualTo(READ);
    }

    @Test
    void aRequestWhoseBodyOutlastsAReloadFollowsTheNewRoutes() throws Exception {
        startPools();
        RawHttpConnection client =
                client().request("POST /rpc", "Content-Length: " + READ.length(), "Expect: 100-continue");
        assertThat(client.head().status()).isEqualTo(100);
        reload("{pools: {writes: {$B}}, http: {replay_limit: 100KiB, routes: [{pool: writes}]}}");
        b.answering(200, "b");

        assertThat(client.send(READ).read().body()).isEqualTo("b");
    }

    private void startPools() throws IOException {
        serve("""
                pools: {reads: {$A}, writes: {$B}}
                http:
                  replay_limit: 100KiB
                  routes:
                    - {path: /reads, body: {json: /method, in: [read]}, pool: reads}
                    - {path: /rpc, body: {json: /method, in: [read]}, pool: reads, replicate: true}
                    - {path: /rpc, pool: writes}
                    - {path: /upload, pool: writes}
                """);
        awaitWorkers();
    }
}
