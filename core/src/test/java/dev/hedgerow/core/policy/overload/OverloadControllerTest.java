package dev.hedgerow.core.policy.overload;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.overload.BackendPoolSimulation.Arrivals;
import dev.hedgerow.core.policy.overload.BackendPoolSimulation.RequestKind;
import dev.hedgerow.core.queue.Sharing;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class OverloadControllerTest extends OverloadFixture {
    @ParameterizedTest
    @CsvSource({
        "IN_ORDER, 2, 100, 0",
        "IN_ORDER, 2, 100, 5",
        "EQUAL, 2, 100, 0",
        "EQUAL, 2, 100, 5",
        "IN_ORDER, 1, 10, 0",
        "EQUAL, 1, 10, 5",
        "IN_ORDER, 16, 200, 5"
    })
    void atTwiceTheCapacityMostOfItIsAnsweredInTime(Sharing sharing, int cores, double meanMs, double warmSeconds) {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, cores, sharing, around(meanMs), 1);
        pool.patienceNanos = 2 * Nanos.PER_SECOND;
        double capacity = 2 * cores * 1000 / meanMs;
        pool.offer(capacity / 2, warmSeconds);
        Arrivals overload = pool.offer(2 * capacity, 12);
        pool.idle(5);
        assertThat(overload.answeredPerSecond(2000)).isGreaterThan(0.8 * capacity);
        assertThat(overload.count(Status.REJECTED))
                .isGreaterThan(overload.jobs().size() / 3);
    }

    @ParameterizedTest
    @ValueSource(doubles = {1, 1.5, 2, 2.5})
    void aPoolThatIsSlowAtItsStartRefusesNothing(double slowSeconds) {
        for (long seed = 1; seed <= 5; seed++) {
            BackendPoolSimulation pool = new BackendPoolSimulation(2, 1, Sharing.IN_ORDER, around(10), seed);
            Arrivals slow = pool.offer(300, slowSeconds);
            pool.setCores(8);
            Arrivals later = pool.offer(300, 6);
            pool.idle(5);
            assertThat(slow.count(Status.REJECTED) + later.count(Status.REJECTED))
                    .isZero();
        }
    }

    @ParameterizedTest
    @EnumSource
    void serviceIsNormalWithinFiveSecondsOfABurstAtFiveTimes(Sharing sharing) {
        BackendPoolSimulation pool = smallPool(sharing);
        Arrivals before = pool.offer(CAPACITY_PER_SECOND / 3, 10);
        pool.offer(5 * CAPACITY_PER_SECOND, 6);
        pool.offer(CAPACITY_PER_SECOND / 3, 5);
        Arrivals after = pool.offer(CAPACITY_PER_SECOND / 3, 5);
        pool.idle(5);
        assertThat(after.percentileMs(100)).isLessThan(PATIENCE_MS);
        assertThat(after.percentileMs(50)).isLessThan(2 * before.percentileMs(50));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 5})
    void serviceIsNormalAgainAlthoughServersThatShareTheirCoresAnsweredNothing(double warmSeconds) {
        for (long seed = 1; seed <= 5; seed++) {
            BackendPoolSimulation pool =
                    new BackendPoolSimulation(2, 2, Sharing.EQUAL, new Distribution.Constant(100e6), seed);
            pool.patienceNanos = PATIENCE_MS * Nanos.PER_MILLI;
            pool.offer(13, warmSeconds);
            assertRecoversFromFiveTimes(40, pool);
        }
    }

    @Test
    void jobsWhoseClientsHaveLeftDoNotKeepAnOverloadGoing() {
        for (long seed = 1; seed <= 8; seed++) {
            BackendPoolSimulation pool = new BackendPoolSimulation(2, 2, Sharing.EQUAL, around(100), seed);
            pool.patienceNanos = 2 * Nanos.PER_SECOND;
            pool.offer(13, 5);
            assertRecoversFromFiveTimes(40, pool);
        }
    }

    @Test
    void aGuessedLimitIsCorrectedOnceTheLoadHasDropped() {
        for (long seed = 1; seed <= 8; seed++) {
            BackendPoolSimulation pool =
                    new BackendPoolSimulation(2, 2, Sharing.EQUAL, new Distribution.Constant(50e6), seed);
            pool.patienceNanos = PATIENCE_MS * Nanos.PER_MILLI;
            pool.offer(80 / 3.0, 5);
            pool.offer(400, 5);
            pool.offer(80 / 3.0, 4);
            Arrivals second = pool.offer(160, 12);
            pool.idle(2);
            // Under the guess, hundreds of requests would share four cores, and next to none would be in time.
            assertThat(second.answeredPerSecond(PATIENCE_MS)).isGreaterThan(0.5 * 80);
        }
    }

    @Test
    void clientsThatAllCloseTheirSendingSideAtOnceAreHeldAndServedAtFullSpeed() {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, 8, Sharing.IN_ORDER, around(40), 1);
        pool.patienceNanos = 0;
        pool.offer(200, 10);
        Arrivals overload = pool.offer(800, 5);
        pool.idle(30);
        assertThat(overload.longestHoldMs()).isPositive();
        // The excess is five seconds of work for all the cores, and forty for one on each backend.
        assertThat(overload.percentileMs(100)).isLessThan(10_000);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.1, 0.4})
    void aBurstPassesAtOnceWhenColdAndWhenWarm(double spreadSeconds) {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, 500, Sharing.IN_ORDER, around(500), 1);
        assertThat(pool.burst(RequestKind.WORK, 500, spreadSeconds).longestHoldMs())
                .isZero();
        pool.service = around(10);
        pool.offer(100, 10);
        pool.service = new Distribution.Exponential(500e6);
        assertThat(pool.burst(RequestKind.WORK, 500, spreadSeconds).longestHoldMs())
                .isZero();
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.8, 1.5, 4})
    void slowRequestsThatFollowQuickOnesPassAtOnce(double spreadSeconds) {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, 500, Sharing.IN_ORDER, around(5), 1);
        pool.offer(80, 3);
        pool.service = new Distribution.Constant(1e9);
        assertThat(pool.burst(RequestKind.WORK, 500, spreadSeconds).longestHoldMs())
                .isZero();
    }

    @Test
    void aBurstPassesAtOnceAfterAnOverloadHasEnded() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        assertThat(pool.offer(2 * CAPACITY_PER_SECOND, 6).count(Status.REJECTED))
                .isPositive();
        pool.idle(10);
        assertThat(pool.burst(RequestKind.WORK, 500, 0).longestHoldMs()).isZero();
    }

    @Test
    void aJobThatWaitsForItsOwnWorkerDoesNotKeepTheLimit() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        assertThat(pool.offer(2 * CAPACITY_PER_SECOND, 6).count(Status.REJECTED))
                .isPositive();
        pool.idle(1);
        pool.patienceNanos = Nanos.NEVER;
        pool.pinnedTo = List.of(pool.expectBackend());
        Arrivals pinned = pool.burst(RequestKind.WORK, 1, 0);
        pool.pinnedTo = List.of();
        pool.idle(20);
        assertThat(pinned.jobs().get(0).isSettled()).isFalse();
        assertThat(pool.burst(RequestKind.WORK, 500, 0).longestHoldMs()).isZero();
    }

    @Test
    void jobsThatOverloadOneWorkerDoNotShutOthersOutOfTheRest() {
        BackendPoolSimulation pool = new BackendPoolSimulation(4, 2, Sharing.IN_ORDER, around(40), 1);
        pool.offer(20, 5);
        List<Arrivals> others = new ArrayList<>();
        long pinnedRefusals = 0;
        for (int step = 0; step < 150; step++) {
            pool.pinnedTo = List.of(1);
            pinnedRefusals += pool.offer(100, 0.1).count(Status.REJECTED);
            pool.pinnedTo = List.of();
            others.add(pool.burst(RequestKind.WORK, 1, 0));
        }
        pool.idle(5);
        assertThat(pinnedRefusals).isPositive();
        assertThat(others).allMatch(other -> other.count(Status.COMPLETED) == 1);
    }

    @Test
    void streamsDoNotUseTheLimitUp() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.burst(RequestKind.STREAM, 200, 10);
        pool.offer(2 * CAPACITY_PER_SECOND, 5);
        pool.burst(RequestKind.STREAM, 200, 1);
        assertServesMostOfItsCapacity(pool);
    }

    @Test
    void streamsThatOpenAsAnOverloadBeginsAreNotTakenForCapacity() {
        double sumPerSecond = 0;
        for (long seed = 1; seed <= 20; seed++) {
            BackendPoolSimulation pool =
                    new BackendPoolSimulation(2, 2, Sharing.IN_ORDER, new Distribution.Constant(1e6), seed);
            pool.patienceNanos = PATIENCE_MS * Nanos.PER_MILLI;
            pool.burst(RequestKind.STREAM, 30, 0);
            pool.service = around(100);
            Arrivals overload = pool.offer(80, 12);
            pool.idle(2);
            sumPerSecond += overload.answeredPerSecond(PATIENCE_MS);
        }
        assertThat(sumPerSecond / 20).isGreaterThan(0.8 * 40);
    }

    @Test
    void longPollsDoNotUseTheLimitUp() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.burst(RequestKind.LONG_POLL, 500, 1);
        pool.longPollShare = 0.05;
        pool.offer(CAPACITY_PER_SECOND / 2, 3);
        assertServesMostOfItsCapacity(pool);
    }

    @Test
    void longPollsThatPileUpAreNoOverload() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.longPollShare = 0.5;
        assertThat(pool.offer(CAPACITY_PER_SECOND, 20).longestHoldMs()).isZero();
        assertThat(pool.offer(CAPACITY_PER_SECOND, 20).count(Status.REJECTED)).isZero();
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.3, 0.5, 0.8})
    void longPollsThatTheirClientsEndAreNoOverload(double share) {
        for (long seed = 1; seed <= 10; seed++) {
            BackendPoolSimulation pool = new BackendPoolSimulation(2, 8, Sharing.IN_ORDER, around(20), seed);
            pool.longPollShare = share;
            pool.longPatienceNanos = Nanos.PER_SECOND;
            assertThat(pool.offer(50, 20).longestHoldMs()).isZero();
        }
    }

    @ParameterizedTest
    @CsvSource({"1, 30", "3, 30", "10, 30", "30, 3"})
    void aWaveOfRequestsThatAreStuckWithoutUsingACoreDoesNotShutOutThoseThatFollow(
            int patienceSeconds, int timeoutSeconds) {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, 16, Sharing.IN_ORDER, around(100), 1);
        pool.patienceNanos = patienceSeconds * Nanos.PER_SECOND;
        pool.longPatienceNanos = pool.patienceNanos;
        pool.timeoutNanos = timeoutSeconds * Nanos.PER_SECOND;
        pool.offer(10, 10);
        pool.longPollShare = 1;
        pool.offer(50, 25);
        assertThat(pool.isLimiting()).isTrue();
        pool.longPollShare = 0;
        pool.offer(50, 3);
        Arrivals after = pool.offer(50, 10);
        pool.idle(2);
        assertThat(after.percentileMs(100)).isLessThan(PATIENCE_MS);
    }

    @Test
    void nobodyWaitsBehindTheJobsOfClientsThatLeftOnceTheLimitIsLifted() {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, 1000, Sharing.IN_ORDER, around(100), 1);
        pool.patienceNanos = PATIENCE_MS * Nanos.PER_MILLI;
        pool.offer(20, 10);
        pool.hang(5);
        Arrivals duringHang = pool.offer(100, 5);
        pool.offer(100, 5);
        assertThat(duringHang.jobs()).anyMatch(job -> job.launchedCopies() == 0 && !job.isSettled());
        assertThat(pool.burst(RequestKind.WORK, 500, 0).longestHoldMs()).isZero();
        pool.patienceNanos = 0;
        assertThat(pool.burst(RequestKind.WORK, 5, 0).longestHoldMs()).isZero();
    }

    @Test
    void theLimitIsLiftedAlthoughNoMoreJobsCome() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.offer(2 * CAPACITY_PER_SECOND, 6);
        assertThat(pool.isLimiting()).isTrue();
        pool.idle(5);
        assertThat(pool.isLimiting()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 32})
    void slotsThatAreSetChangeNothing(int slots) {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.setSlots(slots);
        assertServesMostOfItsCapacity(pool);
    }

    @Test
    void aTimeoutThatIsTheClientsOwnChangesNothing() {
        BackendPoolSimulation pool = smallPool(Sharing.EQUAL);
        pool.timeoutNanos = PATIENCE_MS * Nanos.PER_MILLI;
        assertServesMostOfItsCapacity(pool);
    }

    @Test
    void twoDispatchersShareTheCapacity() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.addDispatcher();
        assertServesMostOfItsCapacity(pool);
    }

    @Test
    void theLimitFollowsTheCapacityUpAndDown() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.offer(4 * CAPACITY_PER_SECOND, 8);
        pool.setCores(6);
        pool.offer(4 * CAPACITY_PER_SECOND, 3);
        assertThat(pool.offer(4 * CAPACITY_PER_SECOND, 4).answeredPerSecond(PATIENCE_MS))
                .isGreaterThan(0.8 * 300);
        pool.service = around(200);
        pool.offer(4 * CAPACITY_PER_SECOND, 5);
        Arrivals slower = pool.offer(4 * CAPACITY_PER_SECOND, 10);
        pool.idle(2);
        assertThat(slower.answeredPerSecond(PATIENCE_MS)).isGreaterThan(0.8 * 60);
    }

    @Test
    void nothingIsRefusedNearTheCapacity() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        assertThat(pool.offer(0.9 * CAPACITY_PER_SECOND, 60).count(Status.REJECTED))
                .isZero();
    }

    @Test
    void nothingIsRefusedToAFixedNumberOfClients() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.patienceNanos = Nanos.NEVER;
        Arrivals arrivals = pool.closedLoop(300, 20);
        assertThat(arrivals.count(Status.REJECTED)).isZero();
        assertThat(arrivals.answeredPerSecond(30_000)).isGreaterThan(0.9 * CAPACITY_PER_SECOND);
    }

    @Test
    void nothingIsRefusedWhenServersWithRoomTurnSlow() {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, 1000, Sharing.IN_ORDER, around(10), 1);
        pool.offer(100, 10);
        pool.service = new Distribution.Exponential(2e9);
        assertThat(pool.offer(100, 20).count(Status.REJECTED)).isZero();
    }

    private static void assertRecoversFromFiveTimes(double capacityPerSecond, BackendPoolSimulation pool) {
        pool.offer(5 * capacityPerSecond, 8);
        pool.offer(capacityPerSecond / 3, 5);
        Arrivals after = pool.offer(capacityPerSecond / 3, 10);
        pool.offer(capacityPerSecond / 3, 1);
        assertThat(after.percentileMs(100)).isLessThan(PATIENCE_MS);
    }
}
