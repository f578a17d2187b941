package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.ConnectListener;
import dev.hedgerow.http.HopByHopHeaders;
import dev.hedgerow.http.HttpStreamClient;
import dev.hedgerow.http.HttpStreamServer;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHandler;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ResponseListener;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.http.StreamRelay;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Url;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpHeaders;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * Passes each stream on to one URL, in that URL's version of HTTP. It adds no field, and has no timeout or error of its own
 * that a test could meet. So a test that speaks HTTP/1.1 on sockets can stand on either side of a dispatcher that speaks
 * HTTP/2: a connection that breaks becomes a reset stream, and the reverse.
 */
final class VersionBridge implements RequestHandler, AutoCloseable {
    private final Loop loop = new Loop("bridge");
    private final HttpStreamServer server =
            new HttpStreamServer(loop, this, () -> Access.OPEN, new ConnectionLimit(10_000), 3600 * Nanos.PER_SECOND);
    private final HttpStreamClient client;
    private final Address address;

    /** How many connections its clients have open. */
    volatile int connections;

    VersionBridge(int port, String target) throws IOException {
        Url url = Url.parse(target);
        client = new HttpStreamClient(loop, url, url.address(), () -> null, () -> {});
        address = server.listen(new Address("127.0.0.1", port));
    }

    Address address() {
        return address;
    }

    /** Takes no more connections or streams, and lets those that are open finish. */
    void drain() {
        if (!loop.isClosing()) {
            CompletableFuture.runAsync(server::drain, loop).join();
        }
    }

    @Override
    public void close() {
        loop.close();
    }

    @Override
    public StreamListener onRequest(ServerStream stream, RequestHead head) {
        HopByHopHeaders.stripRequest(head.headers());
        Request request = new Request(stream, head);
        stream.setPaused(true);
        client.openStream(request);
        return request;
    }

    @Override
    public void onConnectionCount(int count) {
        connections = count;
    }

    @Override
    public void onRefused(ServerStream stream, RefusedRequestException refusal) {
        stream.reset();
    }

    /** Relays a request, and keeps what comes of it while there is no stream to send it on. */
    private static final class Request implements StreamListener, ConnectListener {
        private final ServerStream source;
        private final RequestHead head;
        private final List<Consumer<StreamListener>> early = new ArrayList<>();
        private StreamListener relay;

        Request(ServerStream source, RequestHead head) {
            this.source = source;
            this.head = head;
        }

        @Override
        public void onConnected(ClientStream destination) {
            destination.start(head, new Response(destination, source));
            source.setPaused(false);
            relay = new StreamRelay(source, destination);
            early.forEach(event -> event.accept(relay));
            if (head.hasBody()) {
                destination.flush();
            }
        }

        @Override
        public void onConnectFailed(String reason) {
            source.reset();
        }

        @Override
        public void onData(ByteBuf data) {
            // A wrapped array needs no release, so nothing leaks if no stream ever takes it.
            byte[] bytes = new byte[data.readableBytes()];
            data.readBytes(bytes).release();
            pass(listener -> listener.onData(Unpooled.wrappedBuffer(bytes)));
        }

        @Override
        public void onEnd(HttpHeaders trailers) {
            pass(listener -> listener.onEnd(trailers));
        }

        @Override
        public void onReadComplete() {
            pass(StreamListener::onReadComplete);
        }

        @Override
        public void onWritable() {
            pass(StreamListener::onWritable);
        }

        @Override
        public void onReset(StreamFailure failure) {
            pass(listener -> listener.onReset(failure));
        }

        private void pass(Consumer<StreamListener> event) {
            if (relay == null) {
                early.add(event);
            } else {
                event.accept(relay);
            }
        }
    }

    /** Relays a response, with its interim responses. */
    private static final class Response implements ResponseListener {
        private final ServerStream destination;
        private final StreamListener relay;

        Response(ClientStream source, ServerStream destination) {
            this.destination = destination;
            relay = new StreamRelay(source, destination);
        }

        @Override
        public void onInterim(ResponseHead head) {
            HopByHopHeaders.strip(head.headers());
            if (head.code() == 100) {
                destination.sendContinue();
            } else if (head.code() == 103) {
                destination.sendEarlyHints(head.headers());
            }
        }

        @Override
        public void onHead(ResponseHead head) {
            HopByHopHeaders.strip(head.headers());
            destination.writeHead(head);
        }

        @Override
        public void onData(ByteBuf data) {
            relay.onData(data);
        }

        @Override
        public void onEnd(HttpHeaders trailers) {
            relay.onEnd(trailers);
        }

        @Override
        public void onReadComplete() {
            relay.onReadComplete();
        }

        @Override
        public void onWritable() {
            relay.onWritable();
        }

        @Override
        public void onReset(StreamFailure failure) {
            relay.onReset(failure);
        }
    }
}
