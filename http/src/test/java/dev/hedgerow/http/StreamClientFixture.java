package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpMethod.GET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttpConnection;
import java.net.ServerSocket;
import org.junit.jupiter.api.BeforeEach;

/** A client of a server that the test answers by hand. */
abstract class StreamClientFixture extends StreamFixture {
    ServerSocket server;

    @BeforeEach
    void start() throws Exception {
        server = startRawServer();
    }

    /** Sends a GET on the stream, whose connection it reserves. */
    Outgoing start(ClientStream stream, ReservedConnection reservation) {
        RecordingListener response = new RecordingListener(breaches);
        run(() -> {
            stream.reserveFor(reservation);
            stream.start(request(GET, RequestHead.NO_BODY), response);
            stream.end(NO_TRAILERS);
        });
        return new Outgoing(stream, response);
    }

    /** Returns the server's end of a new connection whose one response had this field. */
    RawHttpConnection idleConnection(String field) throws Exception {
        Outgoing out = get();
        RawHttpConnection wire = accept();
        wire.head();
        wire.send("HTTP/1.1 200 OK\n" + field + "\nContent-Length: 0\n\n");
        out.response().awaitBody();
        return wire;
    }

    /** Returns the server's end of a new connection that has carried one request. */
    RawHttpConnection idleConnection() throws Exception {
        Outgoing out = get();
        RawHttpConnection wire = accept();
        complete(out, wire);
        return wire;
    }

    /** Answers the request, which must come on this connection, and waits until the client has the whole response. */
    void complete(Outgoing out, RawHttpConnection wire) throws Exception {
        wire.head();
        wire.respond(200, "done");
        assertThat(out.response().awaitBody()).isEqualTo("done");
    }

    void assertClosed(RawHttpConnection wire) throws Exception {
        assertThat(clientConnections()).isZero();
        assertThat(wire.ends()).isTrue();
    }
}
