package dev.hedgerow.hedger;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.ConnectException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The promises of the API, in simulated time. */
@SuppressWarnings("FutureReturnValueIgnored") // Many tests look only at the attempts of a call.
class HedgerTest extends HedgerFixture {
    private final IllegalStateException bug = new IllegalStateException("a bug");

    @Test
    void theClockMayHaveAnyOriginAndWrapAround() {
        call(builder()
                .clock(() -> Long.MAX_VALUE - 5 + clock.nanoTime())
                .hedgeAfter(ms(2500))
                .build(THREE));
        clock.advance(ms(3000));

        assertThat(attempt(1).at).isEqualTo(ms(2500));
    }

    static Stream<Consumer<CompletableFuture<String>>> waysToGiveUp() {
        return Stream.of(
                call -> call.cancel(false),
                call -> call.complete("fallback"),
                call -> call.completeExceptionally(new TimeoutException()));
    }

    @ParameterizedTest
    @MethodSource("waysToGiveUp")
    void endingTheFutureCancelsTheAttemptsAndDiscardsWhatWasKept(Consumer<CompletableFuture<String>> giveUp) {
        Hedger<String> hedger = hedgingAfter(0);
        CompletableFuture<String> call = call(hedger);
        attempt(0).complete("503");
        giveUp.accept(call);

        assertThat(attempt(1)).isCancelled();
        assertThat(discarded).containsExactly("503");
        assertThat(hedger.stats().callsCancelled()).isOne();
        assertNothingLeft(hedger);
    }

    @Test
    void anAttemptThatThrowsOrReturnsNullHasFailed() {
        CompletableFuture<String> call = hedgingAfter(10).call(replica -> {
            start(replica);
            if (started.size() == 1) {
                throw new AssertionError("even an error");
            }
            return started.size() == 2 ? null : CompletableFuture.completedStage(null);
        });

        assertThat(call).isCompletedWithValue(null);
        assertThat(started).hasSize(3);
    }

    @Test
    void aDerivedFuturesErrorIsUnwrappedAndAFinalOneEndsTheCall() {
        CompletableFuture<String> call = hedgingAfter(10)
                .call(
                        options.withFinalIf(FileNotFoundException.class::isInstance),
                        replica -> start(replica).thenApply(String::strip));
        attempt(0).complete("503");
        attempt(1).completeExceptionally(new FileNotFoundException());

        assertThat(errorOf(call)).isInstanceOf(FileNotFoundException.class);
        assertThat(started).hasSize(2);
        assertThat(discarded).containsExactly("503");
    }

    @Test
    void aPredicateThatThrowsEndsTheCall() {
        CompletableFuture<String> call = hedgingAfter(10)
                .call(
                        options.withFailureIf(result -> {
                            throw bug;
                        }),
                        this::start);
        attempt(0).complete("200");

        assertThat(errorOf(call)).isSameAs(bug);
        assertThat(discarded).containsExactly("200");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCallWhoseAttemptsAreAllUnsentEnds(boolean manyServers) {
        Hedger<String> hedger = (manyServers ? builder().manyServers() : builder()).build(THREE);
        CompletableFuture<String> call = hedger.call(options.withUnsentIf(error -> true), replica -> {
            assertThat(start(replica)).isNotNull();
            return started.size() > 100
                    ? CompletableFuture.completedFuture("unbounded")
                    : CompletableFuture.failedFuture(new ConnectException());
        });

        assertThat(errorOf(call)).isInstanceOf(ConnectException.class);
        assertThat(replicasAsked()).containsAll(THREE);
    }

    @Test
    void aTimeoutOfZeroMakesNoAttemptAndAnEndlessOneIsNoTimeout() {
        Hedger<String> hedger = builder().build(THREE);

        assertThat(errorOf(hedger.call(options.withTimeout(ms(-1)), this::start)))
                .isInstanceOf(TimeoutException.class);
        assertThat(started).isEmpty();
        CompletableFuture<String> endless =
                hedger.call(options.withTimeout(ChronoUnit.FOREVER.getDuration()), this::start);
        clock.advance(Duration.ofMinutes(10));
        assertThat(endless).isNotDone();
    }

    @Test
    void aQuorumGetsItsAnswersFromDifferentReplicas() {
        CompletableFuture<List<String>> call = hedgingAfter(10).callQuorum(2, options, this::start);
        assertThat(started).hasSize(2);
        attempt(1).complete("one");
        clock.advance(ms(10));
        attempt(2).complete("two");

        assertThat(call).isCompletedWithValue(List.of("one", "two"));
        assertThat(replicasAsked()).containsExactlyInAnyOrderElementsOf(THREE);
        assertThat(attempt(0)).isCancelled();
    }

    @Test
    void aQuorumThatIsOutOfReachFailsAtOnceAndDiscardsItsAnswers() {
        Hedger<String> hedger = builder().build(THREE);
        CompletableFuture<List<String>> call = hedger.callQuorum(2, options, this::start);
        attempt(0).complete("200");
        attempt(1).complete("503");
        attempt(2).completeExceptionally(bug);

        assertThat(errorOf(call)).isInstanceOf(QuorumException.class).hasCause(bug);
        assertThat(discarded).containsExactlyInAnyOrder("200", "503");
        assertThat(errorOf(hedger.callQuorum(4, options, this::start))).isInstanceOf(QuorumException.class);
        assertThat(started).hasSize(3);
    }

    @Test
    void aKeyHasTheSameReplicasInEveryHedgerAndOnlyARemovedReplicasKeysMove() {
        List<String> five = List.of("a", "b", "c", "d", "e");
        Hedger<String> hedger = builder().build(five);
        List<String> owners = ownersOfKeys(hedger);
        Hedger<String> renamed =
                builder().seed(2).names(name -> name.substring(1)).build(List.of("_e", "_d", "_c", "_b", "_a"));

        assertThat(owners).containsAll(five);
        assertThat(ownersOfKeys(renamed)).map(name -> name.substring(1)).isEqualTo(owners);
        hedger.setReplicas(five.subList(0, 4));
        List<String> after = ownersOfKeys(hedger);
        assertThat(IntStream.range(0, owners.size()))
                .allMatch(key -> owners.get(key).equals("e") != owners.get(key).equals(after.get(key)));
    }

    /** Returns the replica of each key's first attempt. The calls run once, since a hedge might win. */
    private List<String> ownersOfKeys(Hedger<String> hedger) {
        CallOptions<String> once = options.withRepeatable(false);
        return IntStream.range(0, 100)
                .mapToObj(key -> hedger.call(once.withKey("user-" + key), CompletableFuture::completedFuture)
                        .join())
                .toList();
    }

    @Test
    void aKeysAttemptsStayOnItsReplicas() {
        Hedger<String> hedger =
                builder().replicasPerKey(2).hedgeAfter(ms(0), ms(0)).build(THREE);
        for (int index = 0; index < 10; index++) {
            assertThat(hedger.call(options.withKey("k"), this::start)).isNotDone();
        }

        assertThat(started).hasSize(20);
        assertThat(replicasAsked().stream().distinct()).hasSize(2);
    }

    @Test
    void aRemovedReplicaFinishesItsAttemptsAndGetsNoMore() {
        Hedger<String> hedger = builder().build(List.of("old"));
        CompletableFuture<String> first = call(hedger);
        hedger.setReplicas(List.of("new"));
        call(hedger);
        attempt(0).complete("200");

        assertThat(first).isCompletedWithValue("200");
        assertThat(replicasAsked()).containsExactly("old", "new");
        assertThat(hedger.replicas()).containsExactly("new");
    }

    @Test
    void aWaitingCallSurvivesAChangeOfAllReplicasButNotTheirLoss() {
        Hedger<String> hedger = builder().maxAttemptsPerReplica(1).build(List.of("old"));
        List<CompletableFuture<String>> calls = List.of(call(hedger), call(hedger), call(hedger));
        hedger.setReplicas(List.of("new"));
        assertThat(replicasAsked()).containsExactly("old", "new");
        hedger.setReplicas(List.of());
        started.forEach(attempt -> attempt.complete("200"));

        assertThat(errorOf(calls.get(2))).isInstanceOf(RejectedExecutionException.class);
    }

    @Test
    void withoutReplicasACallIsRejectedUnlessItIsToWait() {
        assertThat(errorOf(call(builder().build(List.of()))))
                .isInstanceOf(RejectedExecutionException.class)
                .hasMessage("the hedger has no replica");

        Hedger<String> patient = builder().waitForReplicas().build(List.of());
        assertThat(call(patient)).isNotDone();
        patient.setReplicas(List.of("a"));
        assertThat(replicasAsked()).containsExactly("a");
    }

    @Test
    void replicasThatComeAndGoDoNotGrowTheTables() {
        Hedger<String> hedger = builder().build(THREE);
        for (int index = 0; index < 1000; index++) {
            hedger.setReplicas(List.of("host-" + index));
        }

        assertThat(hedger.stats().workers).hasSize(4);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLongQueueOfAttemptsThatCompleteAtOnceDoesNotOverflowTheStack(boolean fixedDelay) {
        Hedger<String> hedger = (fixedDelay ? builder().hedgeAfter(ms(5)) : builder())
                .maxAttemptsPerReplica(1)
                .build(List.of("a"));
        call(hedger);
        List<CompletableFuture<String>> calls = Stream.generate(() -> hedger.call(CompletableFuture::completedFuture))
                .limit(50_000)
                .toList();
        assertThat(calls).noneMatch(CompletableFuture::isDone);
        attempt(0).complete("200");

        assertThat(calls).allMatch(call -> "a".equals(call.getNow(null)));
    }

    @Test
    void whereCancelsAreOffALoserRunsOnAndIsDiscarded() {
        Hedger<String> hedger =
                builder().hedgeAfter(ms(0)).cancelEffect(CancelEffect.NONE).build(THREE);
        call(hedger);
        attempt(0).complete("quick");
        attempt(1).complete("late");

        assertThat(discarded).containsExactly("late");
        assertThat(hedger.stats().attemptsLost()).isOne();
        assertNothingLeft(hedger);
    }

    @Test
    void closingEndsEveryCallAndRejectsLaterOnes() {
        List<Runnable> neverRun = new ArrayList<>();
        Hedger<String> hedger =
                builder().maxAttemptsPerReplica(1).executor(neverRun::add).build(List.of("a"));
        CompletableFuture<String> running = hedger.call(options.withTimeout(ms(500)), this::start);
        CompletableFuture<String> waiting = call(hedger);
        hedger.close();
        hedger.close();

        assertThat(errorOf(running)).isInstanceOf(CancellationException.class);
        assertThat(errorOf(waiting)).isInstanceOf(RejectedExecutionException.class);
        assertThat(errorOf(call(hedger))).hasMessage("the hedger is closed");
        assertThat(started).singleElement().matches(CompletableFuture::isCancelled);
        assertThat(clock.pendingTasks()).isZero();
    }

    @Test
    void aRetryThatTheExecutorRefusesLeavesTheCallWithItsReplicasError() {
        Hedger<String> hedger = builder()
                .executor(task -> {
                    throw new RejectedExecutionException();
                })
                .build(THREE);
        CompletableFuture<String> call = call(hedger);
        attempt(0).completeExceptionally(new IOException());

        assertThat(errorOf(call)).isInstanceOf(IOException.class);
        assertNothingLeft(hedger);
    }

    @Test
    void badSettingsAreRefusedByName() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder().budget(Double.NaN))
                .withMessageContaining("budget");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder().retryBudget(-1))
                .withMessageContaining("retryBudget");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder().hedgeAfter(ms(2), ms(1)))
                .withMessageContaining("delays");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder().hedgeAtQuantile(95))
                .withMessageContaining("0.95");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> builder().maxCalls(0))
                .withMessageContaining("maxCalls");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> hedgingAfter(1).callQuorum(2, options.withRepeatable(false), this::start))
                .withMessageContaining("repeatable");
        assertThatNullPointerException()
                .isThrownBy(() -> Hedger.over(Arrays.asList("a", null)))
                .withMessage("a replica is null");
    }
}
