package dev.hedgerow.hedger;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.hedger.HedgeDecision.Reason;
import dev.hedgerow.hedger.SimulatedReplicas.Latencies;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a hedger with the default policy does under load, in simulated time. */
class LearningHedgerTest extends HedgerFixture {
    private final SimulatedReplicas servers = new SimulatedReplicas(clock);
    private final Hedger<String> hedger = builder().build(THREE);

    @ParameterizedTest
    @ValueSource(ints = {5, 300, 30_000})
    void itCutsStallsWithinItsBudgetAtAnyRate(int perSecond) {
        servers.addStalls();
        assertThat(hedger.decision()).isEmpty();
        servers.load(hedger, perSecond, 20_000);
        Latencies latencies = servers.load(hedger, perSecond, 10_000);

        assertThat(latencies.quantileMs(0.99)).isLessThan(10);
        assertThat(hedger.stats().hedges()).isLessThanOrEqualTo(3000);
        assertThat(hedger.decision().orElseThrow().spareAfter().orElseThrow()).isBetween(ms(2), ms(6));
        assertNothingLeft(hedger);
    }

    @Test
    void itCutsStallsWhileItLearnsFromASampleOfTheCalls() {
        servers.serviceMs =
                replica -> servers.random.nextDouble() < 0.02 ? 20 : 0.2 + 0.1 * servers.random.nextDouble();
        servers.load(hedger, 400_000, 60_000);
        Latencies latencies = servers.load(hedger, 400_000, 40_000);

        assertThat(latencies.quantileMs(0.99)).isLessThan(2);
        assertThat(latencies.hedgeShare()).isLessThan(0.1);
        assertThat(hedger.decision().orElseThrow().spareAfter().orElseThrow()).isBetween(ms(0.2), ms(0.6));
        assertNothingLeft(hedger);
    }

    @Test
    void theBudgetCountsEveryCallWhileItLearnsFromASample() {
        Hedger<String> thrifty = builder().budget(0.02).build(THREE);
        servers.serviceMs =
                replica -> servers.random.nextDouble() < 0.08 ? 10 : 0.3 + 0.1 * servers.random.nextDouble();

        assertThat(servers.load(thrifty, 800_000, 60_000).hedgeShare()).isBetween(0.015, 0.02);
    }

    @ParameterizedTest
    @EnumSource(CancelEffect.class)
    void itCutsStallsWhateverACancelAchieves(CancelEffect effect) {
        Hedger<String> chosen = builder().cancelEffect(effect).build(THREE);
        servers.addStalls();
        servers.load(chosen, 300, 1000);

        assertThat(servers.load(chosen, 300, 5000).quantileMs(0.99)).isLessThan(10);
        assertThat(chosen.decision().orElseThrow().earnedAfter().isPresent())
                .isEqualTo(effect == CancelEffect.STOPS_WORK);
        assertThat(chosen.stats().attemptsCancelled() == 0).isEqualTo(effect == CancelEffect.NONE);
    }

    /** Microseconds that go with concurrency must not pass for crowding, nor the time of cancelled stalls for load. */
    @ParameterizedTest
    @ValueSource(ints = {1, 8, 32})
    void aFixedNumberOfCallersGetsItsStallsCutWhereTimesBarelyVary(int callers) {
        servers.serviceMs = replica -> servers.random.nextDouble() < 0.02
                ? 200
                : 2 + 0.002 * servers.running(replica) + 0.004 * servers.random.nextDouble();
        List<Long> latencies = new ArrayList<>();
        for (int caller = 0; caller < callers; caller++) {
            callInTurn(latencies);
        }
        clock.advance(Duration.ofMinutes(5));

        assertThat(latencies).hasSizeGreaterThanOrEqualTo(10_000);
        assertThat(latencies.stream().skip(5000).filter(nanos -> nanos > ms(50).toNanos()))
                .as("of about 100 stalls")
                .hasSizeLessThan(10);
    }

    /** Callbacks that queue in the caller's own program make each further attempt a little slower, as a crowded replica would. */
    @ParameterizedTest
    @CsvSource({"32, 0.2, 1", "16, 0.3, 0.5"})
    void stallsAreCutWhereTheReplicasSeemCrowded(int callers, double perAttemptMs, double jitterMs) {
        servers.serviceMs = replica -> servers.random.nextDouble() < 0.02
                ? 200
                : 2 + perAttemptMs * servers.running(replica) + jitterMs * servers.random.nextDouble();
        List<Long> latencies = new ArrayList<>();
        for (int caller = 0; caller < callers; caller++) {
            callInTurn(latencies);
        }
        clock.advance(Duration.ofMinutes(5));

        assertThat(latencies).hasSizeGreaterThanOrEqualTo(10_000);
        assertThat(latencies.stream().skip(5000).filter(nanos -> nanos > ms(100).toNanos()))
                .as("of about 100 stalls")
                .hasSizeLessThan(10);
    }

    @SuppressWarnings("FutureReturnValueIgnored")
    private void callInTurn(List<Long> latencies) {
        long startNanos = clock.nanoTime();
        hedger.call(servers::ask).thenRun(() -> {
            latencies.add(clock.nanoTime() - startNanos);
            if (latencies.size() < 10_000) {
                callInTurn(latencies);
            }
        });
    }

    @Test
    void oneAddressIsHedgedOnlyIfItStandsForManyServers() {
        Hedger<String> one = builder().build(List.of("store"));
        Hedger<String> many = builder().manyServers().build(List.of("store"));
        servers.addStalls();
        servers.load(many, 300, 1000);

        assertThat(servers.load(many, 300, 5000).quantileMs(0.99)).isLessThan(10);
        assertThat(servers.load(one, 300, 5000).hedges()).isZero();
        assertThat(one.decision().orElseThrow().reason()).isEqualTo(Reason.CANNOT_COPY);
    }

    @Test
    void callsWithoutATailGetAlmostNoHedges() {
        servers.serviceMs = replica -> 0.3 + 0.003 * servers.random.nextDouble();

        assertThat(servers.load(hedger, 2000, 10_000).hedgeShare()).isLessThan(0.005);
        assertThat(hedger.decision().orElseThrow().reason()).isEqualTo(Reason.NO_TAIL);
    }

    @Test
    void callsThatEndBeforeAHedgeCouldStartGetNone() {
        servers.serviceMs = replica -> servers.random.nextDouble() < 0.05 ? 0.15 : 0.005;

        assertThat(servers.load(hedger, 2000, 5000).hedges()).isZero();
        assertThat(hedger.decision().orElseThrow().reason()).isEqualTo(Reason.NO_TAIL);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 3000})
    void aFrozenReplicaCostsNoCallAndDoesNotInflateTheDelay(int callsBefore) {
        servers.load(hedger, 300, callsBefore);
        servers.serviceMs = replica -> replica.equals("b") ? Double.POSITIVE_INFINITY : 2 + servers.random.nextDouble();

        assertThat(servers.load(hedger, 300, 2000).quantileMs(1)).isLessThan(1000);
        assertThat(servers.load(hedger, 300, 2000).quantileMs(1)).isLessThan(15);
    }

    @Test
    void theBudgetHoldsInAnOverloadAndLatencyRecoversAfterIt() {
        CallOptions<String> timed = CallOptions.<String>defaults().withTimeout(Duration.ofSeconds(2));
        servers.cores = 2;
        servers.serviceMs = replica -> 5 * Math.exp(0.8 * servers.random.nextGaussian());
        Latencies before = servers.load(hedger, timed, 400, 8000);
        servers.serviceMs = replica -> 15 * Math.exp(0.8 * servers.random.nextGaussian());
        Latencies during = servers.load(hedger, timed, 400, 8000);
        servers.serviceMs = replica -> 5 * Math.exp(0.8 * servers.random.nextGaussian());
        servers.load(hedger, timed, 400, 2000);
        Latencies after = servers.load(hedger, timed, 400, 4000);

        assertThat(during.hedgeShare()).isLessThan(0.1);
        assertThat(during.quantileMs(0.5)).as("most calls are still answered").isFinite();
        assertThat(after.quantileMs(0.99)).isLessThan(1.3 * before.quantileMs(0.99));
        assertThat(after.quantileMs(1)).isFinite();
    }

    @Test
    void callsWithoutATimeoutAreNeverHeldOrShed() {
        servers.cores = 1;
        servers.load(hedger, 3000, 15_000);
        assertThat(hedger.stats().callsOpen()).isGreaterThan(5000);
        assertThat(hedger.stats().callsWaiting()).isZero();
        clock.advance(Duration.ofMinutes(1));

        assertThat(hedger.stats().callsCompleted()).isEqualTo(15_000);
    }

    @Test
    void aBurstOfCallsWithTimeoutsStartsAtOnce() {
        servers.load(hedger, options.withTimeout(ms(1000)), 100, 1000);
        List<CompletableFuture<String>> calls = Stream.generate(
                        () -> hedger.call(options.withTimeout(ms(1000)), servers::ask))
                .limit(20_000)
                .toList();
        clock.advance(ms(3));

        assertThat(calls).allMatch(call -> call.isDone() && !call.isCompletedExceptionally());
    }

    @Test
    void aFailingReplicaIsTakenOutAndComesBackByItself() {
        servers.fails = "b"::equals;
        assertThat(servers.load(hedger, 300, 6000).quantileMs(1)).isLessThan(20);
        int whileFailing = servers.attemptsOn("b");
        servers.fails = replica -> false;
        clock.advance(Duration.ofMinutes(1));
        servers.load(hedger, 300, 3000);

        assertThat(whileFailing).isLessThan(20);
        assertThat(servers.attemptsOn("b") - whileFailing).isGreaterThan(800);
    }

    @Test
    void afterAllReplicasHaveFailedTheFirstCallThatCanSucceedDoes() {
        servers.fails = replica -> true;
        assertThat(servers.load(hedger, 300, 1000).quantileMs(0)).isInfinite();
        assertThat(hedger.stats().callsFailed()).isEqualTo(1000);
        assertThat(hedger.stats().retries()).isLessThanOrEqualTo(211);
        servers.fails = replica -> false;

        assertThat(servers.load(hedger, 300, 100).quantileMs(1)).isLessThan(10);
    }

    @Test
    void aSlowKindDoesNotHideAQuickKindsTail() {
        assertThat(quickCallsStuck(options.withKind("quick"), options.withKind("slow")))
                .isLessThan(5);
        assertThat(quickCallsStuck(options, options)).isGreaterThan(20);
    }

    /** Returns how many of the last 2,500 quick calls took 50 ms, where one in fifty stalls and as many slow calls come between. */
    private long quickCallsStuck(CallOptions<String> quick, CallOptions<String> slow) {
        Hedger<String> mixed = builder().build(THREE);
        servers.addStalls();
        List<CompletableFuture<Long>> latencies = new ArrayList<>();
        for (int index = 0; index < 5000; index++) {
            long startNanos = clock.nanoTime();
            latencies.add(mixed.call(quick, servers::ask).thenApply(answer -> clock.nanoTime() - startNanos));
            mixed.call(slow, replica -> servers.ask(replica, 300)).isDone();
            clock.advance(ms(10));
        }
        clock.advance(ms(1000));
        return latencies.stream()
                .skip(2500)
                .filter(latency -> latency.join() > ms(50).toNanos())
                .count();
    }

    @Test
    void aQuantileIsLearnedAndABudgetLimitsIt() {
        Hedger<String> free = builder().hedgeAtQuantile(0.8).build(THREE);
        Hedger<String> limited = builder().hedgeAtQuantile(0.8).budget(0.03).build(THREE);

        assertThat(servers.load(free, 300, 5000).hedgeShare()).isBetween(0.17, 0.23);
        assertThat(servers.load(limited, 300, 5000).hedgeShare()).isBetween(0.025, 0.03);
        assertThat(free.decision()).isEmpty();
    }
}
