package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Status;
import dev.hedgerow.hedger.Attempt.Verdict;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A call that needs one answer. If it gets none, its result is the last that was a failure. */
final class SingleAnswerCall<R, T extends @Nullable Object> extends HedgedCall<R, T, T> {
    /** The attempt that answered, or else the last whose result was a failure. */
    private @Nullable Attempt<R, T> kept;

    SingleAnswerCall(
            SchedulerDriver<R> driver,
            CallOptions<? super T> options,
            Function<? super R, ? extends CompletionStage<T>> function,
            @Nullable Executor blockingExecutor) {
        super(driver, options, function, blockingExecutor);
    }

    @Override
    int need() {
        return 1;
    }

    @Override
    @Nullable
    Attempt<R, T> keep(Attempt<R, T> attempt) {
        Attempt<R, T> unwanted = super.keep(attempt);
        // A final error is the call's outcome, whatever results failed before it.
        return attempt.verdict == Verdict.FINAL_ERROR ? replaceKept(null) : unwanted;
    }

    @Override
    @Nullable
    Attempt<R, T> keepResult(Attempt<R, T> attempt) {
        return replaceKept(attempt);
    }

    @Override
    boolean hasResult(Status status) {
        return kept != null && (status == Status.COMPLETED || status == Status.FAILED);
    }

    @Override
    @SuppressWarnings("NullAway") // The result is null only if the attempt's stage gave null as a T.
    T result() {
        return requireNonNull(kept).result;
    }

    @Override
    void discardKept() {
        if (kept != null) {
            kept.discardResult();
        }
    }

    @Override
    Throwable failure(@Nullable Throwable lastError) {
        return lastError != null ? lastError : new RejectedExecutionException(CallScheduler.NO_REPLICAS);
    }

    private @Nullable Attempt<R, T> replaceKept(@Nullable Attempt<R, T> attempt) {
        Attempt<R, T> before = kept;
        kept = attempt;
        return before;
    }
}
