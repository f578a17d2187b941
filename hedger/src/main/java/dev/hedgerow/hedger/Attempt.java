package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.LocalCopy;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** One attempt of a call on one replica. It runs the caller's code outside the lock, and reports how that ended. */
final class Attempt<R, T extends @Nullable Object> extends LocalCopy<Attempt<R, ?>>
        implements Runnable, BiFunction<T, @Nullable Throwable, @Nullable Void> {
    /** How an attempt ended. */
    enum Verdict {
        ANSWER,
        FAILED_RESULT,
        ERROR,
        /** An error that is the call's own fault. */
        FINAL_ERROR,
        /** An error that proves that the request never reached the replica. */
        UNSENT,
        /** The executor refused to start the attempt. */
        REFUSED
    }

    private static final Object STOPPED = new Object();
    private static final VarHandle STAGE = stageHandle();

    final HedgedCall<R, T, ?> call;
    final Replica<R> replica;

    /** Null, then the attempt's stage, and {@link #STOPPED} from whenever it is cancelled. Whichever comes second cancels the stage. */
    private volatile @Nullable Object stageOrStopped;

    // These four are written before the attempt's end is reported, and read after that.
    @Nullable
    Verdict verdict;

    @Nullable
    T result;

    @Nullable
    Throwable error;

    long pushbackNanos;

    /** Whether the scheduler has been told of the attempt's end, or has cancelled it. The lock guards it. */
    boolean isOver;

    Attempt(Copy copy, HedgedCall<R, T, ?> call, Replica<R> replica) {
        super(copy);
        this.call = call;
        this.replica = replica;
    }

    /** Starts the attempt, unless it was cancelled while it waited for a thread. */
    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The handler deals with every outcome.
    public void run() {
        if (stageOrStopped != null) {
            return;
        }
        CompletionStage<T> stage;
        try {
            stage = requireNonNull(call.function.apply(replica.value), "the attempt returned null instead of a future");
            stage.handle(this);
        } catch (Throwable thrown) {
            fail(thrown);
            return;
        }
        if (!STAGE.compareAndSet(this, null, stage)) {
            cancel(stage);
        } else if (stage instanceof InterruptibleTask<T> task) {
            task.runHere();
        }
    }

    /** Judges the outcome of the attempt's stage, and reports it. */
    @Override
    public @Nullable Void apply(T value, @Nullable Throwable thrown) {
        if (thrown != null) {
            fail(thrown instanceof CompletionException && thrown.getCause() != null ? thrown.getCause() : thrown);
            return null;
        }
        boolean isFailure;
        try {
            isFailure = stageOrStopped != STOPPED && call.options.isFailure.test(value);
            if (isFailure) {
                Duration pushback = call.options.pushback.apply(value);
                pushbackNanos = pushback.isNegative() ? Nanos.NEVER : TimeUnit.NANOSECONDS.convert(pushback);
            }
        } catch (Throwable fromPredicate) {
            call.discard(value);
            report(Verdict.FINAL_ERROR, fromPredicate);
            return null;
        }
        result = value;
        report(isFailure ? Verdict.FAILED_RESULT : Verdict.ANSWER, null);
        return null;
    }

    /** Reports that no thread could be had to start the attempt. */
    void refused(Throwable refusal) {
        report(Verdict.REFUSED, refusal);
    }

    /** Keeps the attempt from starting. Returns the task that cancels it if it has started, which must run outside the lock. */
    @Nullable
    Runnable stop() {
        return STAGE.getAndSet(this, STOPPED) instanceof CompletionStage<?> stage ? () -> cancel(stage) : null;
    }

    /** Closes the attempt's result, if it has one. */
    void discardResult() {
        call.discard(result);
    }

    private void fail(Throwable thrown) {
        if (stageOrStopped == STOPPED) {
            return;
        }
        Verdict judged;
        try {
            if (call.options.isFinal.test(thrown)) {
                judged = Verdict.FINAL_ERROR;
            } else {
                judged = call.options.isUnsent.test(thrown) ? Verdict.UNSENT : Verdict.ERROR;
            }
        } catch (Throwable fromPredicate) {
            report(Verdict.FINAL_ERROR, fromPredicate);
            return;
        }
        report(judged, thrown);
    }

    private void report(Verdict how, @Nullable Throwable thrown) {
        verdict = how;
        error = thrown;
        call.driver.attemptEnded(this);
    }

    private static void cancel(CompletionStage<?> stage) {
        try {
            (stage instanceof Future<?> future ? future : stage.toCompletableFuture()).cancel(true);
        } catch (UnsupportedOperationException cannotBeCancelled) {
            // Such a stage runs to its end, and its result is discarded then.
        } catch (Throwable thrown) {
            TaskRunner.warn("cancelling an attempt failed", thrown);
        }
    }

    private static VarHandle stageHandle() {
        try {
            return MethodHandles.lookup().findVarHandle(Attempt.class, "stageOrStopped", Object.class);
        } catch (ReflectiveOperationException impossible) {
            throw new LinkageError("Attempt lacks its own field", impossible);
        }
    }
}
