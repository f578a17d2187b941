package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Settings;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.ThrowingConsumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The frames in which the HTTP/2 client sends requests, and what it makes of responses. */
class Http2ClientTest extends Http2PeerFixture {
    private static final int SERVER_LIST_BYTES = 8192;

    @BeforeEach
    void start() throws Exception {
        startScriptedServer(new Http2Settings().maxHeaderListSize(SERVER_LIST_BYTES));
    }

    @Test
    void aRequestWithoutABodyIsOneFrameWithOnlyWhatHttp2Allows() throws Exception {
        HttpHeaders fields = new DefaultHttpHeaders()
                .add("X-Name", "caf\u00e9 ")
                .add("Connection", "close")
                .add("Keep-Alive", "5")
                .add("TE", "gzip, trailers");
        send(new RequestHead(HttpMethod.GET, "/a?b", "host", fields, RequestHead.NO_BODY));

        RawHttp2Frame only = nextRequest().next();
        assertThat(only.endsStream()).isTrue();
        assertThat(only.fields())
                .containsExactly(
                        ":method: GET",
                        ":scheme: http",
                        ":authority: host",
                        ":path: /a?b",
                        "x-name: caf\u00e9",
                        "te: trailers");
    }

    @Test
    void aSmallBodyAndItsEndShareOneFrame() throws Exception {
        ClientStream stream = openStream();
        run(() -> {
            stream.start(request(HttpMethod.POST, 4), new RecordingListener(breaches));
            stream.write(bytes("ab"));
            stream.write(bytes("cd"));
            stream.end(NO_TRAILERS);
        });

        RawHttp2Stream request = nextRequest();
        assertThat(request.next().get("content-length")).isEqualTo("4");
        assertThat(request.next()).isEqualTo(new RawHttp2Frame(RawHttp2Frame.Type.DATA, true, "abcd", List.of()));
    }

    @Test
    void aResponseOfOneFrameSaysSo() throws Exception {
        Outgoing out = get();
        nextRequest().lastHeaders(":status: 200", "grpc-status: 5");

        assertThat(out.response().awaitBody()).isEmpty();
        assertThat(out.response().awaitHead().endsStream()).isTrue();
        assertThat(out.response().awaitHead().headers().get("grpc-status")).isEqualTo("5");
        assertThat(out.response().end.get().isEmpty()).isTrue();
    }

    @Test
    void interimResponsesAreToldApartAndAResponseToHeadKeepsItsLength() throws Exception {
        List<Integer> interim = new CopyOnWriteArrayList<>();
        Outgoing out = send(request(HttpMethod.HEAD, RequestHead.NO_BODY), new RecordingListener(breaches) {
            @Override
            public void onInterim(ResponseHead response) {
                interim.add(response.code());
            }
        });
        nextRequest().headers(":status: 100").headers(":status: 103").lastHeaders(":status: 200", "content-length: 7");

        assertThat(out.response().awaitBody()).isEmpty();
        assertThat(out.response().awaitHead().contentLength()).isEqualTo(7);
        assertThat(interim).containsExactly(100, 103);
    }

    @Test
    void aResponseThatAResetFollowsReachesAPausedReaderWhole() throws Exception {
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        run(() -> out.stream().setPaused(true));
        String body = "x".repeat(200_000);
        RawHttp2Stream request = nextRequest();
        request.headers(":status: 200").data(body).lastHeaders("sum: 1").reset(Http2Error.NO_ERROR);

        assertThat(out.response().awaitBody()).isEqualTo(body);
        assertThat(out.response().end.get().get("sum")).isEqualTo("1");
        assertStillUses(request.connection);
        assertThat(out.response().reset).isNotDone();
    }

    @Test
    void aResetWithNoErrorDoesNotEndAResponse() throws Exception {
        Outgoing out = get();
        nextRequest().headers(":status: 200").data("half").reset(Http2Error.NO_ERROR);

        assertThat(out.response().awaitReset().resetCode()).isEqualTo(Http2Error.NO_ERROR);
        assertThat(out.response().awaitReset().unprocessed()).isFalse();
        assertThat(out.response().end).isNotDone();
    }

    @Test
    void anUploadThatAWholeResponseOvertakesIsCancelledAndNotEnded() throws Exception {
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        RawHttp2Stream request = nextRequest().respond(413, "too large");

        assertThat(out.response().awaitBody()).isEqualTo("too large");
        assertThat(request.awaitReset()).isEqualTo(Http2Error.CANCEL);
    }

    @Test
    void dataThatWasInFlightGetsNoSecondResetAndLeavesTheWindowWhole() throws Exception {
        Outgoing neighbour = get();
        RawHttp2Stream kept = nextRequest();
        String data = "x".repeat(100_000);
        for (int index = 0; index < 100; index++) {
            Outgoing out = get();
            RawHttp2Stream request = nextRequest();
            request.next();
            run(out.stream()::reset);
            assertThat(request.next().error()).isEqualTo(Http2Error.CANCEL);
            request.headers(":status: 200").data(data).lastHeaders("sum: 1");
            roundTrip(request.connection);
            assertThat(request.hasNext()).isFalse();
        }

        assertThat(kept.connection.sendWindowBytes()).isGreaterThan(Http2Codec.CONNECTION_WINDOW_BYTES / 2);
        kept.respond(200, data);
        assertThat(neighbour.response().awaitBody()).isEqualTo(data);
    }

    static Stream<Named<ThrowingConsumer<RawHttp2Stream>>> malformedResponses() {
        String large = "x: " + "y".repeat(100_000);
        return Stream.of(
                Named.of("no status", stream -> stream.lastHeaders("x: y")),
                Named.of("a status of letters", stream -> stream.lastHeaders(":status: +20")),
                Named.of("a long status", stream -> stream.lastHeaders(":status: 2000")),
                Named.of("a switch of protocols", stream -> stream.headers(":status: 101")),
                Named.of("an interim end", stream -> stream.lastHeaders(":status: 103")),
                Named.of("data first", stream -> stream.lastData("body")),
                Named.of("a line feed", stream -> stream.lastHeaders(":status: 200", "x: a\nb")),
                Named.of("a coding", stream -> stream.lastHeaders(":status: 200", "transfer-encoding: chunked")),
                Named.of("no body", stream -> stream.lastHeaders(":status: 200", "content-length: 4")),
                Named.of(
                        "an empty body",
                        stream -> stream.headers(":status: 200", "content-length: 4")
                                .lastData("")),
                Named.of(
                        "a short body",
                        stream -> stream.headers(":status: 200", "content-length: 4")
                                .lastData("abc")),
                Named.of(
                        "a long body",
                        stream -> stream.headers(":status: 200", "content-length: 2")
                                .data("abc")),
                Named.of("large headers", stream -> stream.lastHeaders(":status: 200", large)),
                Named.of(
                        "large trailers",
                        stream -> stream.headers(":status: 200").lastHeaders(large)));
    }

    @ParameterizedTest
    @MethodSource("malformedResponses")
    void aMalformedResponseFailsOnlyItsStream(ThrowingConsumer<RawHttp2Stream> respond) throws Throwable {
        Outgoing out = get();
        RawHttp2Stream request = nextRequest();
        respond.accept(request);

        assertThat(out.response().awaitReset().cause()).isEqualTo(StreamFailure.Cause.MALFORMED);
        assertThat(out.response().end).isNotDone();
        assertStillUses(request.connection);
    }

    @Test
    void headersOverTheServersLimitAreAnswered431WithoutBeingSent() throws Exception {
        RequestHead head = request(HttpMethod.GET, RequestHead.NO_BODY);
        head.headers().add("x", "y".repeat(SERVER_LIST_BYTES));
        Outgoing out = send(head);

        assertThat(out.response().awaitBody()).isEmpty();
        assertThat(out.response().awaitHead().code()).isEqualTo(431);
        eventually().until(() -> accepted.size() == 1);
        assertStillUses(accepted.get(0));
    }

    @Test
    void trailersOverTheServersLimitFailOnlyTheirStream() throws Exception {
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        RawHttp2Stream request = nextRequest();
        run(() -> out.stream().end(new DefaultHttpHeaders().add("x", "y".repeat(SERVER_LIST_BYTES))));

        assertThat(out.response().awaitReset().detail()).isEqualTo("the trailers are over its limit of 8192 bytes");
        assertThat(request.awaitReset()).isEqualTo(Http2Error.CANCEL);
        assertStillUses(request.connection);
    }
}
