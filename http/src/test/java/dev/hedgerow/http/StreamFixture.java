package dev.hedgerow.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.testing.Waiting;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.Url;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.net.ssl.SSLSocketFactory;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;

/** One event loop for the servers and clients of a test, and the means to drive them from the test's own thread. */
abstract class StreamFixture {
    static final HttpHeaders NO_TRAILERS = EmptyHttpHeaders.INSTANCE;

    /** A request as the server's handler has it. */
    record Incoming(ServerStream stream, RequestHead head, RecordingListener request) {}

    /** A request as the client's user has it. */
    record Outgoing(ClientStream stream, RecordingListener response) {}

    final Loop loop;
    final List<String> breaches = new CopyOnWriteArrayList<>();

    /** What the server presents and the client trusts. Both speak TLS if it has an identity. */
    Access access = Access.OPEN;

    HttpStreamClient client;
    volatile int serverConnections;
    int maxConnections = 100;
    long idleTimeoutNanos = 3600 * Nanos.PER_SECOND;
    /** Whether the client speaks HTTP/2. */
    boolean http2;
    /** The last server. */
    HttpStreamServer streamServer;

    /** The peers whose PROXY protocol header the server believes, or null if it expects none. */
    Predicate<InetAddress> proxyHeaderBelieved;
    /** Where the last server listens. */
    Address serverAddress;

    private final BlockingQueue<Incoming> arrivals = new LinkedBlockingQueue<>();
    private final List<AutoCloseable> opened = new CopyOnWriteArrayList<>();
    private ServerSocket rawServer;

    StreamFixture() {
        this(BufferBudget.defaultLimitBytes());
    }

    StreamFixture(long bufferLimitBytes) {
        loop = new Loop("test", bufferLimitBytes);
    }

    @AfterEach
    void closeAll() throws Exception {
        loop.close();
        for (AutoCloseable each : opened) {
            each.close();
        }
        assertThat(breaches).isEmpty();
    }

    /** Starts a server whose requests the test must {@link #take} and answer, and points the client at it. */
    void startServer() throws IOException {
        pointClientAt(listen(new RequestHandler() {
                    @Override
                    public StreamListener onRequest(ServerStream stream, RequestHead head) {
                        RecordingListener request = new RecordingListener(breaches);
                        arrivals.add(new Incoming(stream, head, request));
                        return request;
                    }

                    @Override
                    public void onRefused(ServerStream stream, RefusedRequestException refusal) {
                        respond(stream, refusal.status(), refusal.reason());
                    }

                    @Override
                    public void onConnectionCount(int connections) {
                        serverConnections = connections;
                    }
                })
                .port());
    }

    /** Opens a plain socket whose connections the test must {@link #accept}, and points the client at it. */
    ServerSocket startRawServer() throws IOException {
        rawServer = closing(new ServerSocket(0, 50, InetAddress.getLoopbackAddress()));
        rawServer.setSoTimeout(30_000);
        pointClientAt(rawServer.getLocalPort());
        return rawServer;
    }

    Address listen(RequestHandler handler) throws IOException {
        streamServer = new HttpStreamServer(
                loop, handler, () -> access, new ConnectionLimit(maxConnections), idleTimeoutNanos);
        if (proxyHeaderBelieved != null) {
            streamServer.requireProxyHeader(proxyHeaderBelieved);
        }
        serverAddress = streamServer.listen(Address.parse("127.0.0.1:0"));
        return serverAddress;
    }

    /** Gives the server a certificate, and returns the means to connect to it with the JDK's TLS sockets. */
    SSLSocketFactory useServerTls(Path folder) throws Exception {
        Path cert = Certificates.issue(folder).resolve("cert.pem");
        access = Access.OPEN.withIdentity(Tls.Identity.read(cert, folder.resolve("key.pem")));
        SslContext trusting = SslContextBuilder.forClient()
                .sslProvider(SslProvider.JDK)
                .trustManager(cert.toFile())
                .build();
        return ((JdkSslContext) trusting).context().getSocketFactory();
    }

    Incoming take() throws InterruptedException {
        return requireNonNull(arrivals.poll(30, SECONDS), "no request came");
    }

    boolean hasArrivals() {
        return !arrivals.isEmpty();
    }

    RawHttpConnection accept() throws IOException {
        return closing(new RawHttpConnection(rawServer.accept()));
    }

    RawHttpConnection connectRaw(Address address) throws IOException {
        return closing(new RawHttpConnection(new Socket(address.host(), address.port())));
    }

    /** Returns a stream that has not been started, or throws an exception with the reason why none could be had. */
    ClientStream openStream() throws Exception {
        return call(() -> ask(client::openStream)).get(30, SECONDS);
    }

    /** Asks for a stream in the given way, and returns it or the reason why none could be had. Call it on the loop. */
    static CompletableFuture<ClientStream> ask(Consumer<ConnectListener> opener) {
        CompletableFuture<ClientStream> stream = new CompletableFuture<>();
        opener.accept(new ConnectListener() {
            @Override
            public void onConnected(ClientStream connected) {
                stream.complete(connected);
            }

            @Override
            public void onConnectFailed(String reason) {
                stream.completeExceptionally(new IOException(reason));
            }
        });
        return stream.orTimeout(30, SECONDS);
    }

    /** Sends the head of a request, and ends the request if it has no body. */
    Outgoing send(RequestHead head) throws Exception {
        return send(head, new RecordingListener(breaches));
    }

    Outgoing send(RequestHead head, RecordingListener response) throws Exception {
        ClientStream stream = openStream();
        run(() -> {
            stream.start(head, response);
            if (head.hasBody()) {
                stream.flush();
            } else {
                stream.end(NO_TRAILERS);
            }
        });
        return new Outgoing(stream, response);
    }

    Outgoing get() throws Exception {
        return send(request(HttpMethod.GET, RequestHead.NO_BODY));
    }

    int clientConnections() {
        return call(client::connectionCount);
    }

    /** Runs the action on the loop, and waits for it. */
    void run(Runnable action) {
        CompletableFuture.runAsync(action, loop).join();
    }

    <T> T call(Supplier<T> action) {
        return CompletableFuture.supplyAsync(action, loop).join();
    }

    /** Waits until the loop has polled its sockets again. A timer that is set on the loop fires only after such a poll. */
    void awaitPoll() {
        CompletableFuture<Boolean> polled = new CompletableFuture<>();
        loop.execute(() -> loop.later(() -> polled.complete(true), 0));
        polled.join();
    }

    static ConditionFactory eventually() {
        return Waiting.eventually().pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(2));
    }

    static RequestHead request(HttpMethod method, long bodyLength) {
        return new RequestHead(method, "/", null, new DefaultHttpHeaders(), bodyLength);
    }

    static ResponseHead ok(long contentLength) {
        return new ResponseHead(HttpResponseStatus.OK, new DefaultHttpHeaders(), contentLength);
    }

    /** Writes a whole response. It must be called on the loop. */
    static void respond(ServerStream stream, HttpResponseStatus status, String body) {
        stream.writeHead(new ResponseHead(status, new DefaultHttpHeaders(), body.length()));
        stream.write(bytes(body));
        stream.end(NO_TRAILERS);
    }

    /** Returns the text in a buffer that the check for leaks tracks. */
    static ByteBuf bytes(String text) {
        return ByteBufAllocator.DEFAULT.buffer(text.length()).writeBytes(text.getBytes(ISO_8859_1));
    }

    void pointClientAt(int port) {
        Url url = new Url(access.identity() != null, http2, new Address("localhost", port), "/");
        client = new HttpStreamClient(loop, url, new Address("127.0.0.1", port), () -> access.trust(), () -> {});
    }

    <T extends AutoCloseable> T closing(T resource) {
        opened.add(resource);
        return resource;
    }
}
