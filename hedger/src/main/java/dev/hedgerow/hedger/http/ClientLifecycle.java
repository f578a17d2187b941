package dev.hedgerow.hedger.http;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.http.HttpClient;
import java.time.Duration;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Shuts a wrapped client down once the requests in progress have ended, since until then they may need further copies. The
 * JDK's client can be shut down only from Java 21, and this is compiled for 17, so those methods are called by reflection.
 */
final class ClientLifecycle {
    private static final @Nullable Method SHUTDOWN = find("shutdown");
    private static final @Nullable Method SHUTDOWN_NOW = find("shutdownNow");
    private static final @Nullable Method IS_TERMINATED = find("isTerminated");
    private static final @Nullable Method AWAIT_TERMINATION = find("awaitTermination", Duration.class);

    private final HttpClient wrapped;
    private final CountDownLatch drained = new CountDownLatch(1);
    /** The responses that are awaited. The set is also the lock for changing {@link #isShutDown}. */
    private final Set<CompletableFuture<?>> open = Collections.newSetFromMap(new IdentityHashMap<>());

    private volatile boolean isShutDown;

    ClientLifecycle(HttpClient wrapped) {
        this.wrapped = wrapped;
    }

    static IOException closed() {
        return new IOException("the client is closed");
    }

    boolean isShutDown() {
        return isShutDown;
    }

    /** Counts a request as in progress until its future completes. After a shutdown it fails the future and returns false. */
    boolean admit(CompletableFuture<?> response) {
        boolean admitted;
        synchronized (open) {
            admitted = !isShutDown && open.add(response);
        }
        if (admitted) {
            var unused = response.whenComplete((result, failure) -> ended(response));
        } else {
            response.completeExceptionally(closed());
        }
        return admitted;
    }

    void shutdown() {
        if (refuseNewRequests().isEmpty()) {
            shutDownWrapped();
        }
    }

    void shutdownNow() {
        refuseNewRequests()
                .forEach(response -> response.completeExceptionally(new IOException("the client was shut down")));
        invoke(SHUTDOWN_NOW);
        shutdown();
    }

    boolean isTerminated() {
        return drained.getCount() == 0 && !Boolean.FALSE.equals(invoke(IS_TERMINATED));
    }

    boolean awaitTermination(Duration duration) throws InterruptedException {
        long startNanos = System.nanoTime();
        long limitNanos = Math.max(0, TimeUnit.NANOSECONDS.convert(duration));
        if (!drained.await(limitNanos, TimeUnit.NANOSECONDS)) {
            return false;
        }
        Duration left = Duration.ofNanos(limitNanos - (System.nanoTime() - startNanos));
        Object terminated = invoke(AWAIT_TERMINATION, left);
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        return !Boolean.FALSE.equals(terminated);
    }

    /** Shuts down and waits. An interrupt aborts the requests in progress, and is kept for the caller. */
    void close() {
        shutdown();
        try {
            awaitTermination(Duration.ofNanos(Long.MAX_VALUE));
        } catch (InterruptedException e) {
            shutdownNow();
            Thread.currentThread().interrupt();
        }
    }

    /** Returns the requests that are still in progress. */
    private List<CompletableFuture<?>> refuseNewRequests() {
        synchronized (open) {
            isShutDown = true;
            return List.copyOf(open);
        }
    }

    @SuppressWarnings("CollectionUndefinedEquality") // The set compares by identity.
    private void ended(CompletableFuture<?> response) {
        boolean wasLast;
        synchronized (open) {
            open.remove(response);
            wasLast = isShutDown && open.isEmpty();
        }
        if (wasLast) {
            shutDownWrapped();
        }
    }

    private void shutDownWrapped() {
        try {
            invoke(SHUTDOWN);
        } finally {
            drained.countDown();
        }
    }

    /** Calls the wrapped client. It returns null if the JDK lacks the method, or with the thread's flag set if it is interrupted. */
    private @Nullable Object invoke(@Nullable Method method, Object... arguments) {
        try {
            return method == null ? null : method.invoke(wrapped, arguments);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof InterruptedException) {
                Thread.currentThread().interrupt();
                return null;
            }
            throw new IllegalStateException("the wrapped client failed in " + method, e.getCause());
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(e);
        }
    }

    private static @Nullable Method find(String name, Class<?>... parameters) {
        try {
            return HttpClient.class.getMethod(name, parameters);
        } catch (NoSuchMethodException e) {
            return null;
        }
    }
}
