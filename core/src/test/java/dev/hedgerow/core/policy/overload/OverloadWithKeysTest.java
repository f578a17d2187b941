package dev.hedgerow.core.policy.overload;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.overload.BackendPoolSimulation.Arrivals;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.schedule.WorkerTraits;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The aims for an overload hold with keys and backups, and the overload of one key is not passed on to the others. */
class OverloadWithKeysTest {
    private static final double BACKEND_PER_SECOND = 50;
    private static final long PATIENCE_MS = 2000;

    @ParameterizedTest
    @CsvSource({"IN_ORDER, 40", "IN_ORDER, 1000000", "EQUAL, 40", "EQUAL, 1000000"})
    void atTwiceTheCapacityMostOfItIsAnsweredInTime(Sharing sharing, int keys) {
        BackendPoolSimulation pool = pool(sharing);
        pool.keys = number -> JobKey.of("user" + number % keys);
        pool.offer(2 * BACKEND_PER_SECOND, 5);

        Arrivals overload = pool.offer(12 * BACKEND_PER_SECOND, 12);
        pool.idle(5);

        assertThat(overload.answeredPerSecond(PATIENCE_MS)).isGreaterThan(0.8 * 6 * BACKEND_PER_SECOND);
    }

    @ParameterizedTest
    @EnumSource
    void otherKeysEscapeTheQueueOfAHotOne(Sharing sharing) {
        BackendPoolSimulation pool = pool(sharing);
        pool.keys = number -> JobKey.of("user" + number);
        pool.offer(BACKEND_PER_SECOND, 10);
        pool.keys = number -> JobKey.of(number % 4 > 0 ? "hot" : "user" + number);
        pool.offer(4 * BACKEND_PER_SECOND, 1);

        Arrivals all = pool.offer(4 * BACKEND_PER_SECOND, 6);
        pool.idle(5);

        Arrivals cold = new Arrivals(
                all.jobs().stream()
                        .filter(job -> job.request().key().job() % 4 == 0)
                        .toList(),
                all.seconds());
        assertThat(all.percentileMs(50)).isGreaterThan(PATIENCE_MS);
        assertThat(cold.percentileMs(75)).isLessThan(60);
        assertThat(cold.percentileMs(99)).isLessThan(250);
    }

    @ParameterizedTest
    @EnumSource
    void anIdleBackupHidesNoOverload(Sharing sharing) {
        BackendPoolSimulation pool = pool(sharing);
        pool.describe(new WorkerTraits(1, true, false));
        pool.offer(2 * BACKEND_PER_SECOND, 5);

        Arrivals overload = pool.offer(10 * BACKEND_PER_SECOND, 12);
        pool.idle(5);

        assertThat(overload.answeredPerSecond(PATIENCE_MS)).isGreaterThan(0.8 * 5 * BACKEND_PER_SECOND);
    }

    private static BackendPoolSimulation pool(Sharing sharing) {
        Distribution service = new Distribution.Shifted(30e6, new Distribution.Exponential(10e6));
        BackendPoolSimulation pool = new BackendPoolSimulation(6, 2, sharing, service, 1);
        pool.describe();
        pool.patienceNanos = PATIENCE_MS * Nanos.PER_MILLI;
        return pool;
    }
}
