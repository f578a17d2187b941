package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Job;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One call, which owns its job and collects what its attempts bring. The lock guards that until the job is settled. After that
 * nothing changes, and {@link #run} gives the outcome to the caller, outside the lock.
 *
 * @param <T> the type of an attempt's result
 * @param <V> the type of the call's result
 */
abstract class HedgedCall<R, T extends @Nullable Object, V extends @Nullable Object> implements Runnable {
    final SchedulerDriver<R> driver;
    final CallOptions<? super T> options;
    final Function<? super R, ? extends CompletionStage<T>> function;

    /** Where the attempts of a blocking call run. It is null for a call whose attempts return futures. */
    final @Nullable Executor blockingExecutor;

    private final CallFuture<V> future = new CallFuture<>(this);

    @Nullable
    Job job;

    /** Whether the call ended because its hedger was closed. */
    boolean isAbandoned;

    // These two belong to FollowupTasks, and are set only during a step that is taken for this call. They are kept
    // here because G1 makes a store into a long-lived object far dearer than one into a new one.
    FollowupTasks.@Nullable Allowance allowance;

    @Nullable
    Runnable ownTask;

    private @Nullable Throwable lastError;

    HedgedCall(
            SchedulerDriver<R> driver,
            CallOptions<? super T> options,
            Function<? super R, ? extends CompletionStage<T>> function,
            @Nullable Executor blockingExecutor) {
        this.driver = driver;
        this.options = requireNonNull(options, "options");
        this.function = requireNonNull(function, "attempt");
        this.blockingExecutor = blockingExecutor;
    }

    /** How many answers complete the call. */
    abstract int need();

    /** Takes the result of an attempt that ended while the call was open. Returns an attempt whose result is now unwanted, or null. */
    abstract @Nullable Attempt<R, T> keepResult(Attempt<R, T> attempt);

    /** Whether the call has a result for its caller, given that it ended so. */
    abstract boolean hasResult(Status status);

    abstract V result();

    /** Closes the results that the call has kept, since the caller will not get them. */
    abstract void discardKept();

    /** Returns the exception of a call whose attempts failed. */
    abstract Throwable failure(@Nullable Throwable lastError);

    final CompletableFuture<V> future() {
        return future;
    }

    /** Takes what an attempt brought while the call was open. Returns an attempt whose result is now unwanted, or null. */
    @Nullable
    Attempt<R, T> keep(Attempt<R, T> attempt) {
        if (attempt.error == null) {
            return keepResult(attempt);
        }
        if (lastError == null || attempt.verdict != Attempt.Verdict.REFUSED) {
            lastError = attempt.error;
        }
        return null;
    }

    /** Gives the outcome of the settled job to the caller. */
    @Override
    public final void run() {
        Job settled = requireNonNull(job);
        Status status = settled.status();
        driver.callEnded(settled);
        if (!isAbandoned && hasResult(status)) {
            if (future.deliver(result())) {
                return;
            }
        } else if (status != Status.ABORTED) {
            future.deliverFailure(exceptionOf(settled));
        }
        discardKept();
    }

    /** Closes a result that the caller will not get. */
    final void discard(@Nullable T result) {
        try {
            if (result != null) {
                options.discard.discard(result);
            }
        } catch (Throwable thrown) {
            TaskRunner.warn("discarding the result of an attempt failed", thrown);
        }
    }

    /** Gives the call up, because its caller has completed or cancelled its future. */
    final void abort() {
        driver.abort(this);
    }

    private Throwable exceptionOf(Job settled) {
        if (settled.status() == Status.TIMED_OUT) {
            TimeoutException timeout = new TimeoutException(
                    "no answer within the call's timeout of " + Duration.ofNanos(options.timeoutNanos));
            timeout.initCause(lastError);
            return timeout;
        } else if (settled.status() == Status.REJECTED) {
            return new RejectedExecutionException(settled.outcome().reason(), lastError);
        }
        return isAbandoned ? new CancellationException(CallScheduler.CLOSED) : failure(lastError);
    }
}
