package dev.hedgerow.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.RawHttpConnection;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How HTTP/1.1 writes what has come by HTTP/2, and the streams that may idle on it. */
class BetweenVersionsTest extends StreamFixture {
    @ParameterizedTest
    @CsvSource({"2, trailers, te", "1.1, , "})
    void teTrailersReachesAnHttp1ServerOnlyFromHttp2(String version, String te, String connection) throws Exception {
        startRawServer();
        HttpHeaders fields =
                new DefaultHttpHeaders().add("TE", "gzip, trailers").add("Connection", "TE");
        HopByHopHeaders.stripRequest(fields);
        send(new RequestHead(HttpMethod.GET, "/", null, fields, RequestHead.NO_BODY, false, version));

        RawHttpConnection.Message head = accept().head();
        assertThat(head.get("te")).isEqualTo(te);
        assertThat(head.get("connection")).isEqualTo(connection);
        assertThat(fields.entries()).hasToString("[te=trailers]");
    }

    @Test
    void aRequestOfStatedLengthIsChunkedForTheTrailersThatItAnnounces() throws Exception {
        startRawServer();
        HttpHeaders fields = new DefaultHttpHeaders().add("trailer", "sum");
        Outgoing out = send(new RequestHead(HttpMethod.POST, "/", null, fields, 4, false, "2"));
        run(() -> {
            out.stream().write(bytes("body"));
            out.stream().end(new DefaultHttpHeaders().add("sum", "1"));
        });

        RawHttpConnection.Message request = accept().read();
        assertThat(request.get("content-length")).isNull();
        assertThat(request.body()).isEqualTo("body");
        assertThat(request.trailers()).containsExactly("sum: 1");
    }

    @ParameterizedTest
    @CsvSource({"'TE: trailers', x, true", "'X: y', trailer, true", "'X: y', x, false"})
    void aResponseOfStatedLengthIsChunkedIfTrailersAreAskedForOrAnnounced(String asked, String name, boolean chunked)
            throws Exception {
        startServer();
        RawHttpConnection peer = connectRaw(serverAddress).send("GET / HTTP/1.1\nHost: a\n" + asked + "\n\n");
        Incoming in = take();
        run(() -> {
            in.stream()
                    .writeHead(
                            new ResponseHead(HttpResponseStatus.OK, new DefaultHttpHeaders().add(name, "sum"), 4, "2"));
            in.stream().write(bytes("body"));
            in.stream().end(new DefaultHttpHeaders().add("sum", "1"));
        });

        RawHttpConnection.Message response = peer.read();
        assertThat(response.body()).isEqualTo("body");
        assertThat(response.get("content-length")).isEqualTo(chunked ? null : "4");
        assertThat(response.trailers()).hasSize(chunked ? 1 : 0);
    }

    @Test
    void anHttp1StreamThatMayIdleOutlastsOneThatMayNot() throws Exception {
        idleTimeoutNanos = 300 * Nanos.PER_MILLI;
        startServer();
        Outgoing watch = get();
        Incoming watched = take();
        run(watched.stream()::allowIdle);
        get();
        Incoming ordinary = take();
        run(() -> {
            watched.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH));
            watched.stream().flush();
            ordinary.stream().writeHead(ok(ResponseHead.UNKNOWN_LENGTH));
            ordinary.stream().flush();
        });

        assertThat(ordinary.request().awaitReset().detail()).contains("idle timeout");
        run(() -> watched.stream().end(NO_TRAILERS));
        assertThat(watch.response().awaitBody()).isEmpty();
    }
}
