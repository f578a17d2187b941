package dev.hedgerow.hedger;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a hedger does about replicas that never answer, where it has no other calls to learn from. */
class SilentReplicaTest extends HedgerFixture {
    private final SimulatedReplicas servers = new SimulatedReplicas(clock);
    private final Hedger<String> hedger = builder().build(THREE);

    @ParameterizedTest
    @ValueSource(strings = {"a", "b", "c", "ab", "bc"})
    void aLoneCallerGetsPastFrozenReplicasAndThenAvoidsThem(String frozen) {
        freeze(frozen);
        List<Duration> latencies = callInTurn(hedger, 500);

        assertThat(latencies).hasSize(500).allMatch(latency -> latency.compareTo(ms(2300)) < 0);
        assertThat(latencies.stream().filter(latency -> latency.compareTo(ms(100)) > 0))
                .hasSizeBetween(1, frozen.length());
        assertNothingLeft(hedger);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 20, 40, 300})
    void aReplicaMayFreezeAtAnyTimeAndComesBack(int callsBefore) {
        callInTurn(hedger, callsBefore);
        freeze("b");
        assertThat(callInTurn(hedger, 5000)).hasSize(5000);
        freeze("");
        int whileFrozen = servers.attemptsOn("b");
        callInTurn(hedger, 5000);

        assertThat(servers.attemptsOn("b") - whileFrozen).isGreaterThan(1000);
    }

    @Test
    void allCallsOfAFirstBurstGetPastAFrozenReplica() {
        freeze("a");
        List<CompletableFuture<String>> calls =
                Stream.generate(() -> hedger.call(servers::ask)).limit(30).toList();
        clock.advance(ms(1200));

        assertThat(calls).allMatch(CompletableFuture::isDone);
    }

    @Test
    void aFleetAndAQuantileAreCoveredToo() {
        for (Hedger<String> each : List.of(
                builder().manyServers().build(List.of("store")),
                builder().hedgeAtQuantile(0.95).build(THREE))) {
            started.clear();
            CompletableFuture<String> answer = call(each);
            clock.advance(ms(1200));
            attempt(1).complete("second");

            assertThat(answer).isCompletedWithValue("second");
            assertThat(attempt(0)).isCancelled();
        }
    }

    @Test
    void callsThatAreAllSlowAreNotDoubled() {
        servers.serviceMs = replica -> 5000;
        Hedger<String> busy = builder().build(THREE);
        Stream.generate(() -> busy.call(servers::ask)).limit(1000).forEach(call -> {});
        callInTurn(hedger, 30);

        assertThat(hedger.stats().attemptsLaunched()).isLessThanOrEqualTo(32);
        assertThat(busy.stats().retries()).isLessThanOrEqualTo(15);
    }

    @Test
    void silenceAddsNoAttemptWhereTheUserHasRuledThatOut() {
        List<CompletableFuture<String>> calls = List.of(
                hedger.call(options.withRepeatable(false), this::start),
                call(builder().budget(0).build(THREE)),
                call(builder().retryBudget(0).build(THREE)),
                call(hedgingAfter(60_000)));
        clock.advance(Duration.ofSeconds(59));

        assertThat(started).hasSameSizeAs(calls);
    }

    private void freeze(String replicas) {
        servers.serviceMs =
                replica -> replicas.contains(replica) ? Double.POSITIVE_INFINITY : 2 + servers.random.nextDouble();
    }

    /** Makes each call once the one before has ended, and returns the latencies of those that do. */
    private List<Duration> callInTurn(Hedger<String> chosen, int calls) {
        List<Duration> latencies = new ArrayList<>();
        callUntil(chosen, calls, latencies);
        clock.advance(Duration.ofMinutes(5));
        return latencies;
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private void callUntil(Hedger<String> chosen, int calls, List<Duration> latencies) {
        long startNanos = clock.nanoTime();
        chosen.call(servers::ask).thenRun(() -> {
            latencies.add(Duration.ofNanos(clock.nanoTime() - startNanos));
            if (latencies.size() < calls) {
                callUntil(chosen, calls, latencies);
            }
        });
    }
}
