package dev.hedgerow.dispatcher.proxy;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.testing.RawHttpConnection;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** A scripted backend. Without a script the test takes each request and answers it, so no order depends on timing. */
@SuppressWarnings("try") // Stopping waits for threads.
final class ScriptedBackend implements AutoCloseable {
    interface Script {
        void serve(RawHttpConnection.Message head, RawHttpConnection wire) throws Exception;
    }

    /** A request whose head has come. Its connection reads no further request until it is {@link #done}. */
    record Arrival(RawHttpConnection.Message head, RawHttpConnection wire, CompletableFuture<Boolean> finished) {
        RawHttpConnection.Message read() throws IOException {
            return wire.body(head);
        }

        void respond(int status, String body) throws IOException {
            wire.respond(status, body);
            done();
        }

        void send(String response) throws IOException {
            wire.send(response);
            done();
        }

        void done() {
            finished.complete(true);
        }
    }

    final AtomicInteger requests = new AtomicInteger();
    final AtomicInteger accepted = new AtomicInteger();
    final Set<Socket> open = ConcurrentHashMap.newKeySet();
    volatile Script script = this::queue;

    private final ServerSocket server = new ServerSocket();
    private final BlockingQueue<Arrival> arrivals = new LinkedBlockingQueue<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Future<?> accepting;

    /** What makes this an HTTP/2 backend, or null if it speaks HTTP/1.1. */
    private final VersionBridge bridge;

    ScriptedBackend(int port, boolean http2) throws IOException {
        server.setReuseAddress(true);
        server.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), http2 ? 0 : port), 1000);
        bridge = http2 ? new VersionBridge(port, "http://127.0.0.1:" + server.getLocalPort()) : null;
        accepting = threads.submit(this::accept);
    }

    int port() {
        return bridge == null ? server.getLocalPort() : bridge.address().port();
    }

    String url() {
        return (bridge == null ? "http" : "h2c") + "://127.0.0.1:" + port();
    }

    ScriptedBackend answering(int status, String body) {
        script = (head, wire) -> {
            wire.body(head);
            wire.respond(status, body);
        };
        return this;
    }

    /** Whether the dispatcher has a connection to this backend. */
    boolean isConnected() {
        return bridge == null ? !open.isEmpty() : bridge.connections > 0;
    }

    /** Whether a request is waiting for {@link #take}. */
    boolean hasArrival() {
        return !arrivals.isEmpty();
    }

    Arrival take() throws InterruptedException {
        return requireNonNull(arrivals.poll(30, SECONDS), "no request came");
    }

    void stopListening() throws Exception {
        if (bridge != null) {
            bridge.drain();
        }
        server.close();
        accepting.get();
    }

    @Override
    public void close() throws Exception {
        if (bridge != null) {
            bridge.close();
        }
        stopListening();
        for (Socket socket : open) {
            socket.close();
        }
        threads.shutdownNow();
        assertThat(threads.awaitTermination(30, SECONDS)).isTrue();
    }

    private void queue(RawHttpConnection.Message head, RawHttpConnection wire) throws Exception {
        Arrival arrival = new Arrival(head, wire, new CompletableFuture<>());
        arrivals.add(arrival);
        arrival.finished.get();
    }

    private void accept() {
        try {
            while (true) {
                Socket socket = server.accept();
                accepted.incrementAndGet();
                open.add(socket);
                threads.execute(() -> serve(socket));
            }
        } catch (IOException closed) {
            // The backend has been stopped.
        }
    }

    private void serve(Socket socket) {
        try (RawHttpConnection wire = new RawHttpConnection(socket)) {
            while (true) {
                RawHttpConnection.Message head = wire.head();
                requests.incrementAndGet();
                script.serve(head, wire);
            }
        } catch (Exception ended) {
            open.remove(socket);
        }
    }
}
