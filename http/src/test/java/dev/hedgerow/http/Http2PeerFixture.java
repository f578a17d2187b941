package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.BufferBudget;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.Http2Settings;
import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Sets the HTTP/2 server or client against a peer that the test drives frame by frame. */
abstract class Http2PeerFixture extends StreamFixture {
    /** The connections that the scripted server has accepted, in order. */
    final List<RawHttp2Connection> accepted = new CopyOnWriteArrayList<>();

    final BlockingQueue<RawHttp2Stream> requests = new LinkedBlockingQueue<>();

    Http2PeerFixture() {
        this(BufferBudget.defaultLimitBytes());
    }

    Http2PeerFixture(long bufferLimitBytes) {
        super(bufferLimitBytes);
        http2 = true;
    }

    /** Connects a scripted client to the server. */
    RawHttp2Connection connect() throws IOException {
        return connect(new Http2Settings());
    }

    RawHttp2Connection connect(Http2Settings settings) throws IOException {
        return closing(RawHttp2Connection.client(new Socket(serverAddress.host(), serverAddress.port()), settings));
    }

    /** Starts a scripted server that begins each connection with these settings, and points the client at it. */
    void startScriptedServer(Http2Settings settings) throws IOException {
        ServerSocket listening = startRawServer();
        Thread acceptor = new Thread(() -> {
            try {
                while (true) {
                    accepted.add(closing(RawHttp2Connection.server(listening.accept(), settings, requests::add)));
                }
            } catch (IOException expected) {
                // The test is over.
            }
        });
        acceptor.setDaemon(true);
        acceptor.start();
    }

    void startScriptedServer() throws IOException {
        startScriptedServer(new Http2Settings());
    }

    /** Asks the client for this many streams in one pass of the loop. */
    List<CompletableFuture<ClientStream>> askFor(int count) {
        return call(() -> Stream.generate(() -> ask(client::openStream))
                .limit(count)
                .collect(Collectors.toCollection(ArrayList::new)));
    }

    /** Sends a GET on the stream. */
    RecordingListener start(ClientStream stream) {
        RecordingListener response = new RecordingListener(breaches);
        run(() -> {
            stream.start(request(HttpMethod.GET, RequestHead.NO_BODY), response);
            stream.end(NO_TRAILERS);
        });
        return response;
    }

    /** Waits for the next request at the scripted server. */
    RawHttp2Stream nextRequest() throws InterruptedException {
        return requireNonNull(requests.poll(30, SECONDS), "no request came");
    }

    /** Waits until the peer has read all that was sent to it so far, and this end all that the peer sent before then. */
    static void roundTrip(RawHttp2Connection connection) throws Exception {
        ping(connection, 42);
    }

    static void ping(RawHttp2Connection connection, long payload) throws Exception {
        connection.sendFrame(
                RawHttp2Frame.Type.PING,
                0,
                0,
                ByteBuffer.allocate(8).putLong(payload).array());
        assertThat(connection.control.next().type()).isEqualTo(RawHttp2Frame.Type.PING);
    }

    /** Fails unless the next request that the server's handler gets is a new one on this connection, and is answered. */
    void assertStillServes(RawHttp2Connection connection) throws Exception {
        RawHttp2Stream stream = connection.request("GET /after");
        Incoming in = take();
        assertThat(in.head().target()).isEqualTo("/after");
        run(() -> respond(in.stream(), HttpResponseStatus.OK, "fine"));
        assertThat(stream.read().body()).isEqualTo("fine");
    }

    /** Fails unless the client's next request goes on this connection, and gets its answer. */
    void assertStillUses(RawHttp2Connection connection) throws Exception {
        Outgoing out = get();
        assertThat(nextRequest().respond(200, "fine").connection).isSameAs(connection);
        assertThat(out.response().awaitBody()).isEqualTo("fine");
    }

    /** Waits until this much time has passed on the loop, whose earlier timers have then run. */
    void awaitLoopTime(long nanos) {
        CompletableFuture<Boolean> passed = new CompletableFuture<>();
        loop.later(() -> passed.complete(true), nanos);
        passed.join();
    }
}
