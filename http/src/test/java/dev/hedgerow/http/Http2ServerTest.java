package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.Loop;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The frames in which the HTTP/2 server takes requests and gives responses, and what it makes of malformed ones. */
class Http2ServerTest extends Http2PeerFixture {
    /** Stands for a reset with PROTOCOL_ERROR where a case gives a status. */
    private static final int RESET = 0;

    private RawHttp2Connection peer;

    @BeforeEach
    void start() throws Exception {
        startServer();
        peer = connect();
    }

    @Test
    void aResponseWithNothingAfterItsHeadIsOneFrame() throws Exception {
        RawHttp2Stream stream = peer.request("POST /a.B/C", "te: trailers");
        Incoming in = take();
        run(() -> {
            in.stream().writeHead(okWith("Grpc-Status", "5"));
            in.stream().end(NO_TRAILERS);
        });

        RawHttp2Frame only = stream.next();
        assertThat(only.endsStream()).isTrue();
        assertThat(only.fields()).containsExactly(":status: 200", "grpc-status: 5");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "body"})
    void trailersPassBothWaysWithOrWithoutABody(String body) throws Exception {
        RawHttp2Stream stream = peer.open("POST /").data(body).lastHeaders("sum: 1", "content-length: 9");
        Incoming in = take();
        assertThat(in.request().awaitBody()).isEqualTo(body);
        assertThat(in.request().end.get().entries()).hasToString("[sum=1]");
        run(() -> {
            in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH));
            in.stream().write(bytes(body));
            in.stream().end(new DefaultHttpHeaders().add("Sum", "2"));
        });

        RawHttp2Stream.Message response = stream.read();
        assertThat(response.body()).isEqualTo(body);
        assertThat(response.trailers()).containsExactly("sum: 2");
    }

    @Test
    void cookiesAreJoinedAndAHostThatAgreesIsTheAuthority() throws Exception {
        peer.request("GET /", "cookie: a=1", "x: y", "cookie: b=2", "host: SERVICE");
        peer.newStream().lastHeaders(":method: GET", ":scheme: http", ":path: /", "host: other");

        RequestHead head = take().head();
        assertThat(head.headers().entries()).hasToString("[x=y, cookie=a=1; b=2]");
        assertThat(head.authority()).isEqualTo("service");
        assertThat(take().head().authority()).isEqualTo("other");
    }

    @Test
    void interimResponsesPrecedeTheHeadAndNoneFollowsIt() throws Exception {
        RawHttp2Stream stream = peer.request("GET /");
        Incoming in = take();
        run(() -> {
            in.stream().sendContinue();
            in.stream().sendEarlyHints(new DefaultHttpHeaders().add("Link", "</a>"));
            in.stream().writeHead(ok(0));
            in.stream().sendEarlyHints(new DefaultHttpHeaders().add("Link", "</late>"));
            in.stream().end(NO_TRAILERS);
        });

        assertThat(stream.next().fields()).containsExactly(":status: 100");
        assertThat(stream.next().fields()).containsExactly(":status: 103", "link: </a>");
        assertThat(stream.next().fields()).containsExactly(":status: 200", "content-length: 0");
    }

    @Test
    void aResponseToHeadKeepsItsLengthAndHasNoBody() throws Exception {
        RawHttp2Stream stream = peer.request("HEAD /");
        Incoming in = take();
        run(() -> respond(in.stream(), HttpResponseStatus.OK, "body"));

        RawHttp2Frame only = stream.next();
        assertThat(only.endsStream()).isTrue();
        assertThat(only.get("content-length")).isEqualTo("4");
    }

    @ParameterizedTest
    @EnumSource(names = {"NO_ERROR", "CANCEL", "INTERNAL_ERROR"})
    void aClientsResetIsNeverAnEndOrAHalfClose(Http2Error code) throws Exception {
        RawHttp2Stream uploading = peer.open("POST /").data("part");
        RawHttp2Stream waiting = peer.request("GET /");
        uploading.reset(code);
        waiting.reset(code);

        RecordingListener upload = take().request();
        RecordingListener wait = take().request();
        assertThat(upload.awaitReset().resetCode()).isEqualTo(code);
        assertThat(wait.awaitReset().resetCode()).isEqualTo(code);
        assertThat(upload.end).isNotDone();
        assertThat(wait.inputClosed).isNotDone();
    }

    @Test
    void aClientThatLeavesResetsItsStreams() throws Exception {
        peer.request("GET /");
        Incoming in = take();
        peer.close();

        assertThat(in.request().awaitReset().resetCode()).isNull();
        eventually().until(() -> serverConnections == 0);
    }

    @Test
    void anUploadIsStoppedWithNoErrorOnlyAfterTheLastByteOfAnEarlyResponse() throws Exception {
        RawHttp2Stream stream = peer.open("POST /").setStalled(true).data("part");
        Incoming in = take();
        String body = "x".repeat(200_000);
        run(() -> respond(in.stream(), HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE, body));
        roundTrip(peer);
        stream.data("more").setStalled(false);

        assertThat(stream.read().body()).isEqualTo(body);
        assertThat(stream.next().error()).isEqualTo(Http2Error.NO_ERROR);
        stream.data("late");
        assertStillServes(peer);
        assertThat(stream.hasNext())
                .as("late data is not answered with another reset")
                .isFalse();
    }

    static Stream<Arguments> malformedHeads() {
        return Stream.of(
                withField(RESET, "x: a\rb"),
                withField(RESET, "x: a\nb"),
                withField(RESET, "x: a\0b"),
                withField(RESET, "a b: c"),
                withField(RESET, "Upper: c"),
                withField(RESET, "connection: close"),
                withField(RESET, "keep-alive: 5"),
                withField(RESET, "upgrade: websocket"),
                withField(RESET, "transfer-encoding: chunked"),
                withField(RESET, "te: gzip"),
                withField(RESET, "content-length: x"),
                withField(RESET, "content-length: -1"),
                withField(RESET, "content-length: 1, 2"),
                withField(RESET, ":path: /twice"),
                withField(RESET, ":status: 200"),
                withField(RESET, ":unknown: 1"),
                withField(400, "host: other"),
                withField(501, ":protocol: websocket"),
                withField(431, "x: " + "y".repeat(Http1Syntax.MAX_HEADER_BYTES)),
                withField(431, "x: " + "y".repeat(500_000)),
                withField(RESET, "x: " + "y".repeat(Http2Codec.MAX_HEADER_LIST_BYTES)),
                Arguments.of(RESET, List.of(":method: POST", ":scheme: http", "x: y", ":path: /")),
                Arguments.of(RESET, List.of(":method: POST", ":scheme: http")),
                Arguments.of(RESET, List.of(":scheme: http", ":path: /")),
                Arguments.of(RESET, List.of(":method: POST", ":path: /")),
                Arguments.of(501, List.of(":method: CONNECT", ":authority: a:443")),
                withLine(RESET, "POST", "", "a"),
                withLine(RESET, "POST", "/ HTTP/1.1\r\nx: y", "a"),
                withLine(400, "POST", "/a b", "a"),
                withLine(400, "POST", "/a\tb", "a"),
                withLine(400, "POST", "http://other/", "a"),
                withLine(400, "POST", "*", "a"),
                withLine(414, "POST", "/" + "a".repeat(Http1Syntax.MAX_LINE_BYTES), "a"),
                withLine(400, "GET /other", "/", "a"),
                withLine(400, "GET ", "/", "a"),
                withLine(400, "POST", "/", "a b"),
                withLine(400, "POST", "/", "user@a"));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("malformedHeads")
    void aMalformedHeadIsNeverPassedOnAndFailsOnlyItsStream(int status, List<String> fields) throws Exception {
        RawHttp2Stream stream =
                peer.newStream().headers(fields.toArray(String[]::new)).lastData("body");

        if (status == RESET) {
            assertThat(stream.next().error()).isEqualTo(Http2Error.PROTOCOL_ERROR);
        } else {
            assertThat(stream.read().status()).isEqualTo(status);
        }
        assertStillServes(peer);
    }

    @Test
    void theLongestPathAndHeadersPass() throws Exception {
        String path = "/" + "a".repeat(Http1Syntax.MAX_LINE_BYTES - 1);
        peer.request("GET " + path, "x: " + "y".repeat(Http1Syntax.MAX_HEADER_BYTES - "x: \r\n".length()));

        assertThat(take().head().target()).isEqualTo(path);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "abc", "abcde"})
    void aBodyOfTheWrongLengthNeverEnds(String body) throws Exception {
        RawHttp2Stream stream = peer.open("POST /", "content-length: 4").lastData(body);

        RecordingListener request = take().request();
        assertThat(request.awaitReset().detail()).isEqualTo("its body does not have its stated length");
        assertThat(request.end).isNotDone();
        assertThat(request.bodySoFar()).isEmpty();
        assertThat(stream.awaitReset()).isEqualTo(Http2Error.PROTOCOL_ERROR);
        assertStillServes(peer);
    }

    static Stream<String> badTrailers() {
        return Stream.of("x: " + "y".repeat(100_000), "x: a\r\nb: c", ":path: /");
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("badTrailers")
    void badTrailersFailOnlyTheirStream(String trailer) throws Exception {
        RawHttp2Stream stream = peer.open("POST /").lastHeaders(trailer);

        RecordingListener request = take().request();
        assertThat(request.awaitReset().cause()).isEqualTo(StreamFailure.Cause.MALFORMED);
        assertThat(request.end).isNotDone();
        assertThat(stream.awaitReset()).isEqualTo(Http2Error.PROTOCOL_ERROR);
        assertStillServes(peer);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void fieldsOverTheClientsLimitFailOnlyTheirStream(boolean inTrailers) throws Exception {
        RawHttp2Connection strict = connect(new Http2Settings().maxHeaderListSize(1000));
        RawHttp2Stream stream = strict.request("GET /");
        Incoming in = take();
        ResponseHead large = okWith("x", "y".repeat(1000));
        run(() -> {
            in.stream().writeHead(inTrailers ? ok(ResponseHead.UNKNOWN_LENGTH) : large);
            in.stream().write(bytes("body"));
            in.stream().end(inTrailers ? large.headers() : NO_TRAILERS);
        });

        assertThat(stream.awaitReset()).isEqualTo(Http2Error.INTERNAL_ERROR);
        assertThat(in.request().awaitReset().detail()).contains("limit");
        assertStillServes(strict);
    }

    @Test
    void anErrorOfTheConnectionIsAnsweredWithGoAway() throws Exception {
        peer.request("GET /");
        Incoming in = take();
        peer.sendFrame(RawHttp2Frame.Type.DATA, 0, 0, new byte[1]);

        assertThat(peer.control.next().error()).isEqualTo(Http2Error.PROTOCOL_ERROR);
        assertThat(in.request().awaitReset().cause()).isEqualTo(StreamFailure.Cause.MALFORMED);
        eventually().until(peer::hasEnded);
    }

    @Test
    void responsesOfOnePassOfTheLoopShareAFlush() throws Exception {
        AtomicInteger flushesWithBytes = new AtomicInteger();
        Loop.Listening counted = loop.listen(
                Address.parse("127.0.0.1:0"),
                new Loop.Sockets(Http1Syntax.WATER_MARKS, true),
                channel -> channel.pipeline()
                        .addLast(new ChannelOutboundHandlerAdapter() {
                            @Override
                            public void flush(ChannelHandlerContext context) {
                                flushesWithBytes.addAndGet(BufferBudget.heldBy(channel) > 0 ? 1 : 0);
                                context.flush();
                            }
                        })
                        .addLast(new Http2ServerConnection(
                                streamServer, channel, new AcceptedConnection(channel, "http"))));
        serverAddress = counted.address();
        RawHttp2Connection watched = connect();
        List<RawHttp2Stream> sent = new ArrayList<>();
        List<Incoming> taken = new ArrayList<>();
        for (int index = 0; index < 20; index++) {
            sent.add(watched.request("GET /"));
            taken.add(take());
        }
        run(() -> {
            flushesWithBytes.set(0);
            taken.forEach(in -> respond(in.stream(), HttpResponseStatus.OK, "body"));
        });

        for (RawHttp2Stream stream : sent) {
            assertThat(stream.read().body()).isEqualTo("body");
        }
        assertThat(flushesWithBytes).hasValue(1);
    }

    private static ResponseHead okWith(String name, String value) {
        ResponseHead head = ok(ResponseHead.UNKNOWN_LENGTH);
        head.headers().add(name, value);
        return head;
    }

    private static Arguments withField(int status, String field) {
        return Arguments.of(status, List.of(":method: POST", ":scheme: http", ":authority: a", ":path: /", field));
    }

    private static Arguments withLine(int status, String method, String path, String authority) {
        return Arguments.of(
                status, List.of(":method: " + method, ":scheme: http", ":authority: " + authority, ":path: " + path));
    }
}
