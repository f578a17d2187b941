package dev.hedgerow.hedger.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** HTTP/1.1 servers on loopback whose requests a test answers by hand, and which show when a client hangs up. */
final class ManualHttpServers implements AutoCloseable {
    /** A request that a server has read whole. */
    record Received(URI server, String line, Map<String, String> headers, String body, Socket socket) {
        void respond(int status, String text) {
            sendHead(status, text.length());
            write(text);
        }

        void sendHead(int status, int length) {
            write("HTTP/1.1 " + status + " X\r\nServer: " + server + "\r\nContent-Length: " + length + "\r\n\r\n");
        }

        /** Writes to the client, unless it has hung up. */
        void write(String text) {
            try {
                socket.getOutputStream().write(text.getBytes(ISO_8859_1));
            } catch (IOException e) {
                hangUp();
            }
        }

        void hangUp() {
            try {
                socket.close();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        boolean isAborted() {
            return socket.isClosed();
        }
    }

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final List<ServerSocket> listeners = new ArrayList<>();
    private final Set<Socket> connections = ConcurrentHashMap.newKeySet();
    private final BlockingQueue<Received> unanswered = new LinkedBlockingQueue<>();
    private final AtomicInteger received = new AtomicInteger();
    private volatile Consumer<Received> handler = unanswered::add;

    List<URI> start(int count) throws IOException {
        List<URI> addresses = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            ServerSocket listener = new ServerSocket(0, 500, InetAddress.getLoopbackAddress());
            URI address = URI.create("http://127.0.0.1:" + listener.getLocalPort());
            listeners.add(listener);
            addresses.add(address);
            threads.execute(() -> accept(listener, address));
        }
        return addresses;
    }

    /** Has the handler answer from now on, in place of the test. */
    void answerWith(Consumer<Received> handler) {
        this.handler = handler;
    }

    /** Waits for the next request to any of the servers. */
    Received next() throws InterruptedException {
        return Objects.requireNonNull(unanswered.poll(60, TimeUnit.SECONDS), "no request came");
    }

    int received() {
        return received.get();
    }

    int openConnections() {
        return connections.size();
    }

    @Override
    public void close() throws IOException {
        for (ServerSocket listener : listeners) {
            listener.close();
        }
        for (Socket connection : connections) {
            connection.close();
        }
        threads.shutdownNow();
    }

    private void accept(ServerSocket listener, URI address) {
        try {
            while (true) {
                Socket socket = listener.accept();
                socket.setTcpNoDelay(true);
                connections.add(socket);
                threads.execute(() -> serve(socket, address));
            }
        } catch (IOException e) {
            // The test has closed the listener.
        }
    }

    private void serve(Socket socket, URI address) {
        try (socket) {
            BufferedReader in = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
                for (String field = in.readLine(); field != null && !field.isEmpty(); field = in.readLine()) {
                    String[] parts = field.split(": ", 2);
                    headers.put(parts[0], parts[1]);
                }
                StringBuilder body = new StringBuilder();
                for (int left = Integer.parseInt(headers.getOrDefault("Content-Length", "0")); left > 0; left--) {
                    body.append((char) in.read());
                }
                received.incrementAndGet();
                handler.accept(new Received(address, line, headers, body.toString(), socket));
            }
        } catch (IOException e) {
            // One side has hung up, which the closed socket shows.
        } finally {
            connections.remove(socket);
        }
    }
}
