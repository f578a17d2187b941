package dev.hedgerow.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.grpc.Context;
import io.grpc.HandlerRegistry;
import io.grpc.InsecureServerCredentials;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.MethodType;
import io.grpc.Server;
import io.grpc.ServerCall;
import io.grpc.ServerMethodDefinition;
import io.grpc.Status;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/** grpc-java servers on loopback that accept any method with text messages, and whose calls a test answers by hand. */
final class ManualGrpcServers implements AutoCloseable {
    private static final MethodDescriptor.Marshaller<String> TEXT = new MethodDescriptor.Marshaller<>() {
        @Override
        public InputStream stream(String value) {
            return new ByteArrayInputStream(value.getBytes(UTF_8));
        }

        @Override
        public String parse(InputStream stream) {
            try {
                return new String(stream.readAllBytes(), UTF_8);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    };

    /** A call of which a server has read one message. */
    record Received(int port, String message, Metadata headers, Context context, ServerCall<String, String> call) {
        void answer(String text) {
            call.sendHeaders(new Metadata());
            call.sendMessage(text);
            call.close(Status.OK, new Metadata());
        }

        void fail(Status status) {
            call.close(status, new Metadata());
        }

        boolean isCancelled() {
            return call.isCancelled();
        }
    }

    private final Map<Integer, Server> servers = new ConcurrentHashMap<>();
    private final BlockingQueue<Received> unanswered = new LinkedBlockingQueue<>();
    private final AtomicInteger received = new AtomicInteger();
    private final AtomicInteger open = new AtomicInteger();
    private volatile Consumer<Received> handler = unanswered::add;

    static MethodDescriptor<String, String> method(String name, MethodType type, boolean idempotent) {
        return MethodDescriptor.newBuilder(TEXT, TEXT)
                .setFullMethodName(name)
                .setType(type)
                .setIdempotent(idempotent)
                .build();
    }

    /** Starts servers on free ports, and returns those. */
    List<Integer> start(int count) throws IOException {
        List<Integer> ports = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            AtomicInteger port = new AtomicInteger();
            Server server = NettyServerBuilder.forAddress(
                            new InetSocketAddress(InetAddress.getLoopbackAddress(), 0),
                            InsecureServerCredentials.create())
                    .fallbackHandlerRegistry(new HandlerRegistry() {
                        @Override
                        public ServerMethodDefinition<?, ?> lookupMethod(String name, String authority) {
                            return ServerMethodDefinition.create(
                                    method(name, MethodType.BIDI_STREAMING, false),
                                    (call, headers) -> accept(port.get(), call, headers));
                        }
                    })
                    .build()
                    .start();
            port.set(server.getPort());
            servers.put(server.getPort(), server);
            ports.add(server.getPort());
        }
        return ports;
    }

    void kill(int port) throws InterruptedException {
        servers.get(port).shutdownNow().awaitTermination();
    }

    /** Has the handler answer from now on, in place of the test. */
    void answerWith(Consumer<Received> handler) {
        this.handler = handler;
    }

    /** Goes back to answering by hand, and starts counting calls anew. */
    void reset() {
        handler = unanswered::add;
        received.set(0);
    }

    /** Waits for the next call to any of the servers. */
    Received next() throws InterruptedException {
        return Objects.requireNonNull(unanswered.poll(60, TimeUnit.SECONDS), "no call came");
    }

    int received() {
        return received.get();
    }

    int openCalls() {
        return open.get();
    }

    @Override
    public void close() {
        servers.values().forEach(Server::shutdownNow);
    }

    private ServerCall.Listener<String> accept(int port, ServerCall<String, String> call, Metadata headers) {
        open.incrementAndGet();
        call.request(Integer.MAX_VALUE);
        return new ServerCall.Listener<>() {
            @Override
            public void onMessage(String message) {
                received.incrementAndGet();
                handler.accept(new Received(port, message, headers, Context.current(), call));
            }

            @Override
            public void onCancel() {
                open.decrementAndGet();
            }

            @Override
            public void onComplete() {
                open.decrementAndGet();
            }
        };
    }
}
