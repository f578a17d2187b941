package dev.hedgerow.dispatcher.proxy;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.testing.RawHttpConnection;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

/** Bodies that are larger than any buffer, and the back-pressure that they meet. */
class HttpLargeBodiesTest extends PolicyMatrixFixture {
    @Test
    void aGigabyteGoesEachWayAndWaitsForItsReaderAlsoAfterAHalfClose() throws Exception {
        long size = 1L << 30;
        sampleBuffers();
        startOnOneBackend();
        RawHttpConnection client = client().request("PUT /", "Content-Length: " + size);
        RawHttpConnection backend = a.take().wire();
        pour(client, backend, size);
        backend.send("HTTP/1.1 200 OK\nContent-Length: " + size + "\n\n");
        client.socket.shutdownOutput();
        client.head();
        pour(backend, client, size);
    }

    @Test
    void aSlowReaderHoldsUpNobodyAndIsDroppedWhenItStops() throws Exception {
        startOnOneBackend("http.idle_timeout=1s");
        RawHttpConnection slow = client().request("GET /large");
        RawHttpConnection backend = a.take().wire().send("HTTP/1.1 200 OK\nContent-Length: 1000000000\n\n");
        slow.head();
        CompletableFuture<?> writing = stalledWriter(backend, 1_000_000_000);
        a.answering(200, "quick");
        assertThat(get("/").body()).isEqualTo("quick");
        assertThatThrownBy(() -> writing.get(30, SECONDS)).hasRootCauseInstanceOf(SocketException.class);
    }

    @Test
    void anEarly413IsRelayedToAClientThatKeepsSending() throws Exception {
        startOnBothBackends();
        RawHttpConnection client = client().request("POST /", "Content-Length: 100000000");
        RawHttpConnection backend = takeAsA().wire();
        CompletableFuture<?> writing = stalledWriter(client, 100_000_000);
        backend.respond(413, "too large");
        backend.close();
        RawHttpConnection.Message response = client.read();
        assertThat(response.body()).isEqualTo("too large");
        assertThat(response.get("Connection")).isEqualTo("close");
        assertThat(client.ends()).isTrue();
        writing.cancel(true);
    }

    private static void pour(RawHttpConnection from, RawHttpConnection to, long size) throws Exception {
        CompletableFuture<?> writing = stalledWriter(from, size);
        byte[] block = new byte[1 << 20];
        for (long left = size; left > 0; left -= block.length) {
            assertThat(to.in.readNBytes(block, 0, block.length)).isEqualTo(block.length);
        }
        writing.get();
    }

    /**
     * Starts to write {@code size} bytes, and returns once the peer takes no more. Only socket buffers may have filled
     * by then.
     */
    private static CompletableFuture<?> stalledWriter(RawHttpConnection wire, long size) {
        AtomicLong written = new AtomicLong();
        CompletableFuture<?> writing = CompletableFuture.runAsync(
                () -> {
                    try {
                        byte[] block = new byte[1 << 16];
                        while (written.get() < size) {
                            wire.socket.getOutputStream().write(block);
                            written.addAndGet(block.length);
                        }
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                },
                task -> new Thread(task).start());
        AtomicLong before = new AtomicLong();
        eventually()
                .pollInterval(Duration.ofMillis(50))
                .until(() -> written.get() > 0 && before.getAndSet(written.get()) == written.get());
        assertThat(written).hasValueLessThan(80 << 20);
        return writing;
    }
}
