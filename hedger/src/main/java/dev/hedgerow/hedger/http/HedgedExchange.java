package dev.hedgerow.hedger.http;

import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpResponse.BodySubscribers;
import java.net.http.HttpResponse.PushPromiseHandler;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Turns the outcome of a hedged call into the caller's response. Each attempt ends at its headers, with its body still unread
 * behind a publisher. So nothing is buffered, and the caller's handler meets only the body of the winner.
 */
final class HedgedExchange<T> {
    private record Head(int statusCode, HttpHeaders headers, HttpClient.Version version)
            implements HttpResponse.ResponseInfo {}

    private final BodyHandler<T> handler;
    private final CompletableFuture<HttpResponse<T>> response = new ResponseFuture<>();

    HedgedExchange(BodyHandler<T> handler) {
        this.handler = handler;
    }

    /** The caller's future. Whatever fails it, be it a cancel, {@code orTimeout} or a shutdown, aborts the exchange. */
    CompletableFuture<HttpResponse<T>> response() {
        return response;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callbacks deal with every outcome.
    void follow(CompletableFuture<HttpResponse<Flow.Publisher<List<ByteBuffer>>>> call) {
        response.whenComplete((done, failure) -> call.cancel(true));
        call.whenComplete((winner, failure) -> {
            if (failure != null) {
                response.completeExceptionally(asClientFailure(failure));
            } else if (response.isDone()) {
                discard(winner);
            } else {
                readBody(winner);
            }
        });
    }

    /** Gives up the unread body of an attempt's response, which frees its connection or stream. */
    @SuppressWarnings("unchecked") // Every attempt is sent with BodyHandlers.ofPublisher.
    static void discard(HttpResponse<?> loser) {
        AbortableSubscriber subscriber = new AbortableSubscriber(BodySubscribers.discarding(), failure -> {});
        subscriber.abort(new CancellationException());
        ((Flow.Publisher<List<ByteBuffer>>) loser.body()).subscribe(subscriber);
    }

    /** Lets the caller's handler take an attempt's pushes. It gives each pushed body its own handler, so the type is immaterial. */
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    static <U> @Nullable PushPromiseHandler<U> forward(@Nullable PushPromiseHandler<?> pushes) {
        return (PushPromiseHandler<U>) pushes;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callbacks deal with every outcome.
    private void readBody(HttpResponse<Flow.Publisher<List<ByteBuffer>>> winner) {
        BodySubscriber<T> body;
        try {
            body = handler.apply(new Head(winner.statusCode(), winner.headers(), winner.version()));
        } catch (RuntimeException | Error e) {
            discard(winner);
            response.completeExceptionally(e);
            return;
        }
        AbortableSubscriber subscriber = new AbortableSubscriber(body, response::completeExceptionally);
        response.whenComplete((done, failure) -> {
            if (failure != null) {
                subscriber.abort(failure);
            }
        });
        try {
            // A subscriber may block in getBody until it has read the body, so it must be subscribed first.
            winner.body().subscribe(subscriber);
            body.getBody().whenComplete((value, failure) -> {
                if (failure == null) {
                    response.complete(new WinningResponse<>(winner, value));
                } else {
                    response.completeExceptionally(failure);
                }
            });
        } catch (RuntimeException | Error e) {
            response.completeExceptionally(e);
        }
    }

    /** Turns the hedger's own exceptions into those that callers of an {@link HttpClient} catch. */
    private static Throwable asClientFailure(Throwable failure) {
        if (failure instanceof TimeoutException) {
            return new HttpTimeoutException("request timed out").initCause(failure);
        }
        boolean isHedgers = failure instanceof RejectedExecutionException || failure instanceof CancellationException;
        return isHedgers ? new IOException(failure.getMessage(), failure) : failure;
    }
}
