package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpMethod.GET;
import static io.netty.handler.codec.http.HttpMethod.POST;
import static io.netty.handler.codec.http.HttpResponseStatus.OK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.hedgerow.testing.Certificates;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Tls;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What each end of a stream sees of the other, with the server and the client talking to each other. */
class HttpStreamTest extends StreamFixture {
    private static final String BLOCK = "0123456789abcdef".repeat(16 << 10);

    private record Tunnel(
            TunnelStream clientEnd, RecordingListener atClient, TunnelStream serverEnd, RecordingListener atServer) {}

    @ParameterizedTest
    @CsvSource({"http, false", "http, true", "https, true"})
    void headsBodiesAndTrailersArriveAsTheyWereSent(String scheme, boolean chunked, @TempDir Path folder)
            throws Exception {
        if (scheme.equals("https")) {
            Path cert = Certificates.issue(folder).resolve("cert.pem");
            access = Access.OPEN
                    .withIdentity(Tls.Identity.read(cert, folder.resolve("key.pem")))
                    .withTrust(Tls.Trust.read(cert));
        }
        startServer();
        HttpHeaders fields = new DefaultHttpHeaders().add("Name", "caf\u00e9").add("Name", "two");
        long requestLength = chunked ? RequestHead.UNKNOWN_LENGTH : 4;
        Outgoing out = send(new RequestHead(POST, "/path?query", "service", fields, requestLength));
        run(() -> writeBody(out.stream(), "ping"));

        Incoming in = take();
        assertThat(in.request().awaitBody()).isEqualTo("ping");
        assertThat(in.request().end.join().get("Trailer-Of")).isEqualTo(chunked ? "ping" : null);
        assertThat(in.head())
                .extracting("method", "target", "authority", "bodyLength", "version")
                .containsExactly(POST, "/path?query", "service", requestLength, "1.1");
        assertThat(in.head().headers().getAll("Name")).containsExactly("caf\u00e9", "two");
        assertThat(call(in.stream()::scheme)).isEqualTo(scheme);
        assertThat(call(in.stream()::peerAddress)).isEqualTo("127.0.0.1");

        long responseLength = chunked ? ResponseHead.UNKNOWN_LENGTH : 4;
        run(() -> {
            in.stream().sendContinue();
            in.stream().writeHead(new ResponseHead(HttpResponseStatus.CREATED, fields, responseLength));
            writeBody(in.stream(), "pong");
        });
        assertThat(out.response().awaitBody()).isEqualTo("pong");
        assertThat(out.response().end.join().get("Trailer-Of")).isEqualTo(chunked ? "pong" : null);
        ResponseHead head = out.response().awaitHead();
        assertThat(head.code()).isEqualTo(201);
        assertThat(head.contentLength()).isEqualTo(responseLength);
        assertThat(head.headers().getAll("Name")).containsExactly("caf\u00e9", "two");
    }

    @Test
    void bothBodiesFlowAtOnce() throws Exception {
        startServer();
        Outgoing out = send(request(POST, RequestHead.UNKNOWN_LENGTH));
        Incoming in = take();
        run(() -> in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH)));
        pass("down", in.stream(), out.response());
        pass("up", out.stream(), in.request());

        run(() -> out.stream().end(NO_TRAILERS));
        assertThat(in.request().awaitBody()).isEqualTo("up");
        run(() -> in.stream().end(NO_TRAILERS));
        assertThat(out.response().awaitBody()).isEqualTo("down");
    }

    @Test
    void aServerThatPausesHoldsUpTheUploadAndLosesNothing() throws Exception {
        startServer();
        Outgoing out = send(request(POST, RequestHead.UNKNOWN_LENGTH));
        Incoming in = take();
        assertBackPressure(out.stream(), out.response(), in.stream(), in.request());
    }

    @Test
    void aClientThatPausesHoldsUpTheDownloadAndLosesNothing() throws Exception {
        startServer();
        Outgoing out = get();
        Incoming in = take();
        run(() -> in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH)));
        assertBackPressure(in.stream(), in.request(), out.stream(), out.response());
    }

    @Test
    void aPauseEndsWithItsStream() throws Exception {
        startServer();
        ClientStream stream = openStream();
        RecordingListener pausing = new RecordingListener(breaches) {
            @Override
            public void onHead(ResponseHead head) {
                stream.setPaused(true);
            }
        };
        run(() -> {
            stream.start(request(GET, RequestHead.NO_BODY), pausing);
            stream.end(NO_TRAILERS);
        });
        Incoming in = take();
        run(() -> {
            in.stream().setPaused(true);
            respond(in.stream(), OK, "");
        });
        pausing.awaitBody();

        Outgoing next = get();
        answer(take(), "next");
        assertThat(next.response().awaitBody()).isEqualTo("next");
        assertThat(clientConnections()).isOne();
    }

    @ParameterizedTest
    @ValueSource(longs = {9, ResponseHead.UNKNOWN_LENGTH})
    void aResponseThatIsResetNeverEnds(long length) throws Exception {
        startServer();
        Outgoing out = get();
        Incoming in = take();
        run(() -> {
            in.stream().writeHead(ok(length));
            in.stream().write(bytes("part"));
            in.stream().reset();
        });

        assertThat(out.response().awaitReset().stale()).isFalse();
        assertThat(out.response().end).isNotDone();
        awaitNoConnections();
        assertThat(in.request().reset).as("the side that resets hears nothing").isNotDone();
    }

    @ParameterizedTest
    @ValueSource(longs = {9, RequestHead.UNKNOWN_LENGTH})
    void anUploadThatIsResetNeverEnds(long length) throws Exception {
        startServer();
        Outgoing out = send(request(POST, length));
        Incoming in = take();
        pass("part", out.stream(), in.request());
        run(out.stream()::reset);

        in.request().awaitReset();
        assertThat(in.request().end).isNotDone();
        awaitNoConnections();
        assertThat(out.response().reset)
                .as("the side that resets hears nothing")
                .isNotDone();
    }

    @Test
    void anAbortReachesAServerThatHasTheWholeRequest() throws Exception {
        startServer();
        Outgoing out = get();
        Incoming in = take();
        run(out.stream()::abort);

        assertThat(in.request().awaitReset().cause()).isEqualTo(StreamFailure.Cause.CLOSED);
        awaitNoConnections();
    }

    @Test
    void aRefusalResetsTheListenerAndAnswersTheClient() throws Exception {
        startServer();
        Outgoing out = send(request(POST, 9));
        Incoming in = take();
        run(() -> in.stream()
                .refuse(new RefusedRequestException(HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE, "too much")));

        assertThat(in.request().awaitReset().detail()).isEqualTo("too much");
        assertThat(out.response().awaitBody()).isEqualTo("too much");
        assertThat(out.response().awaitHead().code()).isEqualTo(413);
        awaitNoConnections();
    }

    @Test
    void aRefusalAfterTheHeadBreaksTheResponse() throws Exception {
        startServer();
        Outgoing out = send(request(POST, 9));
        Incoming in = take();
        run(() -> {
            in.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH));
            in.stream().refuse(new RefusedRequestException(HttpResponseStatus.BAD_REQUEST, "too late"));
        });

        out.response().awaitReset();
        assertThat(out.response().awaitHead().code()).isEqualTo(200);
        assertThat(out.response().bodySoFar()).isEmpty();
    }

    @Test
    void lateCallsOnFinishedStreamsCannotTouchTheNextRequest() throws Exception {
        startServer();
        Outgoing oldOut = send(request(POST, RequestHead.UNKNOWN_LENGTH));
        run(() -> oldOut.stream().end(NO_TRAILERS));
        Incoming oldIn = take();
        answer(oldIn, "old");
        oldOut.response().awaitBody();
        Outgoing out = send(request(POST, RequestHead.UNKNOWN_LENGTH));
        Incoming in = take();

        run(() -> {
            oldIn.stream().sendContinue();
            oldIn.stream().writeHead(ok(0));
            oldIn.stream().refuse(new RefusedRequestException(HttpResponseStatus.BAD_REQUEST, "late"));
            assertThatIllegalStateException().isThrownBy(oldIn.stream()::upgrade);
            assertIgnoresCalls(oldIn.stream());

            oldOut.stream().release();
            oldOut.stream().abort();
            assertThatIllegalStateException().isThrownBy(oldOut.stream()::upgrade);
            assertThatIllegalStateException().isThrownBy(() -> oldOut.stream().start(in.head(), oldOut.response()));
            assertIgnoresCalls(oldOut.stream());

            writeBody(out.stream(), "request");
        });
        assertThat(in.request().awaitBody()).isEqualTo("request");
        answer(in, "response");
        assertThat(out.response().awaitBody()).isEqualTo("response");
        assertThat(clientConnections()).isOne();
        assertThat(serverConnections).isOne();
    }

    @Test
    void aTunnelCarriesTheBytesThatCameWithTheSwitchAndStaysOpenAfterAHalfClose() throws Exception {
        Tunnel tunnel = openTunnel("hello ");
        pass("up", tunnel.clientEnd, tunnel.atServer);
        run(() -> tunnel.clientEnd.end(NO_TRAILERS));
        assertThat(tunnel.atServer.awaitBody()).isEqualTo("up");

        pass("down", tunnel.serverEnd, tunnel.atClient);
        assertThat(tunnel.atClient.bodySoFar()).isEqualTo("hello down");
        run(tunnel.serverEnd::reset);
        awaitNoConnections();
    }

    @Test
    void aTunnelThatPausesHoldsUpItsPeerAndLosesNothing() throws Exception {
        Tunnel tunnel = openTunnel("");
        assertBackPressure(tunnel.clientEnd, tunnel.atClient, tunnel.serverEnd, tunnel.atServer);
    }

    @Test
    void aTunnelThatIsResetSendsWhatWasWrittenBeforeAndNothingElse() throws Exception {
        Tunnel tunnel = openTunnel("");
        run(() -> tunnel.clientEnd.setPaused(true));
        int blocks = writeUntilBlocked(tunnel.serverEnd);
        run(() -> {
            tunnel.serverEnd.reset();
            assertIgnoresCalls(tunnel.serverEnd);
            tunnel.clientEnd.setPaused(false);
        });

        tunnel.atClient.awaitReset();
        assertIsBlocks(tunnel.atClient.bodySoFar(), blocks);
        awaitNoConnections();
        assertThat(tunnel.atServer.reset).isNotDone();
    }

    /** Switches a new connection to a tunnel. The server's greeting leaves in one write with its 101. */
    private Tunnel openTunnel(String greeting) throws Exception {
        startServer();
        RecordingListener atClient = new RecordingListener(breaches);
        RecordingListener atServer = new RecordingListener(breaches);
        CompletableFuture<TunnelStream> clientEnd = new CompletableFuture<>();
        ClientStream stream = openStream();
        run(() -> {
            stream.start(
                    new RequestHead(GET, "/", null, new DefaultHttpHeaders(), RequestHead.NO_BODY, true, ""),
                    new RecordingListener(breaches) {
                        @Override
                        public void onHead(ResponseHead head) {
                            TunnelStream upgraded = stream.upgrade();
                            upgraded.start(atClient);
                            clientEnd.complete(upgraded);
                        }
                    });
            stream.end(NO_TRAILERS);
        });
        Incoming in = take();
        assertThat(in.head().webSocket()).isTrue();
        TunnelStream serverEnd = call(() -> {
            in.stream()
                    .writeHead(new ResponseHead(
                            HttpResponseStatus.SWITCHING_PROTOCOLS,
                            new DefaultHttpHeaders(),
                            ResponseHead.UNKNOWN_LENGTH));
            TunnelStream upgraded = in.stream().upgrade();
            upgraded.start(atServer);
            upgraded.write(bytes(greeting));
            upgraded.flush();
            return upgraded;
        });
        return new Tunnel(clientEnd.get(30, TimeUnit.SECONDS), atClient, serverEnd, atServer);
    }

    /** Pauses the receiver until the sender can write no more, and checks that all arrives once it resumes. */
    private void assertBackPressure(
            HttpStream sender, RecordingListener atSender, HttpStream receiver, RecordingListener atReceiver)
            throws Exception {
        run(() -> receiver.setPaused(true));
        int blocks = writeUntilBlocked(sender);
        assertThat(atReceiver.bodySoFar().length()).isLessThanOrEqualTo(BLOCK.length());

        run(() -> {
            atSender.timesWritable.set(0);
            receiver.setPaused(false);
        });
        eventually().until(() -> atSender.timesWritable.get() > 0 && call(sender::isWritable));
        run(() -> sender.end(NO_TRAILERS));
        assertIsBlocks(atReceiver.awaitBody(), blocks);
    }

    /** Fills the sockets' buffers, and returns how many blocks that took. */
    private int writeUntilBlocked(HttpStream sender) {
        int blocks = 0;
        while (call(sender::isWritable)) {
            run(() -> {
                sender.write(bytes(BLOCK));
                sender.flush();
            });
            awaitPoll();
            assertThat(++blocks).as("blocks that a paused peer has taken").isLessThan(400);
        }
        return blocks;
    }

    /** Writes and flushes the text, and waits until it has arrived. */
    private void pass(String text, HttpStream sender, RecordingListener atReceiver) {
        run(() -> {
            sender.write(bytes(text));
            sender.flush();
        });
        eventually().until(() -> atReceiver.bodySoFar().endsWith(text));
    }

    private void answer(Incoming in, String body) throws Exception {
        in.request().awaitBody();
        run(() -> respond(in.stream(), OK, body));
    }

    private void awaitNoConnections() {
        eventually().until(() -> serverConnections == 0 && clientConnections() == 0);
    }

    /** Writes a whole body in parts, one of which is empty, and ends it with a trailer that repeats it. */
    private static void writeBody(HttpStream stream, String body) {
        stream.write(bytes(body.substring(0, 1)));
        stream.write(bytes(""));
        stream.write(bytes(body.substring(1)));
        stream.end(new DefaultHttpHeaders().add("Trailer-Of", body));
    }

    /** Makes every call that all streams have. The caller must check that none had an effect. */
    private static void assertIgnoresCalls(HttpStream over) {
        ByteBuf late = bytes("late");
        over.write(late);
        assertThat(late.refCnt()).isZero();
        assertThat(over.isWritable()).isFalse();
        over.flush();
        over.setPaused(true);
        over.end(NO_TRAILERS);
        over.reset();
    }

    /** Compares without printing megabytes if the two differ. */
    private static void assertIsBlocks(String received, int blocks) {
        assertThat(received.length()).isEqualTo(blocks * BLOCK.length());
        assertThat(received.equals(BLOCK.repeat(blocks))).isTrue();
    }
}
