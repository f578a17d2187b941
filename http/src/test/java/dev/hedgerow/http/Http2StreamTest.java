package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.testing.Certificates;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Tls;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.Http2Error;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The HTTP/2 client and server against each other, as the users of their streams see them. */
class Http2StreamTest extends StreamFixture {
    private static final String PIECE = "x".repeat(16 << 10);

    @BeforeEach
    void speakHttp2() {
        http2 = true;
    }

    @Test
    void streamsShareAConnectionAndAreAnsweredInAnyOrder() throws Exception {
        startServer();
        List<Outgoing> sent = new ArrayList<>();
        List<Incoming> taken = new ArrayList<>();
        for (int index = 0; index < 50; index++) {
            sent.add(get());
            taken.add(take());
        }
        for (int index = 49; index >= 0; index--) {
            ServerStream stream = taken.get(index).stream();
            String body = "answer " + index;
            run(() -> respond(stream, HttpResponseStatus.OK, body));
            assertThat(sent.get(index).response().awaitBody()).isEqualTo(body);
        }

        assertThat(taken.get(0).head().version()).isEqualTo("2");
        assertThat(taken.get(0).head().bodyLength()).isEqualTo(RequestHead.NO_BODY);
        assertThat(taken.get(0).stream().connection())
                .isSameAs(taken.get(49).stream().connection());
        assertThat(client.isMultiplexed()).isTrue();
        assertThat(clientConnections()).isOne();
    }

    /**
     * The heads alone make the connection unwritable, while bodies wait for the flush. Their size decides whether that
     * happens between two frames or within one.
     */
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4})
    void aBurstInOnePassOfTheLoopKeepsItsFramesWhole(int paddingBytes) throws Exception {
        startServer();
        run(() -> client.multiplexed().setResetLimit(Http2Codec.MAX_STREAMS));
        get();
        take();
        List<RecordingListener> responses = new ArrayList<>();
        run(() -> {
            for (int index = 0; index < 500; index++) {
                ClientStream stream = client.openOnIdleConnection();
                responses.add(new RecordingListener(breaches));
                HttpHeaders fields = new DefaultHttpHeaders().add("x", index + "x".repeat(paddingBytes));
                stream.start(
                        new RequestHead(HttpMethod.POST, "/", null, fields, RequestHead.UNKNOWN_LENGTH),
                        responses.get(index));
                stream.write(bytes("request " + index));
                stream.end(NO_TRAILERS);
            }
        });
        List<Incoming> taken = new ArrayList<>();
        for (int index = 0; index < responses.size(); index++) {
            taken.add(take());
            assertThat(taken.get(index).request().awaitBody()).isEqualTo("request " + index);
        }

        run(() -> taken.forEach(in -> respond(in.stream(), HttpResponseStatus.OK, "answer")));

        for (RecordingListener response : responses) {
            assertThat(response.awaitBody()).isEqualTo("answer");
        }
    }

    @Test
    void bothDirectionsFlowAtOnceAndEndWithTrailers() throws Exception {
        startServer();
        HttpHeaders fields = new DefaultHttpHeaders().add("TE", "trailers").add("Connection", "close");
        Outgoing out = send(new RequestHead(HttpMethod.POST, "/a?b", "host", fields, RequestHead.UNKNOWN_LENGTH));
        Incoming in = take();
        run(() -> {
            in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH));
            in.stream().flush();
        });
        assertThat(out.response().awaitHead().endsStream()).isFalse();
        for (int round = 1; round <= 3; round++) {
            String soFar = "m".repeat(round);
            say(out.stream(), "m");
            eventually().until(() -> in.request().bodySoFar().equals(soFar));
            say(in.stream(), "m");
            eventually().until(() -> out.response().bodySoFar().equals(soFar));
        }
        run(() -> out.stream().end(new DefaultHttpHeaders().add("Sum", "1")));
        in.request().awaitBody();
        run(() -> in.stream().end(new DefaultHttpHeaders().add("grpc-status", "0")));
        out.response().awaitBody();

        assertThat(in.head().target()).isEqualTo("/a?b");
        assertThat(in.head().authority()).isEqualTo("host");
        assertThat(in.head().headers().entries()).hasToString("[te=trailers]");
        assertThat(in.request().end.get().get("sum")).isEqualTo("1");
        assertThat(out.response().end.get().get("grpc-status")).isEqualTo("0");
    }

    @Test
    void aResetCarriesItsCodeAndLeavesTheConnection() throws Exception {
        startServer();
        Outgoing cancelled = get();
        Incoming first = take();
        Outgoing refused = get();
        Incoming second = take();

        run(cancelled.stream()::reset);
        run(() -> second.stream().reset(Http2Error.REFUSED_STREAM));

        assertThat(first.request().awaitReset().resetCode()).isEqualTo(Http2Error.CANCEL);
        assertThat(refused.response().awaitReset().unprocessed()).isTrue();
        assertThat(refused.response().awaitReset().cause()).isEqualTo(StreamFailure.Cause.RESET);
        get();
        assertThat(take().stream().connection()).isSameAs(first.stream().connection());
    }

    @Test
    void pausedReadersStopTheirWritersAndDelayNoNeighbour() throws Exception {
        startServer();
        // Together these streams hold more than the connection's window.
        int stalledStreams = Http2Codec.CONNECTION_WINDOW_BYTES / Http2Codec.STREAM_WINDOW_BYTES + 2;
        List<Outgoing> stalled = new ArrayList<>();
        List<Incoming> writers = new ArrayList<>();
        for (int index = 0; index < stalledStreams; index++) {
            Outgoing out = get();
            run(() -> out.stream().setPaused(true));
            Incoming in = take();
            run(() -> in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH)));
            fillUntilStalled(in.stream(), out.response());
            stalled.add(out);
            writers.add(in);
        }

        Outgoing neighbour = get();
        Incoming in = take();
        run(() -> respond(in.stream(), HttpResponseStatus.OK, PIECE.repeat(64)));
        assertThat(neighbour.response().awaitBody()).hasSize(1 << 20);
        assertThat(stalled.get(0).response().bodySoFar()).hasSize(Http2Codec.STREAM_WINDOW_BYTES);
        assertThat(call(writers.get(0).stream()::isWritable)).isFalse();

        int timesBefore = writers.get(0).request().timesWritable.get();
        run(() -> stalled.get(0).stream().setPaused(false));
        eventually().until(() -> writers.get(0).request().timesWritable.get() > timesBefore);
        assertThat(clientConnections()).isOne();
    }

    @Test
    void aPausedServerStopsAnUploadWhichThenArrivesWhole() throws Exception {
        startServer();
        Outgoing out = send(request(HttpMethod.POST, RequestHead.UNKNOWN_LENGTH));
        Incoming in = take();
        run(() -> in.stream().setPaused(true));

        int written = fillUntilStalled(out.stream(), in.request());
        run(() -> out.stream().end(NO_TRAILERS));
        run(() -> in.stream().setPaused(false));

        assertThat(written).isLessThan(Http2Codec.STREAM_WINDOW_BYTES + (128 << 10));
        assertThat(in.request().awaitBody()).hasSize(written);
    }

    @Test
    void tlsAgreesOnHttp2AndStillServesHttp1(@TempDir Path folder) throws Exception {
        Path certificate = Certificates.issue(folder).resolve("cert.pem");
        access = new Access(
                Tls.Identity.read(certificate, folder.resolve("key.pem")), Tls.Trust.read(certificate), null);
        startServer();
        Outgoing out = get();
        Incoming in = take();
        run(() -> respond(in.stream(), HttpResponseStatus.OK, PIECE.repeat(40)));
        assertThat(out.response().awaitBody()).hasSize(40 * PIECE.length());
        assertThat(in.head().version()).isEqualTo("2");
        assertThat(in.stream().scheme()).isEqualTo("https");

        http2 = false;
        pointClientAt(serverAddress.port());
        get();
        assertThat(take().head().version()).isEqualTo("1.1");
    }

    @Test
    void aStreamStartsOnlyOnce() throws Exception {
        startServer();
        Outgoing out = get();

        assertThatThrownBy(() -> run(() -> out.stream().start(request(HttpMethod.GET, 0), out.response())))
                .hasCauseInstanceOf(IllegalStateException.class);
    }

    private void say(HttpStream stream, String text) {
        run(() -> {
            stream.write(bytes(text));
            stream.flush();
        });
    }

    /** Writes until the paused reader has had its whole window and the writer is held up, and returns how much that was. */
    private int fillUntilStalled(HttpStream writer, RecordingListener reader) {
        AtomicInteger written = new AtomicInteger();
        eventually()
                .until(() -> call(() -> {
                    if (!writer.isWritable()) {
                        return reader.bodySoFar().length() >= Http2Codec.STREAM_WINDOW_BYTES;
                    }
                    while (writer.isWritable()) {
                        writer.write(bytes(PIECE));
                        written.addAndGet(PIECE.length());
                    }
                    writer.flush();
                    return false;
                }));
        return written.get();
    }
}
