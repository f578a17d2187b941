package dev.hedgerow.hedger;

import static java.util.Objects.requireNonNull;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Spreads calls over replicas, and tries a slow call on a second replica when that is worth its cost. The first answer wins, and
 * the other attempts are cancelled.
 *
 * <pre>{@code
 * try (Hedger<URI> hedger = Hedger.over(List.of(a, b, c))) {
 *     String answer = hedger.call(replica -> fetchAsync(replica)).join();
 * }
 * }</pre>
 *
 * <p>A hedger learns from its calls when to hedge, so keep one for each service for as long as the program runs. It takes every
 * call to be safe to run twice, unless its {@link CallOptions} say otherwise.
 *
 * <h2>Outcomes</h2>
 *
 * <p>An attempt that fails is retried at once on another replica, within the {@linkplain HedgerBuilder#retryBudget retry budget}.
 * So is one whose replica has been silent for a second, and for far longer than recent attempts took. A call ends with the first of these:
 *
 * <ul>
 *   <li>The first result that is not a failure.
 *   <li>Once no attempt is left, the last {@linkplain CallOptions#withFailureIf result that was a failure}, or else the last
 *       attempt's exception.
 *   <li>A {@link TimeoutException}, if the call has a timeout.
 *   <li>A {@link RejectedExecutionException}, if no attempt was made because the hedger is closed, full or overloaded, or has no
 *       replica.
 *   <li>A {@link CancellationException}, if the call is cancelled or the hedger is closed under it.
 * </ul>
 *
 * <h2>Threads</h2>
 *
 * <p>Any number of threads may use a hedger, and it holds no lock while it runs their code. A call's first attempt starts on the
 * calling thread, unless it must wait for a replica. Every other attempt starts as a task of its own on the {@linkplain
 * HedgerBuilder#executor executor}. The future completes on the thread that ended the deciding attempt, or else on the executor.
 *
 * <p>The hedger's threads are daemons, which start when they are needed and end when they are idle. So one that is never closed
 * leaves nothing running.
 *
 * @param <R> what stands for a replica, such as an address or a client. Replicas are told apart by {@code equals}
 */
public final class Hedger<R> implements AutoCloseable {
    private final SchedulerDriver<R> driver;
    private final StackGuard stack = new StackGuard();

    Hedger(SchedulerDriver<R> driver) {
        this.driver = driver;
    }

    /** Returns a hedger that learns when to hedge, and makes at most 10% extra attempts. */
    public static <R> Hedger<R> over(Collection<? extends R> replicas) {
        return builder().build(replicas);
    }

    /** Returns a builder that has the settings of {@link #over}. */
    public static <R> HedgerBuilder<R> builder() {
        return new HedgerBuilder<>();
    }

    /**
     * Makes a call that may run twice and has no timeout.
     *
     * @see #call(CallOptions, Function)
     */
    public <T extends @Nullable Object> CompletableFuture<T> call(
            Function<? super R, ? extends CompletionStage<T>> attempt) {
        return call(CallOptions.defaults(), attempt);
    }

    /**
     * Makes a call.
     *
     * @param attempt starts one attempt on the given replica. It may run on several threads at once, and if it throws, that attempt
     *     has failed. The hedger stops an attempt by {@code cancel(true)} on the very future that this returned
     * @return the call's outcome. Cancelling or completing this future cancels the attempts, but cancelling one that is derived from
     *     it does not
     */
    public <T extends @Nullable Object> CompletableFuture<T> call(
            CallOptions<? super T> options, Function<? super R, ? extends CompletionStage<T>> attempt) {
        return start(new SingleAnswerCall<>(driver, options, attempt, null));
    }

    /**
     * Makes a call that needs answers from several replicas, as a quorum read does. If too few can answer, it fails with a {@link
     * QuorumException}, and the answers that it had are {@linkplain CallOptions#withDiscard discarded}.
     *
     * @param need how many answers complete the call, from 1 to 65,535
     * @return exactly {@code need} answers in the order in which they came, as an unmodifiable list
     * @throws IllegalArgumentException if {@code need} is out of range, or is above 1 for a call that is not repeatable
     * @see #call(CallOptions, Function)
     */
    public <T extends @Nullable Object> CompletableFuture<List<T>> callQuorum(
            int need, CallOptions<? super T> options, Function<? super R, ? extends CompletionStage<T>> attempt) {
        return start(new QuorumCall<>(driver, need, options, attempt));
    }

    /**
     * Makes a call that may run twice and has no timeout, with attempts that block.
     *
     * @see #callBlocking(CallOptions, BlockingAttempt)
     */
    public <T extends @Nullable Object> T callBlocking(BlockingAttempt<? super R, ? extends T> attempt)
            throws ExecutionException, InterruptedException {
        return callBlocking(CallOptions.defaults(), attempt);
    }

    /**
     * Makes a call with attempts that block, and waits for its outcome. Losers are interrupted. Every attempt runs on the {@linkplain
     * HedgerBuilder#executor executor}, so one that ignores its interrupt does not delay the answer. By default, a caller that is a
     * virtual thread gets virtual threads for its attempts.
     *
     * @throws ExecutionException if the call failed, timed out or was rejected. Its cause says which
     * @throws InterruptedException if this thread was interrupted, which cancels the call
     * @throws CancellationException if the hedger was closed under the call
     */
    public <T extends @Nullable Object> T callBlocking(
            CallOptions<? super T> options, BlockingAttempt<? super R, ? extends T> attempt)
            throws ExecutionException, InterruptedException {
        requireNonNull(attempt, "attempt");
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        CompletableFuture<T> answer = start(new SingleAnswerCall<R, T>(
                driver,
                options,
                replica -> new InterruptibleTask<T>(() -> attempt.run(replica)),
                driver.tasks().executorForBlockingCall()));
        try {
            return answer.get();
        } catch (InterruptedException interrupt) {
            if (answer.cancel(true)) {
                throw interrupt;
            }
            // The outcome came first. Throwing now would leave its result with nobody to close it.
            Thread.currentThread().interrupt();
            return answer.get();
        }
    }

    /** Returns the replicas in the order in which they were last given, without duplicates. */
    public List<R> replicas() {
        return driver.read(scheduler -> scheduler.replicas().listed());
    }

    /**
     * Replaces the replicas. What has been learned about those that stay is kept. One that is removed finishes its attempts, and gets
     * no more.
     */
    public void setReplicas(Collection<? extends R> replicas) {
        driver.setReplicas(replicas);
    }

    /** Returns when calls are hedged at present, and why. It is empty before the first attempt, and if the builder fixed the delays. */
    public Optional<HedgeDecision> decision() {
        return driver.read(CallScheduler::decision).map(HedgeDecision::new);
    }

    /** Returns the counts of calls and attempts, all as of one moment. */
    public HedgerStats stats() {
        return driver.read(CallScheduler::stats);
    }

    /**
     * Ends the calls that are in flight with a {@link CancellationException}, cancels their attempts, and rejects the calls that come
     * later. It waits for no attempt, and leaves an executor or scheduler that the builder was given running.
     */
    @Override
    public void close() {
        driver.close();
    }

    SchedulerDriver<R> driver() {
        return driver;
    }

    private <V extends @Nullable Object> CompletableFuture<V> start(HedgedCall<R, ?, V> call) {
        stack.beforeCall();
        driver.submit(call);
        if (call.future().isDone()) {
            stack.callEndedAtOnce();
        }
        return call.future();
    }
}
