package dev.hedgerow.hedger;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The future of a blocking attempt. A cancel interrupts its thread but leaves the future open, so that a result which comes all the
 * same can still be discarded.
 */
final class InterruptibleTask<T extends @Nullable Object> extends CompletableFuture<T> {
    private final Callable<? extends T> work;
    private @Nullable Thread runner;
    private boolean isUnwanted;

    InterruptibleTask(Callable<? extends T> work) {
        this.work = work;
    }

    /** Does the work on this thread, unless the task has been cancelled. */
    void runHere() {
        if (!enter()) {
            return;
        }
        T result;
        try {
            result = work.call();
        } catch (Throwable error) {
            leave();
            completeExceptionally(error);
            return;
        }
        leave();
        complete(result);
    }

    @Override
    public synchronized boolean cancel(boolean mayInterruptIfRunning) {
        isUnwanted = true;
        if (runner != null) {
            runner.interrupt();
        }
        return false;
    }

    private synchronized boolean enter() {
        runner = isUnwanted ? null : Thread.currentThread();
        return !isUnwanted;
    }

    /** Clears an interrupt that was meant for the work, so that it reaches neither the discard nor the thread's next task. */
    private synchronized void leave() {
        runner = null;
        if (isUnwanted) {
            Thread.interrupted();
        }
    }
}
