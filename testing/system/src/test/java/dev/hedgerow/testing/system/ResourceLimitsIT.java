package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.hedgerow.testing.Certificates;
import dev.hedgerow.testing.OutsidePrograms;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.TlsHandlers;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.unix.IntegerUnixChannelOption;
import io.netty.handler.ssl.JdkSslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslProvider;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import javax.net.ssl.SSLSocketFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A dispatcher process that runs short of memory, of descriptors or of a disk, and one that stands behind HAProxy. */
@SlowSuite
class ResourceLimitsIT {
    private static final int UPLOAD_BYTES = 200 << 10;
    private static final byte[] DOWNLOAD = new byte[300 << 10];
    /** The option by the numbers that Linux gives its level and its name. */
    private static final ChannelOption<Integer> TCP_MAXSEG = new IntegerUnixChannelOption("TCP_MAXSEG", 6, 2);

    @TempDir
    Path folder;

    private final ExecutorService backendThreads = Executors.newCachedThreadPool();
    /** The backend reads no upload before this. */
    private final CompletableFuture<Void> uploadsWanted = new CompletableFuture<>();

    private final List<Socket> sockets = new ArrayList<>();
    private final List<Process> processes = new ArrayList<>();
    private final Loop loop = new Loop("clients");
    private HttpServer backend;
    private HedgerowProcess dispatcher;
    private Address port;
    /** Null unless the dispatcher speaks TLS. */
    private SSLSocketFactory tlsSockets;

    private Tls.Trust trust;

    @BeforeEach
    void startBackend() throws IOException {
        backend = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 4096);
        backend.setExecutor(backendThreads);
        backend.createContext("/", this::serve);
        backend.start();
    }

    @AfterEach
    void stopAll() throws IOException {
        processes.forEach(process -> process.destroyForcibly().onExit().join());
        loop.close();
        for (Socket socket : sockets) {
            socket.close();
        }
        uploadsWanted.complete(null);
        backend.stop(0);
        backendThreads.shutdownNow();
        assertThat(dispatcher.err()).doesNotContain("OutOfMemory", "Cannot reserve", "\tat ");
    }

    /** With TLS fewer clients reach the bound, because each also holds a record. That spares the test their handshakes. */
    @ParameterizedTest(name = "TLS {0}, {1} clients")
    @CsvSource({"false, 1020", "true, 500"})
    void uploadsThatWaitArePausedOrRefusedAndTheRestArriveWhole(boolean tls, int clients) throws Exception {
        start("", tls, "--slots", "4", "--set", "policy.type=norep", "--set", "http.timeout=86400s");
        List<RawHttpConnection> uploads = new ArrayList<>();
        String body = "x".repeat(UPLOAD_BYTES);
        for (int count = 0; count < clients; count++) {
            uploads.add(connect().post("/upload", body));
        }
        assertThat(connect().request("CONNECT host:1").read().status()).isEqualTo(501);
        assertBuffersWereUnderPressure();

        uploadsWanted.complete(null);
        int served = 0;
        for (RawHttpConnection upload : uploads) {
            RawHttpConnection.Message response = upload.read();
            if (response.status() != 503) {
                assertThat(response.body()).isEqualTo(Integer.toString(UPLOAD_BYTES));
                served++;
            }
        }
        assertThat(served).isGreaterThanOrEqualTo(tls ? clients / 2 : clients);
    }

    @ParameterizedTest(name = "TLS {0}, {1} clients")
    @CsvSource({"false, 2000", "true, 700"})
    void clientsThatDoNotReadAreClosedAndOthersAreServed(boolean tls, int clients) throws Exception {
        start("", tls);
        for (int count = 1; count <= clients; count++) {
            requestWithoutReading();
            if (count % 100 == 0) {
                assertThat(connect().request("GET /download").read().body()).hasSize(DOWNLOAD.length);
            }
        }

        assertBuffersWereUnderPressure();
        assertThat(dispatcher.err()).contains("buffers reached their bound");
        assertThat(dispatcher.meter("hedgerow_buffers_shed_total")).isPositive();
    }

    @Test
    void aLowFileLimitTurnsClientsAwayAndBlamesNoBackend() throws Exception {
        start("ulimit -n 256;", false);
        List<RawHttpConnection> clients = new ArrayList<>();
        for (int count = 0; count < 300; count++) {
            clients.add(connect().request("POST /upload", "Content-Length: 0"));
        }
        assertThat(clients.get(299).ends()).isTrue();
        uploadsWanted.complete(null);

        int limit =
                Integer.parseInt(dispatcher.awaitInErr("the limit of (\\d+) connections is reached; .*256 open files"));
        assertThat(limit).isBetween(32, 128);
        for (RawHttpConnection client : clients.subList(0, limit)) {
            assertThat(client.read().status()).isEqualTo(200);
        }
        assertThat(dispatcher.err()).doesNotContain("is down");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "mkfifo access.log;",
                "mkfifo access.log; exec 3<>access.log; dd if=/dev/zero of=access.log oflag=nonblock;",
                "ln -s /dev/full access.log;"
            })
    void anAccessLogThatTakesNothingHoldsUpNeitherRequestsNorTheExit(String makeLog) throws Exception {
        start(makeLog, false, "--set", "http.access_log=access.log", "--drain-timeout", "1s");
        RawHttpConnection client = connect();
        for (int count = 0; count < 20; count++) {
            assertThat(client.request("GET /").read().status()).isEqualTo(200);
        }
        dispatcher.signal("TERM");

        assertThat(dispatcher.exitStatus()).isEqualTo(143);
        assertThat(dispatcher.err()).containsPattern("the access log (lacks up to 20 records|is incomplete: 20 lines)");
    }

    @Test
    void aStandardErrorThatNobodyReadsHoldsUpNeitherRequestsNorTheExit() throws Exception {
        // The pipe is filled first, so that the warning about a single backend already blocks.
        start("mkfifo err; exec 2<>err; dd if=/dev/zero of=err bs=1 oflag=nonblock 2>/dev/null;", false);
        assertThat(connect().request("GET /").read().status()).isEqualTo(200);
        dispatcher.signal("TERM");

        assertThat(dispatcher.exitStatus()).isEqualTo(143);
    }

    @ParameterizedTest
    @ValueSource(strings = {"send-proxy", "send-proxy-v2"})
    void behindHaproxyTheBackendSeesTheClientsAddress(String option) throws Exception {
        Path haproxy = OutsidePrograms.require("haproxy");
        start("", true, "--set", "http.proxy_protocol=true");
        Address dispatcherPort = port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            port = new Address("127.0.0.1", free.getLocalPort());
        }
        Files.writeString(folder.resolve("haproxy.cfg"), """
                listen front
                  bind %s
                  timeout connect 30s
                  timeout client 30s
                  timeout server 30s
                  server hedgerow %s source 127.0.0.9 check inter 50ms %s
                """.formatted(port, dispatcherPort, option));
        processes.add(new ProcessBuilder(haproxy.toString(), "-db", "-f", "haproxy.cfg")
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("haproxy.log").toFile())
                .start());
        RawHttpConnection client =
                eventually().ignoreExceptionsInstanceOf(IOException.class).until(this::connect, connected -> true);

        assertThat(client.request("GET /").read().body()).isEqualTo("127.0.0.1");
        assertThat(dispatcher.err()).doesNotContain("turned away");
    }

    private void assertBuffersWereUnderPressure() throws Exception {
        dispatcher.awaitInErr("(their bound|bound on buffers)");
        assertThat(dispatcher.meter("hedgerow_buffers_used_bytes"))
                .isPositive()
                .isLessThanOrEqualTo(dispatcher.meter("hedgerow_buffers_limit_bytes"));
    }

    /** Starts a dispatcher with a small heap, from a shell that has first run {@code prelude}. */
    private void start(String prelude, boolean tls, String... options) throws Exception {
        List<String> command = new ArrayList<>(List.of("sh", "-c", prelude + " exec \"$@\"", "sh"));
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-Xmx128m", "-Xmn16m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"));
        command.addAll(List.of(
                "-jar",
                System.getProperty("hedgerow.jar"),
                "dispatcher",
                "--no-warmup",
                "--http",
                "0",
                "--admin",
                "0"));
        command.addAll(
                List.of("--backend", "http://127.0.0.1:" + backend.getAddress().getPort()));
        command.addAll(List.of(options));
        if (tls) {
            Path cert = Certificates.issue(folder).resolve("cert.pem");
            command.addAll(List.of("--tls-cert", "cert.pem", "--tls-key", "key.pem"));
            trust = Tls.Trust.read(cert);
            tlsSockets = ((JdkSslContext) SslContextBuilder.forClient()
                            .sslProvider(SslProvider.JDK)
                            .trustManager(cert.toFile())
                            .build())
                    .context()
                    .getSocketFactory();
        }
        Path out = folder.resolve("dispatcher.out");
        Path err = folder.resolve("dispatcher.err");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile())
                .start();
        processes.add(process);
        dispatcher = new HedgerowProcess(process, out, err);
        port = Address.parse(dispatcher.address("http"));
    }

    /** Connects a client whose socket takes a whole upload. */
    private RawHttpConnection connect() throws IOException {
        Socket socket = new Socket();
        sockets.add(socket);
        socket.setSendBufferSize(2 * UPLOAD_BYTES);
        socket.connect(port.resolve());
        return new RawHttpConnection(
                tlsSockets == null ? socket : tlsSockets.createSocket(socket, "localhost", port.port(), true));
    }

    /**
     * Asks for a download and reads none of it. The socket has Ethernet's segment size, which the JDK's sockets cannot be
     * given, because with loopback's own the system would buffer the whole response.
     */
    private void requestWithoutReading() throws Exception {
        CompletableFuture<Boolean> sent = new CompletableFuture<>();
        ChannelHandler sender = new ChannelInboundHandlerAdapter() {
            @Override
            public void channelActive(ChannelHandlerContext context) {
                var unused = context.writeAndFlush(
                                Unpooled.copiedBuffer("GET /download HTTP/1.1\r\nHost: a\r\n\r\n", US_ASCII))
                        .addListener(written -> {
                            context.channel().config().setAutoRead(false);
                            sent.complete(written.isSuccess());
                        });
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable reset) {
                var unused = context.close();
            }
        };
        Consumer<Channel> pipeline = channel -> {
            channel.config().setOption(TCP_MAXSEG, 1460);
            channel.config().setOption(ChannelOption.SO_RCVBUF, 4096);
            channel.pipeline().addLast(sender);
            TlsHandlers.addClient(channel, trust, new Address("localhost", port.port()));
        };
        loop.connect(
                port, new Loop.Sockets(WriteBufferWaterMark.DEFAULT, false), pipeline, reason -> sent.complete(false));
        assertThat(sent.get(30, SECONDS)).isTrue();
    }

    /** Answers an upload with its length, a download with its bytes, and all else with the client's address. */
    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            byte[] body = switch (exchange.getRequestURI().getPath()) {
                case "/download" -> DOWNLOAD;
                case "/upload" -> {
                    uploadsWanted.join();
                    long length = exchange.getRequestBody().transferTo(OutputStream.nullOutputStream());
                    yield Long.toString(length).getBytes(US_ASCII);
                }
                default ->
                    exchange.getRequestHeaders().getFirst("X-Forwarded-For").getBytes(US_ASCII);
            };
            // On a connection that is kept, this server's separate writes of head and body wait for a delayed ACK.
            exchange.getResponseHeaders().set("Connection", "close");
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        }
    }
}
