package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.testing.RawHttpConnection;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What RFC 9110 and 9112 ask of a proxy. */
class HttpRulesTest extends PolicyMatrixFixture {
    private static final String CHUNKED = "HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n";
    private static final String[] UPGRADE = {"Connection: keep-alive, Upgrade", "Upgrade: websocket"};

    @Test
    @NeedsHttp1({Side.FRONT, Side.BACK})
    void fieldsOfOneHopStayBehindAndForwardingFieldsAreSet() throws Exception {
        startOnBothBackends();
        RawHttpConnection client = client().request(
                        "GET /p?q=é",
                        "Connection: keep-alive, X-Mine, Host",
                        "X-Mine: 1",
                        "Keep-Alive: timeout=5",
                        "Proxy-Connection: keep-alive",
                        "TE: trailers",
                        "Upgrade: h2c",
                        "Authorization: Basic abc",
                        "X-Name: café",
                        "Via: 1.1 edge",
                        "X-Forwarded-For: 192.0.2.1",
                        "X-Forwarded-Proto: gopher",
                        "Hedgerow-Copy: 9");
        ScriptedBackend.Arrival request = takeAsA();
        assertThat(request.head().line()).isEqualTo("GET /p?q=é HTTP/1.1");
        assertThat(request.head().fields())
                .containsExactly(
                        "Host: service",
                        "Authorization: Basic abc",
                        "X-Name: café",
                        "Via: 1.1 edge",
                        "Via: 1.1 hedgerow",
                        "X-Forwarded-For: 192.0.2.1, 127.0.0.1",
                        "X-Forwarded-Proto: http",
                        "X-Forwarded-Host: service",
                        "Hedgerow-Copy: 1");
        request.send(
                "HTTP/1.1 200 Fine\nConnection: X-Theirs, Content-Length\nX-Theirs: 1\nKeep-Alive: max=3\nContent-Length: 2\n\nok");
        RawHttpConnection.Message response = client.read();
        assertThat(response.line()).isEqualTo("HTTP/1.1 200 Fine");
        assertThat(response.fields()).containsExactly("Via: 1.1 hedgerow", "Hedgerow-Copies: 1", "Content-Length: 2");
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void aWholeUrlAsTheTargetNamesTheHost() throws Exception {
        startOnOneBackend();
        client().request("GET http://other:81?q");
        RawHttpConnection.Message head = a.take().head();
        assertThat(head.target()).isEqualTo("/?q");
        assertThat(head.get("Host")).isEqualTo("other:81");
    }

    @ParameterizedTest
    @ValueSource(strings = {"POST", "GET"})
    void aClientThatExpectsContinueDoesNotStall(String method) throws Exception {
        startOnBothBackends();
        RawHttpConnection client = client().request(method + " /", "Expect: 100-continue", "Content-Length: 4");
        assertThat(client.head().status()).isEqualTo(100);
        client.send("body");
        ScriptedBackend.Arrival request = takeAsA();
        assertThat(request.read().body()).isEqualTo("body");
        assertThat(request.head().get("Expect")).isNull();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "HEAD|200 OK~Content-Length: 7|7",
                "HEAD|102 Processing~~HTTP/1.1 200 OK~Content-Length: 7|7",
                "HEAD|200 OK~Transfer-Encoding: chunked|",
                "GET|304 Not Modified~Content-Length: 7|7",
                "GET|204 No Content|"
            })
    void someResponsesHaveNoBody(String method, String response, String length) throws Exception {
        startOnOneBackend();
        RawHttpConnection client = client().request(method + " /");
        ScriptedBackend.Arrival first = a.take();
        first.send("HTTP/1.1 " + response.replace('~', '\n') + "\n\n");
        assertThat(client.head().get("Content-Length")).isEqualTo(length);
        client.request("GET /next");
        ScriptedBackend.Arrival next = a.take();
        next.respond(200, "next");
        assertThat(client.read().body()).isEqualTo("next");
        assertThat(next.wire()).isSameAs(first.wire());
    }

    @ParameterizedTest
    @ValueSource(strings = {"POST", "GET"})
    void chunksAndTrailersPassBothWays(String method) throws Exception {
        startOnBothBackends();
        RawHttpConnection client =
                client().request(method + " /", "Transfer-Encoding: chunked").send("2\nab\n3\ncde\n0\nSum: up\n\n");
        ScriptedBackend.Arrival arrival = takeAsA();
        RawHttpConnection.Message request = arrival.read();
        assertThat(request.body()).isEqualTo("abcde");
        assertThat(request.trailers()).containsExactly(relayed("Sum: up"));
        arrival.send(CHUNKED + "1\nx\n0\nSum: down\n\n");
        RawHttpConnection.Message response = client.read();
        assertThat(response.body()).isEqualTo("x");
        assertThat(response.trailers()).containsExactly(relayed("Sum: down"));
        assertThat(response.get("Sum")).isNull();
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void anOldClientGetsNoChunks() throws Exception {
        startOnOneBackend();
        RawHttpConnection client = client().send("GET / HTTP/1.0\nConnection: keep-alive\n\n");
        a.take().respond(200, "kept");
        assertThat(client.read().get("Connection")).isEqualTo("keep-alive");
        client.send("GET / HTTP/1.0\nConnection: keep-alive\n\n");
        ScriptedBackend.Arrival request = a.take();
        assertThat(request.head().get("Host")).isEqualTo("127.0.0.1:" + a.port());
        request.send(CHUNKED + "2\nab\n1\nc\n0\n\n");
        assertThat(client.head().get("Transfer-Encoding")).isNull();
        assertThat(client.rest()).isEqualTo("abc");
    }

    @Test
    @NeedsHttp1(Side.BACK)
    void aBackendMayEndItsBodyByClosing() throws Exception {
        startOnOneBackend();
        RawHttpConnection client = client().request("GET /");
        a.take().wire().send("HTTP/1.0 200 OK\n\nall of it").close();
        assertThat(client.read().body()).isEqualTo("all of it");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"HTTP/1.1 200 OK\nContent-Length: 9\n\npart", CHUNKED + "4\npart\n", "HTTP/1.0 200 OK\n\npart"})
    void aBackendThatDiesMidBodyLeavesABrokenResponse(String part) throws Exception {
        startOnBothBackends();
        RawHttpConnection client = client().request("GET /");
        RawHttpConnection backend = takeAsA().wire().send(part);
        RawHttpConnection.Message head = client.head();
        if (part.startsWith("HTTP/1.0")) {
            backend.reset();
        } else {
            backend.close();
        }
        assertThatThrownBy(() -> client.body(head)).isInstanceOf(EOFException.class);
        assertThat(b.requests).hasValue(0);
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void anOldClientIsResetWhenItsResponseBreaks() throws Exception {
        startOnOneBackend();
        RawHttpConnection client = client().send("GET / HTTP/1.0\n\n");
        RawHttpConnection backend = a.take().wire().send(CHUNKED + "4\npart\n");
        client.head();
        backend.close();
        assertThatThrownBy(client::rest).isInstanceOf(SocketException.class);
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void aClientThatClosesItsSendingSideGetsEveryAnswerInOrder() throws Exception {
        startOnOneBackend();
        RawHttpConnection client = client().request("GET /1").post("/2", "two").request("GET /3");
        client.socket.shutdownOutput();
        for (String target : List.of("/1", "/2", "/3")) {
            ScriptedBackend.Arrival request = a.take();
            request.respond(200, request.read().target());
            assertThat(client.read().body()).isEqualTo(target);
        }
        assertThat(client.ends()).isTrue();
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void aBodyThatIsCutShortNeverLooksWholeToTheBackend() throws Exception {
        startOnBothBackends();
        RawHttpConnection client =
                client().request("POST /", "Transfer-Encoding: chunked").send("2\nab\n");
        ScriptedBackend.Arrival request = takeAsA();
        client.socket.shutdownOutput();
        assertThatThrownBy(request::read).isInstanceOf(IOException.class);
        assertThat(client.read().status()).isEqualTo(400);
    }

    @Test
    @NeedsHttp1(Side.BACK)
    void aSafeRequestIsSentAgainWhenAnIdleConnectionClosesUnderIt() throws Exception {
        startOnOneBackend();
        RawHttpConnection client = client().request("GET /");
        a.take().respond(200, "");
        client.read();
        client.request("GET /");
        a.take().wire().close();
        a.take().respond(200, "again");
        assertThat(client.read().body()).isEqualTo("again");
        assertThat(fates(logged(2).get(1))).containsExactly("won");
    }

    @Test
    @NeedsHttp1(Side.BACK)
    void bytesAfterAResponseNeverReachTheNextClient() throws Exception {
        startOnOneBackend();
        RawHttpConnection client = client().request("HEAD /");
        ScriptedBackend.Arrival sloppy = a.take();
        sloppy.wire().send("HTTP/1.1 200 OK\nContent-Length: 16\n\nHTTP/1.1 200 Mine");
        client.head();
        assertThat(sloppy.wire().ends()).isTrue();
    }

    @Test
    void eachChunkIsFlushedAndTheDeadlineEndsAtTheHeaders() throws Exception {
        startOnBothBackends("http.timeout=500ms");
        RawHttpConnection client = client().request("GET /events");
        RawHttpConnection backend = takeAsA().wire().send(CHUNKED);
        assertThat(client.head().status()).isEqualTo(200);
        // A later job's timeout shows that this one's has passed.
        assertThat(get("/unanswered").status()).isEqualTo(504);
        backend.send("3\none\n");
        assertThat(client.chunk()).isEqualTo("one");
    }

    @Test
    @NeedsHttp1({Side.FRONT, Side.BACK})
    void aWebSocketIsTunnelledAndHoldsNoSlot() throws Exception {
        startOnOneBackend("workers={count: 1, slots: 1}");
        RawHttpConnection client = client().request("GET /chat", UPGRADE);
        ScriptedBackend.Arrival request = a.take();
        assertThat(request.head().fields()).contains("Connection: upgrade", "Upgrade: websocket");
        RawHttpConnection backend = request.wire()
                .send(
                        "HTTP/1.1 101 Switching\nConnection: Upgrade\nUpgrade: websocket\nSec-WebSocket-Accept: k\n\nhello");
        assertThat(client.head().fields()).contains("Upgrade: websocket", "Sec-WebSocket-Accept: k");
        assertThat(client.bytes(5)).isEqualTo("hello");
        client.send("GET not http");
        assertThat(backend.bytes(12)).isEqualTo("GET not http");
        assertThat(fates(logged(1).get(0))).containsExactly("won");

        client().post("/", "x");
        assertThat(a.take().head().line()).startsWith("POST");
        client.socket.shutdownOutput();
        assertThat(backend.ends()).isTrue();
        backend.send("bye").close();
        assertThat(client.rest()).isEqualTo("bye");
    }

    @Test
    void anUploadMayTakeLongerThanTheTimeoutWhileItMoves() throws Exception {
        startOnBothBackends("http.timeout=400ms");
        RawHttpConnection client = client().request("POST /", "Transfer-Encoding: chunked");
        ScriptedBackend.Arrival request = takeAsA();
        RawHttpConnection other = client().request("GET /unanswered");
        eventually().until(() -> {
            client.send("1\nx\n");
            return other.in.available() > 0;
        });
        client.send("0\n\n");
        request.respond(200, request.read().body());
        assertThat(client.read().body()).matches("x+");
    }

    @Test
    @NeedsHttp1(Side.FRONT)
    void aBadRequestIsRefusedItsConnectionClosedAndNothingForwarded() throws Exception {
        startOnOneBackend();
        String post = "POST / HTTP/1.1\nHost: h\n";
        Map<String, Integer> cases = Map.ofEntries(
                Map.entry(post + "Content-Length: 1\nContent-Length: 2\n\nab", 400),
                Map.entry(post + "Content-Length: 1, 2\n\nab", 400),
                Map.entry(post + "Content-Length: +1\n\na", 400),
                Map.entry(post + "Content-Length: 3\nTransfer-Encoding: chunked\n\n0\n\n", 400),
                Map.entry(post + "Transfer-Encoding: gzip\n\n", 400),
                Map.entry(post + "Transfer-Encoding: gzip, chunked\n\n0\n\n", 400),
                Map.entry(post + "Content-Length : 1\n\na", 400),
                Map.entry("POST / HTTP/1.0\nTransfer-Encoding: chunked\n\n0\n\n", 400),
                Map.entry("GET / HTTP/1.1\nHost: h\nTransfer-Encoding: chunked\n\nzz\n", 400),
                Map.entry("GET / HTTP/1.1\n\n", 400),
                Map.entry("GET / HTTP/1.1\nHost: a\nHost: b\n\n", 400),
                Map.entry("GET nowhere HTTP/1.1\nHost: a\n\n", 400),
                Map.entry("GET / HTTP/1.1\nHost: a\nHedgerow-Job: x\n\n", 400),
                Map.entry("nonsense\n\n", 400),
                Map.entry("CONNECT a:443 HTTP/1.1\nHost: a\n\n", 501),
                Map.entry("GET / HTTP/2.0\nHost: h\n\n", 505),
                Map.entry("GET /" + "x".repeat(16_384) + " HTTP/1.1\nHost: h\n\n", 414),
                Map.entry("GET / HTTP/1.1\nHost: h\nCookie: " + "x".repeat(65_536) + "\n\n", 431));
        for (Map.Entry<String, Integer> bad : cases.entrySet()) {
            RawHttpConnection client = client().send(bad.getKey() + "GET /smuggled HTTP/1.1\nHost: h\n\n");
            assertThat(client.read().status()).as("%.80s", bad.getKey()).isEqualTo(bad.getValue());
            assertThat(client.ends()).isTrue();
        }
        assertThat(a.requests).hasValue(0);
    }

    @Test
    @NeedsHttp1(Side.BACK)
    void theLongestLineAndHeadersPass() throws Exception {
        startOnOneBackend();
        String target = "/" + "u".repeat(16_384 - "GET / HTTP/1.1".length());
        String cookie = "c".repeat(65_536 - "Host: serviceCookie: ".length());
        client().request("GET " + target, "Cookie: " + cookie);
        RawHttpConnection.Message head = a.take().head();
        assertThat(head.target()).isEqualTo(target);
        assertThat(head.get("Cookie")).isEqualTo(cookie);
    }
}
