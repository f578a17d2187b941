package dev.hedgerow.testing;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.handler.codec.http2.Http2Settings;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** An HTTP/2 server in the clear, on loopback. Without a script, the test takes each stream and answers it. */
public final class RawHttp2Server implements AutoCloseable {
    /** Serves one stream, on a thread of its own. The stream's head is yet to be read. */
    public interface Script {
        void serve(RawHttp2Stream stream) throws Exception;
    }

    /** Every connection that has been accepted, in order. */
    public final List<RawHttp2Connection> connections = new CopyOnWriteArrayList<>();

    public final AtomicInteger requests = new AtomicInteger();
    /** What each new connection announces. */
    public volatile Http2Settings settings = new Http2Settings();

    /** New connections get no settings until this is complete, as with a frozen process, for which the kernel accepts. */
    public volatile CompletableFuture<?> greeting = CompletableFuture.completedFuture(null);

    private final ServerSocket socket = new ServerSocket(0, 1000, InetAddress.getLoopbackAddress());
    private final BlockingQueue<RawHttp2Stream> arrivals = new LinkedBlockingQueue<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final CompletableFuture<?> accepting;

    public volatile Script script = arrivals::add;

    public RawHttp2Server() throws IOException {
        accepting = CompletableFuture.runAsync(this::accept, threads);
    }

    public int port() {
        return socket.getLocalPort();
    }

    public String url() {
        return "h2c://127.0.0.1:" + port();
    }

    public RawHttp2Stream take() throws InterruptedException {
        return requireNonNull(arrivals.poll(30, SECONDS), "no request came");
    }

    /** Takes so many streams, and returns the one with the lowest id. */
    public RawHttp2Stream takeLowestOf(int count) throws InterruptedException {
        RawHttp2Stream lowest = take();
        for (int taken = 1; taken < count; taken++) {
            RawHttp2Stream next = take();
            lowest = next.id < lowest.id ? next : lowest;
        }
        return lowest;
    }

    /** Returns once connections are refused. A closed socket still accepts until its thread has woken. */
    public void stopListening() throws IOException {
        socket.close();
        greeting.complete(null);
        accepting.join();
    }

    @Override
    public void close() throws IOException {
        stopListening();
        for (RawHttp2Connection connection : connections) {
            connection.close();
        }
        threads.shutdownNow();
    }

    private void accept() {
        while (!socket.isClosed()) {
            try {
                Socket accepted = socket.accept();
                greeting.get();
                connections.add(RawHttp2Connection.server(accepted, settings, this::serve));
            } catch (IOException | InterruptedException | ExecutionException e) {
                // The server has been stopped, or this client has already left.
            }
        }
    }

    private void serve(RawHttp2Stream stream) {
        requests.incrementAndGet();
        Script current = script;
        var unused = threads.submit(() -> {
            current.serve(stream);
            return stream;
        });
    }
}
