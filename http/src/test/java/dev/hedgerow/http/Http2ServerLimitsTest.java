package dev.hedgerow.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.Http2Error;
import java.io.IOException;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The HTTP/2 server's limits on connections, streams, resets, time and memory, and its drain. */
class Http2ServerLimitsTest extends Http2PeerFixture {
    private static final long BUFFER_LIMIT_BYTES = 4 << 20;
    private static final long SHORT_TIMEOUT_NANOS = 300 * Nanos.PER_MILLI;

    Http2ServerLimitsTest() {
        super(BUFFER_LIMIT_BYTES);
    }

    @Test
    void aConnectionCountsOnceAgainstTheLimit() throws Exception {
        maxConnections = 1;
        startServer();
        RawHttp2Connection first = connect();
        assertStillServes(first);

        assertThat(connectRaw(serverAddress).ends()).isTrue();
        assertThat(serverConnections).isOne();
        first.close();
        eventually().until(() -> serverConnections == 0);
        assertStillServes(connect());
    }

    @Test
    void thePrefaceMayFollowAProxyProtocolHeader() throws Exception {
        proxyHeaderBelieved = peer -> true;
        startServer();
        Socket socket = new Socket(serverAddress.host(), serverAddress.port());
        socket.getOutputStream().write("PROXY TCP4 192.0.2.7 192.0.2.1 5000 443\r\n".getBytes(ISO_8859_1));
        closing(RawHttp2Connection.client(socket)).request("GET /");

        assertThat(take().stream().peerAddress()).isEqualTo("192.0.2.7");
    }

    @Test
    void aStreamBeyondTheLimitIsRefusedAndItsBodyIgnored() throws Exception {
        startServer();
        RawHttp2Connection peer = connect();
        RawHttp2Stream first = peer.request("GET /");
        take();
        for (int index = 1; index < Http2Codec.MAX_STREAMS; index++) {
            peer.request("GET /");
            take();
        }

        assertThat(peer.open("POST /").lastData("body").awaitReset()).isEqualTo(Http2Error.REFUSED_STREAM);
        first.reset(Http2Error.CANCEL);
        assertStillServes(peer);
    }

    @Test
    @Tag("slow")
    void tenThousandCancelsAreAdmittedAndLeaveTheWindowWhole() throws Exception {
        startServer();
        RawHttp2Connection peer = connect();
        String data = "x".repeat(1000);
        for (int index = 0; index < 10_000; index++) {
            RawHttp2Stream stream = peer.open("POST /").data(data);
            stream.reset(Http2Error.CANCEL);
            stream.data(data);
        }
        roundTrip(peer);

        // The window is refilled whenever half of it is used, and 20 MB would have used it five times over.
        assertThat(peer.sendWindowBytes()).isGreaterThan(Http2Codec.CONNECTION_WINDOW_BYTES / 2);
        for (int index = 0; index < 10_000; index++) {
            assertThat(take().request().reset).isDone();
        }
        assertStillServes(peer);
    }

    @Test
    @Tag("slow")
    void aFloodOfResetsEndsItsConnectionAlone() throws Exception {
        startServer();
        RawHttp2Connection honest = connect();
        RawHttp2Connection flooding = connect();
        try {
            for (int index = 0; index < 1_000_000 && !flooding.hasEnded(); index++) {
                // Every other stream is malformed, which has the server do the resetting.
                if (index % 2 == 0) {
                    flooding.request("GET /").reset(Http2Error.CANCEL);
                } else {
                    flooding.request("GET /", "connection: close");
                }
            }
        } catch (IOException expected) {
            // The server has closed the connection.
        }

        eventually().until(flooding::hasEnded);
        while (hasArrivals()) {
            take().request().awaitReset();
        }
        assertStillServes(honest);
    }

    @Test
    void aDrainWarnsFirstAndTakesWhatWasOnItsWay() throws Exception {
        startServer();
        RawHttp2Connection peer = connect();
        RawHttp2Stream early = peer.request("GET /early");
        Incoming first = take();
        roundTrip(peer);
        peer.setMute(true);
        run(streamServer::drain);

        RawHttp2Frame warning = peer.control.next();
        RawHttp2Frame ping = peer.control.next();
        RawHttp2Stream racing = peer.request("GET /racing");
        peer.sendFrame(RawHttp2Frame.Type.PING, 1, 0, ping.payload().getBytes(ISO_8859_1));
        RawHttp2Frame last = peer.control.next();
        RawHttp2Stream late = peer.request("GET /late");
        Incoming second = take();

        assertThat(warning.lastStreamId()).isEqualTo(Integer.MAX_VALUE);
        assertThat(warning.error()).isEqualTo(Http2Error.NO_ERROR);
        assertThat(last.lastStreamId()).isEqualTo(racing.id);
        assertThat(late.awaitReset()).isEqualTo(Http2Error.REFUSED_STREAM);
        assertThat(call(streamServer::isDrained)).isFalse();
        run(() -> respond(first.stream(), HttpResponseStatus.OK, "x".repeat(200_000)));
        run(() -> respond(second.stream(), HttpResponseStatus.OK, "two"));
        assertThat(early.read().body()).hasSize(200_000);
        assertThat(racing.read().body()).isEqualTo("two");
        eventually().until(() -> call(streamServer::isDrained));
        assertThat(hasArrivals()).isFalse();
    }

    @Test
    @Tag("slow")
    void aDrainDoesNotWaitLongForAClientThatIsMute() throws Exception {
        startServer();
        RawHttp2Connection peer = connect();
        assertStillServes(peer);
        peer.setMute(true);
        run(streamServer::drain);

        eventually().until(() -> call(streamServer::isDrained));
        assertThat(peer.control.next().lastStreamId()).isEqualTo(Integer.MAX_VALUE);
        assertThat(peer.control.next().type()).isEqualTo(RawHttp2Frame.Type.PING);
        assertThat(peer.control.next().lastStreamId()).isOne();
    }

    @Test
    void anIdleConnectionIsDrained() throws Exception {
        idleTimeoutNanos = SHORT_TIMEOUT_NANOS;
        startServer();
        RawHttp2Connection peer = connect();

        assertThat(peer.control.next().error()).isEqualTo(Http2Error.NO_ERROR);
        eventually().until(() -> serverConnections == 0 && peer.hasEnded());
    }

    @Test
    void headersThatNeverEndCloseTheConnection() throws Exception {
        idleTimeoutNanos = SHORT_TIMEOUT_NANOS;
        startServer();
        RawHttp2Connection peer = connect();
        peer.request("GET /");
        Incoming neighbour = take();
        roundTrip(peer);
        peer.sendFrame(RawHttp2Frame.Type.HEADERS, 0, 3, new byte[] {(byte) 0x82});

        assertThat(peer.control.next().payload()).contains("headers took too long");
        assertThat(neighbour.request().awaitReset().detail()).contains("headers took too long");
    }

    @Test
    void streamsThatStandStillTimeOutUnlessTheyMayIdleOrWaitForTheHandler() throws Exception {
        idleTimeoutNanos = SHORT_TIMEOUT_NANOS;
        startServer();
        RawHttp2Connection peer = connect();
        RawHttp2Stream waiting = peer.request("GET /");
        Incoming unanswered = take();
        RawHttp2Stream watch = peer.open("POST /");
        Incoming watched = take();
        run(() -> begin(watched, true, ""));
        RawHttp2Stream upload = peer.open("POST /");
        take();
        RawHttp2Stream download = peer.request("GET /");
        Incoming stopped = take();
        run(() -> begin(stopped, false, "part"));
        RawHttp2Stream unread = peer.request("GET /").setStalled(true);
        Incoming behind = take();
        run(() -> begin(behind, true, "x".repeat(100_000)));

        assertThat(upload.read().status()).isEqualTo(408);
        assertThat(download.awaitReset()).isEqualTo(Http2Error.CANCEL);
        assertThat(unread.awaitReset()).isEqualTo(Http2Error.CANCEL);
        assertThat(stopped.request().awaitReset().detail()).contains("idle timeout");
        run(() -> watched.stream().end(NO_TRAILERS));
        run(() -> respond(unanswered.stream(), HttpResponseStatus.OK, ""));
        assertThat(watch.read().status()).isEqualTo(200);
        assertThat(waiting.read().status()).isEqualTo(200);
    }

    @Test
    void stalledStreamsAreShedOneByOneAtTheBoundOnBuffers() throws Exception {
        startServer();
        RawHttp2Connection peer = connect();
        List<Incoming> stalled = new ArrayList<>();
        for (int index = 0; index < 6; index++) {
            peer.request("GET /").setStalled(true);
            Incoming in = take();
            run(() -> begin(in, false, "x".repeat(1 << 20)));
            stalled.add(in);
        }

        eventually()
                .until(() -> loop.buffers().shedCount() >= 2 && loop.buffers().usedBytes() <= BUFFER_LIMIT_BYTES);
        assertThat(stalled.stream().filter(in -> in.request().reset.isDone())).hasSizeBetween(2, 3);
        assertStillServes(peer);
    }

    private static void begin(Incoming in, boolean mayIdle, String data) {
        if (mayIdle) {
            in.stream().allowIdle();
        }
        in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH));
        in.stream().write(bytes(data));
        in.stream().flush();
    }
}
