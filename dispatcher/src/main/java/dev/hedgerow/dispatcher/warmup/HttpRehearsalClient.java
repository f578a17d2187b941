package dev.hedgerow.dispatcher.warmup;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.config.RouteMatcher;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.ConnectListener;
import dev.hedgerow.http.HttpStreamClient;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ResponseListener;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.http.grpc.GrpcMessages;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Url;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Sends a rehearsal's requests in one version of HTTP. They vary as real ones do, because the compiler leaves out the
 * branches that it has never seen taken: some have a body, some close their connection, and some follow a route.
 */
final class HttpRehearsalClient implements RehearsalClient {
    private static final List<String> TARGETS =
            List.of("/", "/items/1234?fields=name&page=2", "/static/site.css", "/api/v1/search?q=a%20b", "/index");
    private static final byte[] JSON = "{\"id\":1,\"method\":\"get\",\"params\":[\"a\",true]}".getBytes(US_ASCII);
    private static final byte[] MESSAGE = GrpcMessages.frame(JSON);

    private final HttpStreamClient client;
    private final Url url;
    private final String token;
    private final boolean grpc;
    private final List<HttpRoute> routes;
    private int sent;

    /** Makes a client of the URL. With {@code grpc}, three in four of its requests are gRPC calls. */
    HttpRehearsalClient(Loop loop, Url url, Access access, boolean grpc, List<HttpRoute> routes) {
        this.url = url;
        this.grpc = grpc;
        this.routes = routes;
        token = requireNonNull(access.token()).secret();
        client = new HttpStreamClient(loop, url, url.address(), () -> requireNonNull(access.trust()), () -> {});
    }

    @Override
    public CompletableFuture<Boolean> send() {
        Exchange exchange = new Exchange(head(sent++));
        client.openStream(exchange);
        return exchange.answered;
    }

    @Override
    public void close() {
        client.close();
    }

    private RequestHead head(int number) {
        boolean isCall = grpc && number % 4 != 3;
        HttpHeaders headers = isCall ? GrpcFields.requestHeaders() : new DefaultHttpHeaders();
        headers.add("hedgerow-token", token).add("user-agent", "hedgerow");
        if (number % 3 == 0) {
            headers.add("accept", "*/*").add("accept-encoding", "gzip").add("x-forwarded-for", "192.0.2.1");
        }
        RouteMatcher route = routes.isEmpty() || number % 2 == 0
                ? RouteMatcher.ALL
                : routes.get(number / 2 % routes.size()).matcher();
        String host = requireNonNullElse(route.host(), url.authority()).replace('*', 'a');
        if (isCall) {
            if (number % 2 == 0) {
                headers.add("grpc-timeout", "5S");
            }
            String method = requireNonNullElse(route.path(), "/hedgerow.WarmUp/Get");
            return new RequestHead(HttpMethod.POST, method, host, headers, RequestHead.UNKNOWN_LENGTH);
        }
        if (!url.http2() && number % 8 == 5) {
            headers.add("connection", number % 32 == 5 ? "close" : "keep-alive");
        }
        String target = requireNonNullElse(route.path(), TARGETS.get(number % TARGETS.size()));
        if (route.body() != null || number % 7 == 2) {
            headers.add("content-type", "application/json");
            return new RequestHead(HttpMethod.POST, target, host, headers, JSON.length);
        }
        return new RequestHead(HttpMethod.GET, target, host, headers, RequestHead.NO_BODY);
    }

    /** One request, whose response is read and dropped. */
    private static final class Exchange implements ConnectListener, ResponseListener {
        final CompletableFuture<Boolean> answered = new CompletableFuture<>();

        private final RequestHead head;
        private boolean isFromStub;

        Exchange(RequestHead head) {
            this.head = head;
        }

        @Override
        public void onConnected(ClientStream stream) {
            stream.start(head, this);
            if (head.hasBody()) {
                stream.write(ByteBufAllocator.DEFAULT.buffer().writeBytes(GrpcFields.isGrpc(head) ? MESSAGE : JSON));
            }
            stream.end(EmptyHttpHeaders.INSTANCE);
        }

        @Override
        public void onConnectFailed(String reason) {
            answered.completeExceptionally(new IOException(reason));
        }

        @Override
        public void onHead(ResponseHead response) {
            isFromStub = response.code() == 200 && GrpcFields.status(response.headers()) == null;
        }

        @Override
        public void onData(ByteBuf data) {
            data.release();
        }

        @Override
        public void onEnd(HttpHeaders trailers) {
            answered.complete(isFromStub);
        }

        @Override
        public void onReset(StreamFailure failure) {
            answered.complete(false);
        }
    }
}
