package dev.hedgerow.testing.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.grpc.CallOptions;
import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.Server;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Compiles and runs the examples of docs/guides/library-adapters.md as they stand. Each one's first attempt fails. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AdaptersGuideTest {
    private static final MethodDescriptor.Marshaller<String> TEXT = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(String value) {
            return new ByteArrayInputStream(value.getBytes(UTF_8));
        }

        @Override
        public String parse(InputStream stream) {
            return read(stream);
        }
    };

    private static URLClassLoader examples;

    private final AtomicInteger attempts = new AtomicInteger();

    @BeforeAll
    static void compileExamples(@TempDir Path folder) throws IOException {
        Map<String, String> sources = Pattern.compile("(?s)```java\n(.*?public class (\\w+).*?)```")
                .matcher(Files.readString(Path.of("../../docs/guides/library-adapters.md")))
                .results()
                .collect(Collectors.toMap(block -> block.group(2), block -> block.group(1)));
        assertThat(sources).containsOnlyKeys("Catalog", "Search", "SpringCatalog", "StockChannel");
        examples = new URLClassLoader(
                new URL[] {CompiledSources.compile(folder, sources).toUri().toURL()});
    }

    @AfterAll
    static void closeExamples() throws IOException {
        examples.close();
    }

    @ParameterizedTest
    @CsvSource({"Catalog, GET /items/7", "SpringCatalog, GET /items/7", "Search, POST /search green shoes"})
    void anHttpExamplePrintsTheSecondReplicasAnswer(String example, String answer) throws Exception {
        HttpServer first = startHttpServer();
        HttpServer second = startHttpServer();
        PrintStream standardOut = System.out;
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed, true, UTF_8));
        try {
            String[] replicas = {urlOf(first), urlOf(second)};
            examples.loadClass(example).getMethod("main", String[].class).invoke(null, (Object) replicas);
        } finally {
            System.setOut(standardOut);
            first.stop(0);
            second.stop(0);
        }

        assertThat(printed.toString(UTF_8).strip()).isEqualTo(answer);
        assertThat(attempts).hasValue(2);
    }

    @Test
    void theGrpcExampleReplicatesTheMethodThatItNames() throws Exception {
        MethodDescriptor<String, String> get = MethodDescriptor.newBuilder(TEXT, TEXT)
                .setFullMethodName("shop.Stock/Get")
                .setType(MethodDescriptor.MethodType.UNARY)
                .build();
        Server server = NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .addService(ServerServiceDefinition.builder("shop.Stock")
                        .addMethod(get, ServerCalls.asyncUnaryCall((request, response) -> {
                            if (attempts.incrementAndGet() == 1) {
                                response.onError(Status.UNAVAILABLE.asException());
                            } else {
                                response.onNext("in stock: " + request);
                                response.onCompleted();
                            }
                        }))
                        .build())
                .build()
                .start();
        ManagedChannel channel = (ManagedChannel) examples.loadClass("StockChannel")
                .getMethod("open", String.class, ChannelCredentials.class)
                .invoke(null, "127.0.0.1:" + server.getPort(), InsecureChannelCredentials.create());
        try {
            assertThat(ClientCalls.blockingUnaryCall(channel, get, CallOptions.DEFAULT, "shoes"))
                    .isEqualTo("in stock: shoes");
            assertThat(attempts).hasValue(2);
        } finally {
            channel.shutdownNow();
            server.shutdownNow();
        }
    }

    private HttpServer startHttpServer() throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                String request = exchange.getRequestMethod() + " " + exchange.getRequestURI() + " "
                        + read(exchange.getRequestBody());
                exchange.sendResponseHeaders(attempts.incrementAndGet() == 1 ? 503 : 200, 0);
                exchange.getResponseBody().write(request.getBytes(UTF_8));
            }
        });
        server.start();
        return server;
    }

    private static String urlOf(HttpServer server) {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    private static String read(InputStream stream) {
        try {
            return new String(stream.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
