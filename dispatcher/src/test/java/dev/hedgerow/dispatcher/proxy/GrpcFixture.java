package dev.hedgerow.dispatcher.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.http.grpc.GrpcMessages;
import dev.hedgerow.testing.RawHttp2Connection;
import dev.hedgerow.testing.RawHttp2Frame;
import dev.hedgerow.testing.RawHttp2Server;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.wire.GrpcStatus;
import java.io.IOException;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;

/** A dispatcher in front of two gRPC backends, with a client. All of them speak frame by frame. */
abstract class GrpcFixture extends ProxyFixture {
    static final String METHOD = "/shop.Cart/Get";
    static final String OPT_IN = "http.repeatable=true";

    private static final String TYPE = "content-type: application/grpc";

    RawHttp2Server one;
    RawHttp2Server two;
    RawHttp2Connection connection;

    @BeforeEach
    void startGrpcBackends() throws IOException {
        one = closing(new RawHttp2Server());
        two = closing(new RawHttp2Server());
    }

    @Override
    void start(String scenario, String... overrides) throws IOException {
        startOn(List.of(one.url(), two.url()), scenario, overrides);
        awaitWorkers();
    }

    /** Starts the dispatcher and connects to it, without waiting for its backends. */
    void startOn(List<String> urls, String scenario, String... overrides) throws IOException {
        launch(scenario, new DispatcherFlags(List.of(), urls, null, true, false), overrides);
        connect();
    }

    void connect() throws IOException {
        connection = closing(RawHttp2Connection.client(
                new Socket(dispatcher.address().host(), dispatcher.address().port())));
    }

    /** Sends the headers of a call, and leaves its request open. */
    RawHttp2Stream open(String method, String... fields) throws IOException {
        return connection.open("POST " + method, with(fields, TYPE, "te: trailers"));
    }

    /** Sends a whole unary call of {@link #METHOD}. */
    RawHttp2Stream call(String... fields) throws IOException {
        return open(METHOD, fields).lastData(message("question"));
    }

    /** The copies that hold a slot on any backend. */
    int runningCopies() {
        return dispatcher.read(pool -> pool.members().stream()
                .mapToInt(member -> member.transport().runningCopies())
                .sum());
    }

    static String message(String text) {
        return new String(GrpcMessages.frame(text.getBytes(ISO_8859_1)), ISO_8859_1);
    }

    static RawHttp2Stream sendHeaders(RawHttp2Stream backend, String... fields) throws IOException {
        return backend.headers(with(fields, ":status: 200", TYPE));
    }

    static void sendTrailers(RawHttp2Stream backend, GrpcStatus status, String... fields) throws IOException {
        backend.lastHeaders(with(fields, "grpc-status: " + status.code()));
    }

    static void sendTrailersOnly(RawHttp2Stream backend, GrpcStatus status, String... fields) throws IOException {
        backend.lastHeaders(with(fields, ":status: 200", TYPE, "grpc-status: " + status.code()));
    }

    static void answer(RawHttp2Stream backend, String text) throws IOException {
        sendTrailers(sendHeaders(backend).data(message(text)), GrpcStatus.OK);
    }

    /** Makes the backend answer every whole request with this text. */
    static void answering(RawHttp2Server backend, String text) {
        backend.script = stream -> {
            stream.read();
            answer(stream, text);
        };
    }

    static void assertAnswered(RawHttp2Stream client, String text) throws Exception {
        RawHttp2Stream.Message response = client.read();
        assertThat(response.trailers()).as("%s", response).containsExactly("grpc-status: 0");
        assertThat(response.body()).isEqualTo(message(text));
    }

    /** Reads the next frame, which must be a whole trailers-only response with this status. */
    static RawHttp2Frame assertTrailersOnly(RawHttp2Stream client, GrpcStatus status) throws Exception {
        RawHttp2Frame frame = assertTrailers(client, status);
        assertThat(frame.fields()).contains(":status: 200", TYPE);
        return frame;
    }

    /** Reads the next frame, which must end the stream with this status. */
    static RawHttp2Frame assertTrailers(RawHttp2Stream client, GrpcStatus status) throws Exception {
        RawHttp2Frame frame = client.next();
        assertThat(frame.get("grpc-status")).as("%s", frame).isEqualTo(Integer.toString(status.code()));
        assertThat(frame.endsStream()).isTrue();
        return frame;
    }

    /** Checks that the condition holds throughout so many milliseconds. */
    static void holdsFor(int millis, Callable<Boolean> condition) {
        eventually()
                .during(Duration.ofMillis(millis))
                .atMost(Duration.ofMillis(millis + 3000L))
                .until(condition);
    }

    private static String[] with(String[] fields, String... first) {
        return Stream.concat(Stream.of(first), Stream.of(fields)).toArray(String[]::new);
    }
}
