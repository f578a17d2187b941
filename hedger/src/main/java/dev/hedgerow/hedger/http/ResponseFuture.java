package dev.hedgerow.hedger.http;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** A future whose dependent stages can cancel it, as those of the JDK's client can abort their request. */
final class ResponseFuture<T> extends CompletableFuture<T> {
    private final @Nullable Future<?> root;

    ResponseFuture() {
        this(null);
    }

    private ResponseFuture(@Nullable Future<?> root) {
        this.root = root;
    }

    @Override
    public <U> CompletableFuture<U> newIncompleteFuture() {
        return new ResponseFuture<>(root == null ? this : root);
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        boolean cancelled = super.cancel(mayInterruptIfRunning);
        if (cancelled && mayInterruptIfRunning && root != null) {
            root.cancel(true);
        }
        return cancelled;
    }
}
