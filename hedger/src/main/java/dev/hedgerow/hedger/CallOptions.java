package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.Nanos;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The settings of one call. They are immutable: each {@code with} method returns a changed copy, so one instance can serve many calls.
 *
 * <pre>{@code
 * CallOptions<Reply> reads = CallOptions.<Reply>defaults()
 *         .withTimeout(Duration.ofSeconds(2))
 *         .withFailureIf(reply -> reply.status() >= 500)
 *         .withDiscard(Reply::close);
 * }</pre>
 *
 * <p>The predicates run on the thread that ended the attempt. If one throws, that exception ends the call.
 *
 * @param <T> the type of the attempts' results
 */
public final class CallOptions<T extends @Nullable Object> {
    private static final CallOptions<?> DEFAULTS = new CallOptions<>(new Draft<>());

    final long timeoutNanos;
    final @Nullable JobKey key;
    final @Nullable String kind;
    final boolean repeatable;
    final Predicate<? super T> isFailure;
    final Function<? super T, Duration> pushback;
    final Predicate<? super Throwable> isFinal;
    final Predicate<? super Throwable> isUnsent;
    final Discard<? super T> discard;

    /**
     * Closes a result that no caller will see.
     *
     * @param <T> the type of the results
     */
    @FunctionalInterface
    public interface Discard<T extends @Nullable Object> {
        /** Frees what the result holds. An exception is logged, and has no other effect. */
        void discard(T result) throws Exception;
    }

    /** The settings while one of them is being changed. They start as the defaults. */
    private static final class Draft<T extends @Nullable Object> {
        long timeoutNanos = Nanos.NEVER;

        @Nullable
        JobKey key;

        @Nullable
        String kind;

        boolean repeatable = true;
        Predicate<? super T> isFailure = result -> false;
        Function<? super T, Duration> pushback = failure -> Duration.ZERO;
        Predicate<? super Throwable> isFinal = error -> false;
        Predicate<? super Throwable> isUnsent = error -> false;
        Discard<? super T> discard = result -> {};
    }

    private CallOptions(Draft<T> draft) {
        timeoutNanos = draft.timeoutNanos;
        key = draft.key;
        kind = draft.kind;
        repeatable = draft.repeatable;
        isFailure = draft.isFailure;
        pushback = draft.pushback;
        isFinal = draft.isFinal;
        isUnsent = draft.isUnsent;
        discard = draft.discard;
    }

    /** Returns the options of a call that may run twice, has no timeout, key or kind, and takes any result as its answer. */
    @SuppressWarnings("unchecked") // The defaults accept results of any type.
    public static <T extends @Nullable Object> CallOptions<T> defaults() {
        return (CallOptions<T>) DEFAULTS;
    }

    /**
     * Limits the time of the whole call, after which it fails with a {@code TimeoutException} and its attempts are cancelled. With
     * zero or less, it times out without an attempt. Only calls with a timeout can show that the replicas are overloaded.
     */
    public CallOptions<T> withTimeout(Duration timeout) {
        long nanos = Math.max(0, TimeUnit.NANOSECONDS.convert(timeout));
        return with(draft -> draft.timeoutNanos = nanos);
    }

    /**
     * Gives the call a key, which puts the replicas in an order of its own. The first attempt goes to the first of them that is
     * well, and further attempts to the next. The order depends only on the key and the replicas' {@linkplain HedgerBuilder#names
     * names}, so it is the same in every process.
     */
    public CallOptions<T> withKey(String key) {
        JobKey hashed = JobKey.of(key);
        return with(draft -> draft.key = hashed);
    }

    /**
     * Names the operation, so that quick and slow operations are learned apart. Up to 64 kinds are learned at once, and the
     * calls of any others are learned together with those that have no kind.
     */
    public CallOptions<T> withKind(String kind) {
        requireNonNull(kind, "kind");
        return with(draft -> draft.kind = kind);
    }

    /** Says whether the call may run twice. If not, it is never hedged, and is retried only after an {@linkplain #withUnsentIf unsent} attempt. */
    public CallOptions<T> withRepeatable(boolean repeatable) {
        return with(draft -> draft.repeatable = repeatable);
    }

    /**
     * Says which results are failures, such as a response with status 503. One counts against its replica and does not win, but the
     * last is the call's result if no attempt succeeds.
     */
    public CallOptions<T> withFailureIf(Predicate<? super T> isFailure) {
        requireNonNull(isFailure, "isFailure");
        return with(draft -> draft.isFailure = isFailure);
    }

    /**
     * Says for how long a {@linkplain #withFailureIf failure} puts off the call's further attempts, as gRPC's pushback does. A time that
     * is negative, or that reaches past the timeout, rules them out. Attempts that have started go on.
     */
    public CallOptions<T> withPushback(Function<? super T, Duration> delayAfterFailure) {
        requireNonNull(delayAfterFailure, "delayAfterFailure");
        return with(draft -> draft.pushback = delayAfterFailure);
    }

    /** Says which exceptions are the call's own fault, such as "not found". One ends the call at once, and does not count against its replica. */
    public CallOptions<T> withFinalIf(Predicate<? super Throwable> isFinal) {
        requireNonNull(isFinal, "isFinal");
        return with(draft -> draft.isFinal = isFinal);
    }

    /**
     * Says which exceptions prove that the request never reached its replica, such as a refused connection. After one, even a call
     * that is not repeatable goes to another replica, and takes nothing from the retry budget.
     */
    public CallOptions<T> withUnsentIf(Predicate<? super Throwable> isUnsent) {
        requireNonNull(isUnsent, "isUnsent");
        return with(draft -> draft.isUnsent = isUnsent);
    }

    /**
     * Says how to close a result that the caller does not get. It runs exactly once for each such result other than null.
     *
     * <p>A future that has been cancelled takes no result, so the hedger never sees one that comes after that. Whoever completes the
     * future must close it if {@code complete} returns false. Where that is not possible, use {@link CancelEffect#NONE}.
     */
    public CallOptions<T> withDiscard(Discard<? super T> discard) {
        requireNonNull(discard, "discard");
        return with(draft -> draft.discard = discard);
    }

    private CallOptions<T> with(Consumer<Draft<T>> change) {
        Draft<T> draft = new Draft<>();
        draft.timeoutNanos = timeoutNanos;
        draft.key = key;
        draft.kind = kind;
        draft.repeatable = repeatable;
        draft.isFailure = isFailure;
        draft.pushback = pushback;
        draft.isFinal = isFinal;
        draft.isUnsent = isUnsent;
        draft.discard = discard;
        change.accept(draft);
        return new CallOptions<>(draft);
    }
}
