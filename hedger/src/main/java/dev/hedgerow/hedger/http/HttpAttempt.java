package dev.hedgerow.hedger.http;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpResponse.BodySubscribers;
import java.net.http.HttpResponse.PushPromiseHandler;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow.Publisher;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One attempt of a request. It completes at the response's headers, with the body still unread behind a publisher.
 *
 * <p>Before the headers, only {@code cancel(true)} on the JDK's own future aborts a request. After them that is harmful. It
 * may close a connection that has just gone back to the pool and carries some other request, or leave the body counted as
 * being read, so that the client never terminates. So whichever of the headers and the cancel comes first excludes the other,
 * and a response that is not wanted is {@linkplain #discard discarded}.
 */
final class HttpAttempt extends CompletableFuture<HttpResponse<Publisher<List<ByteBuffer>>>> {
    private enum State {
        WAITING,
        HAS_HEADERS,
        ABORTED
    }

    private final AtomicReference<State> state;
    private final CompletableFuture<?> clientsFuture;

    private HttpAttempt(AtomicReference<State> state, CompletableFuture<?> clientsFuture) {
        this.state = state;
        this.clientsFuture = clientsFuture;
    }

    @SuppressWarnings({"unchecked", "FutureReturnValueIgnored"}) // A push's body has its own handler, of any type.
    static HttpAttempt send(
            HttpClient client, URI replica, HttpRequest request, @Nullable PushPromiseHandler<?> pushes) {
        AtomicReference<State> state = new AtomicReference<>(State.WAITING);
        CompletableFuture<HttpResponse<Publisher<List<ByteBuffer>>>> sent = client.sendAsync(
                HttpRequest.newBuilder(request, (name, value) -> true)
                        .uri(ServiceAddress.resolve(replica, request.uri()))
                        .build(),
                head -> acceptHeaders(state),
                (PushPromiseHandler<Publisher<List<ByteBuffer>>>) pushes);
        HttpAttempt attempt = new HttpAttempt(state, sent);
        sent.whenComplete((response, failure) -> {
            if (failure != null) {
                attempt.completeExceptionally(failure);
            } else if (!attempt.complete(response)) {
                discard(response);
            }
        });
        return attempt;
    }

    /** Gives up the body of an attempt's response, which frees its connection or stream. */
    @SuppressWarnings("unchecked")
    static void discard(HttpResponse<?> loser) {
        AbortableSubscriber subscriber = new AbortableSubscriber(BodySubscribers.discarding(), failure -> {});
        // An empty body ends unasked, so its connection may be back in the pool.
        if (!isEmpty(loser)) {
            subscriber.abort(new CancellationException());
        }
        ((Publisher<List<ByteBuffer>>) loser.body()).subscribe(subscriber);
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        boolean isCancelled = super.cancel(mayInterruptIfRunning);
        if (isCancelled && state.compareAndSet(State.WAITING, State.ABORTED)) {
            clientsFuture.cancel(true);
        }
        return isCancelled;
    }

    private static BodySubscriber<Publisher<List<ByteBuffer>>> acceptHeaders(AtomicReference<State> state) {
        if (state.compareAndExchange(State.WAITING, State.HAS_HEADERS) == State.ABORTED) {
            throw new CancellationException("the attempt was aborted");
        }
        return BodySubscribers.ofPublisher();
    }

    private static boolean isEmpty(HttpResponse<?> response) {
        return response.request().method().equals("HEAD")
                || response.statusCode() == 204
                || response.statusCode() == 304
                || response.headers().allValues("Content-Length").contains("0");
    }
}
