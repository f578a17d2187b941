package dev.hedgerow.core.policy.overload;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.overload.BackendPoolSimulation.Arrivals;
import dev.hedgerow.core.queue.Sharing;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the overload controller makes of backends that hang or are lost, and how service recovers afterwards. */
class OverloadOutageTest extends OverloadFixture {
    @ParameterizedTest
    @ValueSource(doubles = {1, 3, 10})
    void backendsThatHangInAnOverloadServeInTimeAgainAfterwards(double seconds) {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.offer(2 * CAPACITY_PER_SECOND, 10);
        pool.hang(seconds);
        pool.offer(2 * CAPACITY_PER_SECOND, seconds + 5);
        assertServesMostOfItsCapacity(pool);
    }

    @ParameterizedTest
    @CsvSource({"1024, 100", "1024, 25", "16, 100", "16, 25"})
    void serviceIsNormalSoonAfterAHangThatClientsDidNotOutwait(int slots, double earlierPerSecond) {
        BackendPoolSimulation pool = new BackendPoolSimulation(2, 50, Sharing.IN_ORDER, around(100), 1);
        pool.setSlots(slots);
        pool.patienceNanos = 5 * Nanos.PER_SECOND;
        pool.offer(earlierPerSecond, 20);
        pool.hang(8);
        pool.offer(100, 8 + 5);
        Arrivals after = pool.offer(100, 10);
        pool.idle(2);
        assertThat(after.percentileMs(100)).isLessThan(PATIENCE_MS);
    }

    @Test
    void anOutageUnderARisingLoadIsNoOverload() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.offer(10, 20);
        pool.loseBackends();
        pool.offer(80, 5);
        assertThat(pool.isLimiting()).isFalse();
    }

    @Test
    void timeoutsAloneSetNoLimitOnWorkerProcesses() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.useWorkerProcesses();
        pool.patienceNanos = Nanos.NEVER;
        pool.timeoutNanos = Nanos.PER_SECOND;
        pool.offer(10, 20);
        pool.hang(5);
        assertThat(pool.offer(80, 5).longestHoldMs()).isZero();
    }

    @Test
    void slowServersWithRoomRefuseNothingAfterAWaveOfStuckRequestsAndAreNormalInTenSeconds() {
        for (long seed = 1; seed <= 5; seed++) {
            BackendPoolSimulation pool =
                    new BackendPoolSimulation(2, 50, Sharing.IN_ORDER, new Distribution.Constant(600e6), seed);
            pool.patienceNanos = 2 * Nanos.PER_SECOND;
            pool.longPatienceNanos = pool.patienceNanos;
            pool.offer(20, 20);
            pool.longPollShare = 1;
            pool.offer(80, 12);
            pool.longPollShare = 0;
            Arrivals recovery = pool.offer(80, 10);
            Arrivals after = pool.offer(80, 10);
            pool.idle(2);
            assertThat(recovery.count(Status.REJECTED)).isZero();
            assertThat(after.percentileMs(100)).isLessThan(2000);
        }
    }

    @Test
    void aHangUnderASteadyLoadIsNoOverload() {
        BackendPoolSimulation pool = smallPool(Sharing.IN_ORDER);
        pool.offer(CAPACITY_PER_SECOND / 2, 20);
        pool.hang(5);
        assertThat(pool.offer(CAPACITY_PER_SECOND / 2, 5).longestHoldMs()).isZero();
    }
}
