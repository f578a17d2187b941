package dev.hedgerow.hedger.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.kind.PathIds;
import dev.hedgerow.hedger.CallOptions;
import dev.hedgerow.hedger.Hedger;
import java.io.IOException;
import java.net.Authenticator;
import java.net.ConnectException;
import java.net.CookieHandler;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.PushPromiseHandler;
import java.net.http.WebSocket;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;

/**
 * An {@link HttpClient} that spreads the requests for one service over its replicas, and hedges those that are safe.
 *
 * <pre>{@code
 * Hedger<URI> hedger = Hedger.over(List.of(URI.create("http://10.0.0.1:8080"), URI.create("http://10.0.0.2:8080")));
 * HttpClient client = HedgingHttpClient.wrap(HttpClient.newHttpClient(), URI.create("http://catalog"), hedger);
 * client.send(HttpRequest.newBuilder(URI.create("http://catalog/items/7")).build(), BodyHandlers.ofString());
 * }</pre>
 *
 * <p>A GET, HEAD or OPTIONS without a body may go to several replicas. Any other request for the service goes to one, and a
 * request for any other address goes to the wrapped client as it is.
 *
 * <p>The first response whose status is neither 5xx nor 429 wins as soon as its headers come, and the other attempts are
 * aborted. If none wins, the caller gets a server's failing response, or else the last attempt's exception. The body handler
 * is called once, for the response that the caller gets, whose {@link HttpResponse#uri} names the replica. A request's
 * timeout covers all its attempts.
 *
 * <p>Every attempt is a {@code sendAsync} of the wrapped client, and the JDK completes those on {@link CompletableFuture}'s
 * default executor. So even {@link #send} waits while the common pool is blocked.
 *
 * <p>It is thread-safe. Closing it closes the wrapped client on Java 21 and later, and never the hedger.
 */
@SuppressWarnings("MissingOverride") // HttpClient has the methods of shutdown only from Java 21.
public final class HedgingHttpClient extends HttpClient implements AutoCloseable {
    private static final Set<String> SAFE_METHODS = Set.of("GET", "HEAD", "OPTIONS");
    /** The rest of a path does not count for its kind, which bounds the work for one request. */
    private static final int MAX_KIND_CHARS = 512;

    /** Changes how single requests are hedged, as by giving them keys or letting a POST run twice. */
    @FunctionalInterface
    public interface RequestOptions {
        /**
         * Returns the options for a request to the service. It is called once for each, on the thread that sends it.
         *
         * @param options what the client would use. The responses that they judge have a status and headers, but their
         *     bodies must be left alone, and the client discards the losers itself
         */
        CallOptions<HttpResponse<?>> apply(HttpRequest request, CallOptions<HttpResponse<?>> options);
    }

    private final HttpClient wrapped;
    private final ServiceAddress service;
    private final Hedger<URI> hedger;
    private final RequestOptions requestOptions;
    private final CallOptions<HttpResponse<?>> baseOptions;
    private final ClientLifecycle lifecycle;

    private HedgingHttpClient(HttpClient wrapped, URI service, Hedger<URI> hedger, RequestOptions requestOptions) {
        this.wrapped = requireNonNull(wrapped, "client");
        this.service = ServiceAddress.of(requireNonNull(service, "service"));
        this.hedger = requireNonNull(hedger, "hedger");
        this.requestOptions = requireNonNull(requestOptions, "options");
        hedger.replicas().forEach(ServiceAddress::checkReplica);
        // The connection that failed may be a redirect's, which is made after the replica has run the request.
        boolean connectsOnce = wrapped.followRedirects() == Redirect.NEVER;
        baseOptions = CallOptions.<HttpResponse<?>>defaults()
                .withFailureIf(response -> response.statusCode() >= 500 || response.statusCode() == 429)
                .withUnsentIf(error -> connectsOnce
                        && (error instanceof ConnectException || error instanceof HttpConnectTimeoutException));
        lifecycle = new ClientLifecycle(wrapped);
    }

    /**
     * Returns a client that hedges the requests for a service. Wrap the result again for each further service.
     *
     * @param client sends every attempt, with its own settings for TLS, redirects and the rest
     * @param service the scheme, host and port by which requests name the service. The host need not exist
     * @param hedger has the replicas. Each is a scheme, host and port, and may have a path to put before the requests' paths
     * @throws IllegalArgumentException if the service or a replica is not such an address
     */
    public static HedgingHttpClient wrap(HttpClient client, URI service, Hedger<URI> hedger) {
        return wrap(client, service, hedger, (request, options) -> options);
    }

    /** Returns a client as {@link #wrap(HttpClient, URI, Hedger)} does, with a say in each request's options. */
    public static HedgingHttpClient wrap(HttpClient client, URI service, Hedger<URI> hedger, RequestOptions options) {
        return new HedgingHttpClient(client, service, hedger, options);
    }

    @Override
    public <T> HttpResponse<T> send(HttpRequest request, BodyHandler<T> handler)
            throws IOException, InterruptedException {
        if (!service.isNamedBy(request.uri()) && !lifecycle.isShutDown()) {
            // The JDK's send, unlike its sendAsync, needs no thread of the common pool.
            return wrapped.send(request, handler);
        }
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        CompletableFuture<HttpResponse<T>> response = sendAsync(request, handler);
        try {
            return await(response);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof IOException failure) {
                throw failure;
            } else if (e.getCause() instanceof IllegalArgumentException refusal) {
                throw refusal;
            }
            throw new IOException(requireNonNull(e.getCause()).getMessage(), e.getCause());
        }
    }

    /** Sends a request. Cancelling the future, or {@code cancel(true)} on a stage that depends on it, aborts every attempt. */
    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, BodyHandler<T> handler) {
        return sendAsync(request, handler, null);
    }

    /** Sends a request. One with a push handler runs once, since pushes come before it is known which attempt wins. */
    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, BodyHandler<T> handler, @Nullable PushPromiseHandler<T> pushes) {
        requireNonNull(handler, "handler");
        if (!service.isNamedBy(request.uri())) {
            return lifecycle.isShutDown()
                    ? CompletableFuture.failedFuture(ClientLifecycle.closed())
                    : wrapped.sendAsync(request, handler, pushes);
        }
        CallOptions<HttpResponse<?>> options = optionsOf(request);
        HedgedExchange<T> exchange = new HedgedExchange<>(handler);
        if (lifecycle.admit(exchange.response())) {
            exchange.follow(hedger.call(
                    pushes == null ? options : options.withRepeatable(false),
                    replica -> HttpAttempt.send(wrapped, replica, request, pushes)));
        }
        return exchange.response();
    }

    /** Refuses new requests. Those in progress go on and may still be hedged, and then the wrapped client is shut down. */
    public void shutdown() {
        lifecycle.shutdown();
    }

    /** Refuses new requests, and fails those in progress with an {@link IOException}. */
    public void shutdownNow() {
        lifecycle.shutdownNow();
    }

    /** Returns whether the client is shut down and all its requests have ended. */
    public boolean isTerminated() {
        return lifecycle.isTerminated();
    }

    /**
     * Waits at most so long for the client to terminate, and returns whether it has. Before Java 21 that does not include
     * bodies that are still being streamed, or requests for other addresses.
     */
    public boolean awaitTermination(Duration duration) throws InterruptedException {
        return lifecycle.awaitTermination(duration);
    }

    /** Shuts the client down and waits for it to terminate. An interrupt aborts the requests in progress, and stays set. */
    @Override
    public void close() {
        lifecycle.close();
    }

    /** Returns the wrapped client's builder. A WebSocket goes to the address that it names, and not to a replica. */
    @Override
    public WebSocket.Builder newWebSocketBuilder() {
        return wrapped.newWebSocketBuilder();
    }

    @Override
    public Optional<CookieHandler> cookieHandler() {
        return wrapped.cookieHandler();
    }

    @Override
    public Optional<Duration> connectTimeout() {
        return wrapped.connectTimeout();
    }

    @Override
    public Redirect followRedirects() {
        return wrapped.followRedirects();
    }

    @Override
    public Optional<ProxySelector> proxy() {
        return wrapped.proxy();
    }

    @Override
    public SSLContext sslContext() {
        return wrapped.sslContext();
    }

    @Override
    public SSLParameters sslParameters() {
        return wrapped.sslParameters();
    }

    @Override
    public Optional<Authenticator> authenticator() {
        return wrapped.authenticator();
    }

    @Override
    public Version version() {
        return wrapped.version();
    }

    @Override
    public Optional<Executor> executor() {
        return wrapped.executor();
    }

    private CallOptions<HttpResponse<?>> optionsOf(HttpRequest request) {
        String path = request.uri().getRawPath();
        // A publisher may be readable only once, as one over an input stream is, and nothing tells which are.
        boolean hasBody = request.bodyPublisher()
                .filter(body -> body.contentLength() != 0)
                .isPresent();
        CallOptions<HttpResponse<?>> options = baseOptions
                .withRepeatable(SAFE_METHODS.contains(request.method()) && !hasBody)
                .withKind(request.method() + PathIds.fold(path.substring(0, Math.min(path.length(), MAX_KIND_CHARS))));
        return requestOptions
                .apply(request, request.timeout().map(options::withTimeout).orElse(options))
                .withDiscard(HttpAttempt::discard);
    }

    private static <V> V await(CompletableFuture<V> response) throws ExecutionException, InterruptedException {
        try {
            return response.get();
        } catch (InterruptedException interrupt) {
            if (response.cancel(true)) {
                throw interrupt;
            }
            // The response came first. Throwing now would leave its body with nobody to close it.
            Thread.currentThread().interrupt();
            return response.get();
        }
    }
}
