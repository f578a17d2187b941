package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttpConnection;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Under the default policy, long responses keep their slots, but no request waits for them while other slots are free. */
class OpenStreamsTest extends VersionMatrixFixture {
    private static final String EVENT_STREAM_HEAD =
            "HTTP/1.1 200 OK\nContent-Type: text/event-stream\nTransfer-Encoding: chunked\n\n";
    private static final byte[] BLOCK = new byte[64 << 10];

    @ParameterizedTest
    @CsvSource({"running, /events", "queued, /events", "running, /download", "queued, /download"})
    void aGetIsAnsweredWhileEachBackendHasAResponseOpen(String reach, String target) throws Exception {
        sampleBuffers();
        startStreaming("cancel.reaches=" + reach);
        for (int count = 0; count < 2; count++) {
            assertThat(client().request("GET " + target).head().status()).isEqualTo(200);
        }

        assertThat(get("/").body()).isEqualTo("quick");
    }

    @Tag("slow")
    @ParameterizedTest
    @CsvSource({"running, true", "running, false", "queued, true", "queued, false"})
    void aHundredStreamsAllBegin(String reach, boolean together) throws Exception {
        sampleBuffers();
        startStreaming("cancel.reaches=" + reach);
        List<RawHttpConnection> pending = new ArrayList<>();
        for (int count = 0; count < 100; count++) {
            pending.add(client().request("GET /events"));
            if (!together) {
                assertFirstEvent(pending.remove(0));
            }
        }
        for (RawHttpConnection client : pending) {
            assertFirstEvent(client);
        }

        assertThat(get("/").body()).isEqualTo("quick");
    }

    private void startStreaming(String reach) throws Exception {
        a.script = OpenStreamsTest::serve;
        b.script = a.script;
        start("{}", reach);
    }

    private static void serve(RawHttpConnection.Message head, RawHttpConnection wire) throws Exception {
        switch (head.target()) {
            case "/events" -> wire.send(EVENT_STREAM_HEAD).send("b\ndata: 1\n\n\n");
            case "/download" -> {
                wire.send("HTTP/1.1 200 OK\nContent-Length: " + (1L << 40) + "\n\n");
                while (!wire.socket.isClosed()) {
                    wire.socket.getOutputStream().write(BLOCK);
                }
            }
            default -> wire.respond(200, "quick");
        }
    }

    private static void assertFirstEvent(RawHttpConnection client) throws Exception {
        assertThat(client.head().status()).isEqualTo(200);
        assertThat(client.chunk()).startsWith("data: 1");
    }
}
