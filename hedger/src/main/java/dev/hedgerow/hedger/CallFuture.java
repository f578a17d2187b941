package dev.hedgerow.hedger;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The future that a caller holds. Whoever completes it other than the hedger, as by a cancel or {@code orTimeout}, gives the call up. */
final class CallFuture<V extends @Nullable Object> extends CompletableFuture<V> {
    /** Null once the call has ended, so that a future which is kept holds no attempt. A stale read costs only a needless abort. */
    private @Nullable HedgedCall<?, ?, V> call;

    CallFuture(HedgedCall<?, ?, V> call) {
        this.call = call;
    }

    /** Completes the future for the hedger, and returns whether the caller gets this result. */
    boolean deliver(V result) {
        call = null;
        return super.complete(result);
    }

    void deliverFailure(Throwable failure) {
        call = null;
        super.completeExceptionally(failure);
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        boolean isCancelled = super.cancel(mayInterruptIfRunning);
        abort();
        return isCancelled;
    }

    @Override
    public boolean complete(V value) {
        boolean hasCompleted = super.complete(value);
        abort();
        return hasCompleted;
    }

    @Override
    public boolean completeExceptionally(Throwable failure) {
        boolean hasCompleted = super.completeExceptionally(failure);
        abort();
        return hasCompleted;
    }

    private void abort() {
        HedgedCall<?, ?, V> open = call;
        call = null;
        if (open != null) {
            open.abort();
        }
    }
}
