package dev.hedgerow.hedger.http;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Passes a body to the user's subscriber, and lets any thread break it off. The subscriber then gets {@code onError}, as it
 * does from the JDK's client, so that one that writes a file closes it.
 */
final class AbortableSubscriber implements Flow.Subscriber<List<ByteBuffer>> {
    private final Flow.Subscriber<List<ByteBuffer>> user;
    private final Consumer<Throwable> onFailure;
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    /** The last signal, once it is known. */
    private final AtomicReference<@Nullable Runnable> ending = new AtomicReference<>();
    /**
     * Counts what the last signal waits for: that it is known, that {@code onSubscribe} has returned, and each {@code onNext}
     * that is running. So signals never overlap, and no thread waits for the user's code.
     */
    private final AtomicInteger holds = new AtomicInteger(2);

    /** {@code onFailure} is told if the body breaks off, or if the user's subscriber throws. */
    AbortableSubscriber(Flow.Subscriber<List<ByteBuffer>> user, Consumer<Throwable> onFailure) {
        this.user = user;
        this.onFailure = onFailure;
    }

    /** Stops the body, unless it has ended. */
    void abort(Throwable cause) {
        if (end(() -> user.onError(cause))) {
            var unused = subscription.thenAccept(Flow.Subscription::cancel);
        }
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        subscription.complete(given);
        signal(() -> user.onSubscribe(given));
        release();
    }

    @Override
    public void onNext(List<ByteBuffer> buffers) {
        if (holds.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0) {
            if (ending.get() == null) {
                signal(() -> user.onNext(buffers));
            }
            release();
        }
    }

    @Override
    public void onError(Throwable cause) {
        end(() -> {
            user.onError(cause);
            onFailure.accept(cause);
        });
    }

    @Override
    public void onComplete() {
        end(user::onComplete);
    }

    private boolean end(Runnable lastSignal) {
        boolean isFirst = ending.compareAndSet(null, lastSignal);
        if (isFirst) {
            release();
        }
        return isFirst;
    }

    private void release() {
        if (holds.decrementAndGet() == 0) {
            signal(Objects.requireNonNull(ending.get()));
        }
    }

    private void signal(Runnable signal) {
        try {
            signal.run();
        } catch (Throwable e) {
            onFailure.accept(e);
        }
    }
}
