package dev.hedgerow.dispatcher.proxy;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import io.netty.handler.codec.http2.Http2Error;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What RFC 9113 asks of a proxy for each stream: its frames, its fields and its flow control. */
class Http2RelayTest extends Http2ProxyFixture {
    private static final int POURED_BYTES = 32 << 20;

    @ParameterizedTest
    @CsvSource({"1.1, 1.1", "1.1, 2", "2, 1.1", "2, 2"})
    void anyVersionInFrontWorksWithAnyBehindAndViaNamesEach(String front, String back) throws Exception {
        a.script = (head, wire) -> wire.respond(200, wire.body(head).body() + " via " + head.get("Via"));
        x.script = stream -> {
            RawHttp2Stream.Message request = stream.read();
            stream.respond(200, request.body() + " via " + request.head().get("via"));
        };
        startOn(List.of(back.equals("2") ? x.url() : a.url()), DEFAULTS);

        List<String> bodyAndVia;
        if (front.equals("2")) {
            RawHttp2Stream.Message response =
                    http2Client().open("POST /").lastData("hi").read();
            bodyAndVia = List.of(response.body(), response.head().get("via"));
        } else {
            RawHttpConnection.Message response = client().post("/", "hi").read();
            bodyAndVia = List.of(response.body(), response.get("Via"));
        }

        assertThat(bodyAndVia).containsExactly("hi via " + front + " hedgerow", back + " hedgerow");
    }

    @Test
    void anHttp2ClientGetsForwardingFieldsSetAndNoneOfAnHttp1BackendsHopFields() throws Exception {
        startOn(List.of(a.url()), DEFAULTS);
        RawHttp2Stream call = http2Client().request("GET /", "x-forwarded-for: 10.0.0.1");
        ScriptedBackend.Arrival request = a.take();
        request.send("""
                HTTP/1.1 200 OK
                Connection: Hop
                Hop: 1
                Keep-Alive: timeout=5
                Set-Cookie: a=1
                Set-Cookie: b=2
                Transfer-Encoding: chunked

                0

                """);

        assertThat(request.head().get("X-Forwarded-For")).isEqualTo("10.0.0.1, 127.0.0.1");
        assertThat(request.head().get("X-Forwarded-Proto")).isEqualTo("http");
        assertThat(request.head().get("X-Forwarded-Host")).isEqualTo("service");
        assertThat(call.read().head().fields())
                .containsExactly(
                        ":status: 200",
                        "set-cookie: a=1",
                        "set-cookie: b=2",
                        "via: 1.1 hedgerow",
                        "hedgerow-copies: 1");
    }

    @Test
    void anHttp2BackendGetsNoneOfAnHttp1ClientsHopFields() throws Exception {
        startOnX();
        client().request("GET /", "Connection: Hop", "Hop: 1", "Keep-Alive: 5", "Proxy-Connection: a", "TE: gzip");

        assertThat(x.take().next().fields())
                .contains(":authority: service", "x-forwarded-for: 127.0.0.1", "x-forwarded-host: service")
                .noneMatch(field -> field.matches("(connection|hop|keep-alive|proxy-connection|te|host): .*"));
    }

    @Test
    void bytesBeyondAsciiPassAtEitherEndOfAValue() throws Exception {
        String field = "name: Émile et José";
        startOnX();
        RawHttp2Stream call = http2Client().request("GET /", field);
        RawHttp2Stream copy = x.take().headers(":status: 200", field).lastHeaders(field);

        assertThat(copy.next().fields()).contains(field);
        RawHttp2Stream.Message response = call.read();
        assertThat(response.head().fields()).contains(field);
        assertThat(response.trailers()).containsExactly(field);
    }

    @Test
    void aResponseOfOneFrameStaysOneFrame() throws Exception {
        startOnX();
        RawHttp2Stream call = http2Client().request("GET /");
        x.take().lastHeaders(":status: 200", "result: none");

        RawHttp2Frame only = call.next();
        assertThat(only.endsStream()).isTrue();
        assertThat(only.get("result")).isEqualTo("none");
    }

    @ParameterizedTest
    @CsvSource({"trailer: sum, body", "other: field, body", "trailer: sum, ''", "other: field, ''"})
    void trailersPassBothWaysAnnouncedOrNotAndWithOrWithoutABody(String field, String body) throws Exception {
        startOnX();
        RawHttp2Stream call = http2Client().open("POST /", "te: trailers", field);
        (body.isEmpty() ? call : call.data(body)).lastHeaders("sum: up");
        RawHttp2Stream copy = x.take();
        RawHttp2Stream.Message request = copy.read();
        copy.headers(":status: 200", field);
        (body.isEmpty() ? copy : copy.data(body)).lastHeaders("sum: down");
        RawHttp2Stream.Message response = call.read();

        assertThat(request.head().get("te")).isEqualTo("trailers");
        assertThat(request.trailers()).containsExactly("sum: up");
        assertThat(response.trailers()).containsExactly("sum: down");
        assertThat(List.of(request.body(), response.body())).containsOnly(body);
    }

    @Test
    void aResetThatFollowsTheResponsesEndCostsASlowClientNothing() throws Exception {
        startOnX();
        String body = "0123456789".repeat(18_000);
        RawHttp2Stream call = http2Client().open("POST /").setStalled(true).data("unfinished");
        RawHttp2Stream copy = x.take();
        copy.headers(":status: 200").data(body).lastHeaders("sum: down").reset(Http2Error.NO_ERROR);
        // A later answer on the same connection shows that the dispatcher has read the reset.
        x.script = stream -> stream.respond(200, "");
        assertThat(call.connection.request("GET /").read().status()).isEqualTo(200);

        RawHttp2Stream.Message response = call.setStalled(false).read();

        assertThat(response.body()).isEqualTo(body);
        assertThat(response.trailers()).containsExactly("sum: down");
    }

    @Test
    void afterAWholeEarlyResponseTheUploadIsStoppedWithNoError() throws Exception {
        startOnX();
        RawHttp2Stream call = http2Client().open("POST /").data("the start");
        RawHttp2Stream copy = x.take();
        long beforeNanos = System.nanoTime();
        copy.respond(413, "too large");

        assertThat(call.read().body()).isEqualTo("too large");
        assertThat(call.next().error()).isEqualTo(Http2Error.NO_ERROR);
        assertThat(Duration.ofNanos(System.nanoTime() - beforeNanos))
                .as("the client's time to read the response before the reset")
                .isGreaterThanOrEqualTo(Duration.ofMillis(100));
    }

    @Test
    void eachFrameIsRelayedAtOnceAndBeforeTheRequestEnds() throws Exception {
        startOnX();
        RawHttp2Stream call = http2Client().open("POST /chat");
        RawHttp2Stream copy = x.take();
        copy.next();
        copy.headers(":status: 200");
        assertThat(call.next().get(":status")).isEqualTo("200");

        for (String word : List.of("one", "two", "three")) {
            call.data(word);
            copy.data(copy.next().payload() + "!");
            assertThat(call.next().payload()).isEqualTo(word + "!");
        }
    }

    @Test
    void aBackendThatResetsMidBodyLeavesABrokenResponse() throws Exception {
        startOnX();
        RawHttp2Stream call = http2Client().request("GET /");
        RawHttp2Stream copy = x.take().headers(":status: 200").data("part");
        call.next();

        copy.reset(Http2Error.NO_ERROR);

        assertThat(call.awaitReset()).isNotEqualTo(Http2Error.NO_ERROR);
    }

    @Test
    void cookiesAreJoinedForHttp1() throws Exception {
        startOn(List.of(a.url()), DEFAULTS);
        http2Client().request("GET /", "cookie: a=1", "cookie: b=2");

        RawHttpConnection.Message head = a.take().head();
        assertThat(head.all("Cookie")).containsExactly("a=1; b=2");
        assertThat(head.get("Host")).isEqualTo("service");
    }

    @Test
    void longUrlsAndCookiesPassAndLongerOnesAreRefused() throws Exception {
        startOnX();
        String target = "/" + "u".repeat(16_000);
        String cookie = "c".repeat(60_000);
        RawHttp2Connection client = http2Client();
        client.request("GET " + target, "cookie: " + cookie);

        assertThat(x.take().next().fields()).contains(":path: " + target, "cookie: " + cookie);
        assertThat(client.request("GET " + target + "u".repeat(1000)).read().status())
                .isEqualTo(414);
        assertThat(client.request("GET " + target, "cookie: " + cookie + "c".repeat(10_000))
                        .read()
                        .status())
                .isEqualTo(431);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void oversizedTrailersFailOnlyTheirStream(boolean fromClient) throws Exception {
        startOnX();
        RawHttp2Connection client = http2Client();
        RawHttp2Stream neighbour = client.request("GET /neighbour");
        RawHttp2Stream neighbourCopy = x.take();
        RawHttp2Stream call = client.open("POST /");
        RawHttp2Stream copy = x.take().headers(":status: 200");
        call.next();

        (fromClient ? call : copy).lastHeaders("large: " + "x".repeat(90_000));

        assertThat(call.awaitReset()).isNotEqualTo(Http2Error.NO_ERROR);
        neighbourCopy.respond(200, "unharmed");
        assertThat(neighbour.read().body()).isEqualTo("unharmed");
    }

    @Test
    void aMalformedRequestIsNeverForwardedAndFailsOnlyItsStream() throws Exception {
        a.answering(200, "served");
        startOn(List.of(a.url()), DEFAULTS);
        RawHttp2Connection client = http2Client();
        List<RawHttp2Stream> calls = List.of(
                client.request("GET /", "note: a\r\nx-added: 1"),
                client.request("GET /", "note: a\rb"),
                client.request("GET /", "note: a\nb"),
                client.request("GET /", "note: a\0b"),
                client.request("GET /", "no\nte: a"),
                client.request("GET /a HTTP/1.1\r\nx-added: 1"),
                client.request("GET /", "host: other"),
                client.request("GET /", "transfer-encoding: chunked"),
                client.request("GET /", "content-length: 5"),
                client.open("GET /", "content-length: 5").lastData("abc"),
                client.open("GET /", "content-length: 1").lastData("abc"));

        for (RawHttp2Stream call : calls) {
            RawHttp2Frame answer = call.next();
            assertThat(answer.error() == Http2Error.PROTOCOL_ERROR || "400".equals(answer.get(":status")))
                    .as("request %d got %s", calls.indexOf(call), answer)
                    .isTrue();
        }
        assertThat(client.request("GET /").read().body()).isEqualTo("served");
        assertThat(a.requests).hasValue(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"note: a\r\nx-added: 1", "note: a\0b", "content-length: 9"})
    void aMalformedResponseNeverReachesAnHttp1ClientAsAWholeOne(String field) throws Exception {
        x.script = stream -> stream.headers(":status: 200", field).lastData("abc");
        startOnX();

        String received = client().request("GET /", "Connection: close").rest();

        assertThat(received).doesNotContain("note").matches("(?is)HTTP/1.1 502.*|HTTP/1.1 200.*length: 9.*\r\n(abc)?|");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aStalledReaderHoldsBackItsOwnWriterAndNoNeighbour(boolean download) throws Exception {
        sampleBuffers();
        startOnX();
        RawHttp2Connection client = http2Client();
        RawHttp2Stream call = client.open("POST /");
        RawHttp2Stream copy = x.take().headers(":status: 200");
        RawHttp2Stream reader = (download ? call : copy).setStalled(true);

        FutureTask<?> writing = pourUntilHeldBack(download ? copy : call);

        x.script = stream -> stream.respond(200, stream.read().body());
        String large = "n".repeat(2 << 20);
        RawHttp2Stream neighbour = client.open("POST /neighbour").lastData(large);
        assertThat(neighbour.read().body()).hasSameSizeAs(large);
        assertThat(x.connections)
                .filteredOn(connection -> !connection.hasEnded())
                .containsExactly(copy.connection);
        assertThat(reader.setStalled(false).read().body()).hasSize(POURED_BYTES);
        writing.get(30, SECONDS);
    }

    /** Starts to write a large body, and returns once flow control has stopped it. Only bounded buffers may have filled. */
    private static FutureTask<?> pourUntilHeldBack(RawHttp2Stream writer) {
        String block = "x".repeat(1 << 14);
        AtomicLong written = new AtomicLong();
        FutureTask<?> writing = new FutureTask<>(() -> {
            while (written.get() < POURED_BYTES) {
                writer.data(block);
                written.addAndGet(block.length());
            }
            return writer.lastData("");
        });
        new Thread(writing).start();
        AtomicLong before = new AtomicLong();
        eventually()
                .pollInterval(Duration.ofMillis(100))
                .until(() -> written.get() > 0 && before.getAndSet(written.get()) == written.get());
        assertThat(written).hasValueLessThan(2 << 20);
        return writing;
    }
}
