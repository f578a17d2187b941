package dev.hedgerow.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.Http2CodecUtil;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2FrameTypes;
import io.netty.handler.codec.http2.Http2Settings;
import java.io.OutputStream;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Checks that the frames which bypass Netty's writer and its stream channels keep the rules that those would have kept. */
class Http2SmallFramesTest extends Http2PeerFixture {
    private static final String LARGE = "x".repeat(Http2FrameBatcher.MAX_FRAME_BYTES + 1);

    @Test
    void smallFramesStopAtTheStreamsWindow() throws Exception {
        startServer();
        RawHttp2Connection peer = connect(new Http2Settings().initialWindowSize(10));
        RawHttp2Stream stream = peer.request("GET /").setStalled(true);
        Incoming in = take();
        run(() -> {
            in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH));
            say(in.stream(), "abcdefg");
            say(in.stream(), "hijklmn");
            in.stream().end(new DefaultHttpHeaders().add("Sum", "1"));
        });
        roundTrip(peer);

        assertThat(stream.next().fields()).containsExactly(":status: 200");
        assertThat(stream.next().payload()).isEqualTo("abcdefg");
        assertThat(stream.next().payload()).isEqualTo("hij");
        assertThat(stream.hasNext()).isFalse();
    }

    @Test
    void smallAndLargeFramesKeepTheirOrderAndShareOneTableOfFields() throws Exception {
        startServer();
        RawHttp2Connection peer = connect();
        RawHttp2Stream stream = peer.request("GET /");
        Incoming in = take();
        run(() -> {
            in.stream().sendEarlyHints(new DefaultHttpHeaders().add("Link", "</a>"));
            in.stream()
                    .sendEarlyHints(new DefaultHttpHeaders().add("Link", LARGE).add("Link", "</b>"));
            in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH));
            say(in.stream(), "first");
            say(in.stream(), LARGE);
            say(in.stream(), "last");
            in.stream().end(new DefaultHttpHeaders().add("Link", "</b>"));
        });

        assertThat(stream.next().fields()).containsExactly(":status: 103", "link: </a>");
        assertThat(stream.next().fields()).containsExactly(":status: 103", "link: " + LARGE, "link: </b>");
        RawHttp2Stream.Message response = stream.read();
        assertThat(response.body()).isEqualTo("first" + LARGE + "last");
        assertThat(response.trailers()).containsExactly("link: </b>");
    }

    @Test
    void manySmallResponsesShareTheConnectionsWindow() throws Exception {
        startServer();
        RawHttp2Connection peer = connect();
        String body = "y".repeat(Http2FrameBatcher.MAX_FRAME_BYTES);
        peer.control.setStalled(true);
        // Together they are several times the window, so some must wait for it.
        RawHttp2Stream[] streams = new RawHttp2Stream[64];
        Incoming[] arrived = new Incoming[streams.length];
        for (int index = 0; index < streams.length; index++) {
            streams[index] = peer.request("GET /");
            arrived[index] = take();
        }
        run(() -> {
            for (Incoming in : arrived) {
                respond(in.stream(), HttpResponseStatus.OK, body);
            }
        });
        awaitPoll();
        roundTrip(peer);

        List<RawHttp2Frame> heads = new ArrayList<>();
        List<String> beginnings = new ArrayList<>();
        for (RawHttp2Stream stream : streams) {
            heads.add(stream.next());
            beginnings.add(stream.hasNext() ? stream.next().payload() : "");
        }
        assertThat(String.join("", beginnings)).hasSize(Http2CodecUtil.DEFAULT_WINDOW_SIZE);

        peer.control.setStalled(false);
        for (int index = 0; index < streams.length; index++) {
            String beginning = beginnings.get(index);
            String rest = beginning.equals(body)
                    ? ""
                    : streams[index].body(heads.get(index)).body();
            assertThat(beginning + rest).isEqualTo(body);
        }
    }

    @Test
    void aFloodOfPingsWhoseAnswersAreNotReadEndsItsConnectionAlone() throws Exception {
        startServer();
        RawHttp2Connection honest = connect();
        assertStillServes(honest);
        Socket flooding = closing(new Socket());
        flooding.setReceiveBufferSize(4096);
        flooding.connect(serverAddress.resolve());
        OutputStream out = flooding.getOutputStream();
        out.write(Http2PrefaceDetector.PREFACE.getBytes(ISO_8859_1));
        out.write(ByteBuffer.allocate(9).putInt(Http2FrameTypes.SETTINGS).array());
        ByteBuffer pings = ByteBuffer.allocate(17 * 1000);
        while (pings.hasRemaining()) {
            pings.putInt(8 << 8 | Http2FrameTypes.PING).put((byte) 0).putInt(0).putLong(0);
        }

        assertThatIOException().isThrownBy(() -> {
            for (int sent = 0; sent < 2000; sent++) {
                out.write(pings.array());
            }
        });
        assertThat(loop.buffers().shedCount()).isZero();
        assertStillServes(honest);
    }

    @Test
    void aListenerThatThrowsBreaksOnlyItsStream() throws Exception {
        startScriptedServer();
        ClientStream stream = askFor(1).get(0).get(30, SECONDS);
        CompletableFuture<StreamFailure> broken = new CompletableFuture<>();
        run(() -> {
            stream.start(request(HttpMethod.GET, RequestHead.NO_BODY), new ResponseListener() {
                @Override
                public void onHead(ResponseHead head) {
                    throw new IllegalStateException("a fault of the listener");
                }

                @Override
                public void onData(ByteBuf data) {
                    data.release();
                }

                @Override
                public void onEnd(HttpHeaders trailers) {}

                @Override
                public void onReset(StreamFailure failure) {
                    broken.complete(failure);
                }
            });
            stream.end(NO_TRAILERS);
        });
        RawHttp2Stream atServer = nextRequest();
        atServer.read();
        atServer.headers(":status: 200");

        assertThat(broken.get(30, SECONDS).detail()).contains("a fault of the listener");
        assertThat(atServer.awaitReset()).isEqualTo(Http2Error.INTERNAL_ERROR);
        assertStillUses(atServer.connection);
    }

    private static void say(HttpStream stream, String text) {
        stream.write(bytes(text));
        stream.flush();
    }
}
