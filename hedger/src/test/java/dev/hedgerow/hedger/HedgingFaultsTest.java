package dev.hedgerow.hedger;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.ConnectException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The faults that users of other hedging systems have reported, as far as they concern single calls. */
@SuppressWarnings("FutureReturnValueIgnored") // Some tests look only at the attempts of a call.
class HedgingFaultsTest extends HedgerFixture {
    private enum Event {
        FIRST_ANSWERS,
        LAST_FAILS,
        TIME_PASSES,
        CALLER_CANCELS,
        REPLICA_IS_REMOVED,
        EXECUTOR_RUNS
    }

    @Test
    void aLoserThatCompletesWhileItIsCancelledIsDiscardedOnce() {
        Hedger<String> hedger = hedgingAfter(10);
        CompletableFuture<String> racing = new CompletableFuture<>() {
            @Override
            public boolean cancel(boolean mayInterruptIfRunning) {
                complete("late");
                return super.cancel(mayInterruptIfRunning);
            }
        };
        CompletableFuture<String> call =
                hedger.call(options, replica -> clock.nanoTime() == 0 ? racing : start(replica));
        clock.advance(ms(10));
        attempt(0).complete("quick");

        assertThat(call).isCompletedWithValue("quick");
        assertThat(discarded).containsExactly("late");
        assertNothingLeft(hedger);
    }

    @Test
    void theVeryFutureOfALoserIsCancelledWithAnInterruptAndTheWinnersIsNot() {
        CompletableFuture<String> call = call(hedgingAfter(10));
        clock.advance(ms(10));
        attempt(1).complete("quick");
        call.cancel(true);

        assertThat(call).isCompletedWithValue("quick");
        assertThat(started).extracting(attempt -> attempt.cancels).containsExactly(1, 0);
        assertThat(discarded).isEmpty();
    }

    @Test
    void withEmptyBudgetsTheOnlyAttemptsErrorComesAtOnce() {
        CompletableFuture<String> call = call(builder().budget(0).retryBudget(0).build(THREE));
        IOException error = new IOException("broken");
        attempt(0).completeExceptionally(error);

        assertThat(errorOf(call)).isSameAs(error);
        assertThat(started).hasSize(1);
    }

    @Test
    void failoverDoesNotWaitForTheHedgeDelay() {
        call(hedgingAfter(1000));
        clock.advance(ms(5));
        attempt(0).completeExceptionally(new IOException());

        assertThat(started).extracting(attempt -> attempt.at).containsExactly(ms(0), ms(5));
    }

    static Stream<List<Event>> everyOrder() {
        return orders(List.of(Event.values()));
    }

    private static Stream<List<Event>> orders(List<Event> events) {
        if (events.isEmpty()) {
            return Stream.of(List.of());
        }
        return events.stream()
                .flatMap(first -> orders(
                                events.stream().filter(event -> event != first).toList())
                        .map(rest ->
                                Stream.concat(Stream.of(first), rest.stream()).toList()));
    }

    @ParameterizedTest
    @MethodSource("everyOrder")
    void everyOrderOfEventsGivesOneOutcomeAndLosesNoResult(List<Event> events) {
        Queue<Runnable> tasks = new ArrayDeque<>();
        Hedger<String> hedger =
                builder().hedgeAfter(ms(10)).executor(tasks::add).build(THREE);
        CompletableFuture<String> call = call(hedger);
        attempt(0).ignoresCancel = true;
        Runnable runTasks = () ->
                Stream.generate(tasks::poll).takeWhile(task -> task != null).forEach(Runnable::run);
        List<String> results = new ArrayList<>();

        for (Event event : events) {
            switch (event) {
                case FIRST_ANSWERS -> results.add(attempt(0).complete("200") ? "200" : null);
                case LAST_FAILS -> results.add(lastAttempt().complete("503") ? "503" : null);
                case TIME_PASSES -> clock.advance(ms(10));
                case CALLER_CANCELS -> call.cancel(true);
                case REPLICA_IS_REMOVED ->
                    hedger.setReplicas(THREE.stream()
                            .filter(replica -> !replica.equals(attempt(0).replica))
                            .toList());
                case EXECUTOR_RUNS -> runTasks.run();
            }
        }
        runTasks.run();

        results.removeIf(result -> result == null || (!call.isCancelled() && result.equals(call.getNow(""))));
        assertThat(discarded).containsExactlyInAnyOrderElementsOf(results);
        assertThat(started).allMatch(CompletableFuture::isDone);
        assertThat(hedger.stats().callsCompleted() + hedger.stats().callsCancelled())
                .isOne();
        assertNothingLeft(hedger);
    }

    @Test
    void twoAttemptsNeverShareAReplicaNotEvenOneThatWasRemovedAndAddedAgain() {
        Hedger<String> hedger = builder().hedgeAfter(ms(1), ms(2), ms(3), ms(4)).build(THREE);
        call(hedger);
        hedger.setReplicas(List.of());
        hedger.setReplicas(List.of("a", "b", "c", "a"));
        clock.advance(ms(10));

        assertThat(replicasAsked()).containsExactlyInAnyOrderElementsOf(THREE);
    }

    @Test
    void aHedgeThatIsRefusedLeavesTheFirstAttemptAlone() {
        List<CompletableFuture<String>> calls = Stream.of(
                        builder().hedgeAfter(ms(1)).build(List.of("a")),
                        builder().hedgeAfter(ms(1)).budget(0).build(THREE),
                        builder()
                                .hedgeAfter(ms(1))
                                .executor(task -> {
                                    throw new RejectedExecutionException();
                                })
                                .build(THREE))
                .map(this::call)
                .toList();
        clock.advance(ms(100));
        started.forEach(attempt -> attempt.complete("slow"));

        assertThat(started).hasSize(3);
        assertThat(calls).allSatisfy(call -> assertThat(call).isCompletedWithValue("slow"));
    }

    @Test
    void aFastFailureDoesNotBeatASlowSuccess() {
        CompletableFuture<String> call = call(hedgingAfter(0));
        clock.advance(ms(1));
        attempt(0).complete("503");
        clock.advance(ms(49));
        attempt(1).complete("200");

        assertThat(call).isCompletedWithValue("200");
        assertThat(discarded).containsExactly("503");
    }

    @Test
    void ifAllFailTheCallerGetsAReplicasOwnResultUndiscarded() {
        CompletableFuture<String> call = call(hedgingAfter(10));
        attempt(0).complete("502");
        attempt(1).complete("503");
        attempt(2).completeExceptionally(new IOException());

        assertThat(call).isCompletedWithValue("503");
        assertThat(discarded).containsExactly("502");
    }

    @Test
    void aLoserThatIgnoresItsCancelDelaysNobody() {
        Hedger<String> hedger = hedgingAfter(10);
        CompletableFuture<String> call = call(hedger);
        attempt(0).ignoresCancel = true;
        clock.advance(ms(10));
        attempt(1).complete("quick");

        assertThat(call).isCompletedWithValue("quick");
        assertNothingLeft(hedger);
        attempt(0).complete("late");
        assertThat(discarded).containsExactly("late");
    }

    @Test
    void tenThousandHedgedCallsLeaveNothingBehind() {
        Hedger<String> hedger = hedgingAfter(1);
        for (int index = 0; index < 10_000; index++) {
            hedger.call(options.withTimeout(ms(3_600_000)), this::start).isDone();
            clock.advance(ms(1));
            lastAttempt().complete("200");
            assertThat(clock.pendingTasks()).isLessThanOrEqualTo(1);
        }

        assertThat(started).hasSize(20_000).allMatch(CompletableFuture::isDone);
        assertThat(hedger.stats().hedgesWon()).isEqualTo(10_000);
        assertNothingLeft(hedger);
    }

    @Test
    void aLimitOfTenCallsAdmitsTenHoweverManyAttemptsTheyHave() {
        Hedger<String> hedger = builder().hedgeAfter(ms(0), ms(50)).maxCalls(10).build(THREE);
        List<CompletableFuture<String>> calls =
                Stream.generate(() -> call(hedger)).limit(11).toList();

        assertThat(calls.subList(0, 10)).noneMatch(CompletableFuture::isDone);
        assertThat(errorOf(calls.get(10)))
                .isInstanceOf(RejectedExecutionException.class)
                .hasMessage("the hedger already has its limit of 10 calls");
        attempt(0).complete("200");
        assertThat(call(hedger)).isNotDone();
    }

    @Test
    void noAttemptStartsAfterTheDeadline() {
        Hedger<String> hedger = builder().hedgeAfter(ms(80), ms(160)).build(THREE);
        CompletableFuture<String> call = hedger.call(options.withTimeout(ms(100)), this::start);
        clock.advance(ms(99.999));
        assertThat(call).isNotDone();
        clock.advance(ms(100));

        assertThat(started).extracting(attempt -> attempt.at).containsExactly(ms(0), ms(80));
        assertThat(started).allMatch(CompletableFuture::isCancelled);
        assertThat(errorOf(call)).isInstanceOf(TimeoutException.class);
    }

    @Test
    void anAttemptThatStillWaitsForAThreadAtTheDeadlineNeverStarts() {
        List<Runnable> tasks = new ArrayList<>();
        Hedger<String> hedger =
                builder().hedgeAfter(ms(80)).executor(tasks::add).build(THREE);
        CompletableFuture<String> call = hedger.call(options.withTimeout(ms(100)), this::start);
        clock.advance(ms(100));
        tasks.forEach(Runnable::run);

        assertThat(started).hasSize(1);
        assertThat(errorOf(call)).isInstanceOf(TimeoutException.class);
    }

    @Test
    void aCallThatIsNotRepeatableRunsOnceWhenItIsSlowAndWhenItsConnectionBreaks() {
        CompletableFuture<String> call = hedgingAfter(1)
                .call(options.withRepeatable(false).withUnsentIf(ConnectException.class::isInstance), this::start);
        attempt(0).completeExceptionally(new ConnectException());
        clock.advance(ms(1000));
        IOException broken = new IOException("connection reset");
        attempt(1).completeExceptionally(broken);

        assertThat(errorOf(call)).isSameAs(broken);
        assertThat(replicasAsked()).hasSize(2).doesNotHaveDuplicates();
    }
}
