package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.http.RefusedRequestException;
import org.jspecify.annotations.Nullable;

/**
 * Counts each refused request of one event loop as an error, once. A refusal passes several places on its way to the client,
 * with no other in between. Each of them reports it, and the first knows best which pool it belongs to.
 */
final class RefusalCounter {
    private final PoolSet pools;
    private @Nullable RefusedRequestException lastCounted;

    RefusalCounter(PoolSet pools) {
        this.pools = pools;
    }

    @SuppressWarnings("ReferenceEquality") // Each refused request has an exception of its own.
    void count(RefusedRequestException refusal, @Nullable WorkerPool pool) {
        if (refusal != lastCounted) {
            lastCounted = refusal;
            pools.requestsOf(pool).add(errorOf(refusal));
        }
    }

    private static RequestError errorOf(RefusedRequestException refusal) {
        return switch (refusal.status().code()) {
            case 401 -> RequestError.UNAUTHORIZED;
            case 408 -> RequestError.TIMED_OUT;
            case 503 -> RequestError.REJECTED;
            default -> RequestError.INVALID;
        };
    }
}
