package dev.hedgerow.hedger;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.hedger.Attempt.Verdict;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A call that needs answers from several replicas. */
final class QuorumCall<R, T extends @Nullable Object> extends HedgedCall<R, T, List<T>> {
    private final int need;
    private final List<T> answers = new ArrayList<>();
    private boolean hasFinalError;

    QuorumCall(
            SchedulerDriver<R> driver,
            int need,
            CallOptions<? super T> options,
            Function<? super R, ? extends CompletionStage<T>> function) {
        super(driver, options, function, null);
        if (need < 1 || need > Terms.MAX_WORKER) {
            throw new IllegalArgumentException("need must be from 1 to " + Terms.MAX_WORKER + ", but is " + need);
        }
        if (need > 1 && !options.repeatable) {
            throw new IllegalArgumentException("a call that needs " + need + " answers must be repeatable");
        }
        this.need = need;
    }

    @Override
    int need() {
        return need;
    }

    @Override
    @Nullable
    Attempt<R, T> keep(Attempt<R, T> attempt) {
        hasFinalError = attempt.verdict == Verdict.FINAL_ERROR;
        return super.keep(attempt);
    }

    @Override
    @Nullable
    @SuppressWarnings("NullAway") // The result is null only if the attempt's stage gave null as a T.
    Attempt<R, T> keepResult(Attempt<R, T> attempt) {
        if (attempt.verdict != Verdict.ANSWER) {
            return attempt;
        }
        answers.add(attempt.result);
        return null;
    }

    @Override
    boolean hasResult(Status status) {
        return status == Status.COMPLETED;
    }

    @Override
    List<T> result() {
        return Collections.unmodifiableList(answers);
    }

    @Override
    void discardKept() {
        answers.forEach(this::discard);
    }

    @Override
    Throwable failure(@Nullable Throwable lastError) {
        return hasFinalError && lastError != null ? lastError : new QuorumException(need, answers.size(), lastError);
    }
}
