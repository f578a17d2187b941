package dev.hedgerow.hedger.http;

import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodySubscriber;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;

/** Turns the outcome of a hedged call into the caller's response, by giving the winner's unread body to the caller's handler. */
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
                HttpAttempt.discard(winner);
            } else {
                readBody(winner);
            }
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The callbacks deal with every outcome.
    private void readBody(HttpResponse<Flow.Publisher<List<ByteBuffer>>> winner) {
        BodySubscriber<T> body;
        try {
            body = handler.apply(new Head(winner.statusCode(), winner.headers(), winner.version()));
        } catch (Throwable e) {
            HttpAttempt.discard(winner);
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
        } catch (Throwable e) {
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
