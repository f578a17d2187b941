package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.describe;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static dev.hedgerow.core.schedule.BackendFixture.lastCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.schedule.BackendFixture.Backend;
import dev.hedgerow.core.schedule.BackendFixture.Call;
import dev.hedgerow.core.schedule.HealthCheckSettings.Mode;
import org.junit.jupiter.api.Test;

/** The health, the retries and the long answers of an address that stands for many servers. */
class ManyServersTest {
    private static final WorkerTraits MANY_SERVERS = new WorkerTraits(1, false, true);

    private BackendFixture pool;
    private Backend store;

    @Test
    void aJobIsRetriedTwiceAtTheSameAddress() {
        start(new ForkPolicy(1));
        Job job = pool.submit(true);

        for (int attempt = 0; attempt < 3; attempt++) {
            lastCall(job).send().fail().finish();
        }

        assertThat(workers(job)).containsExactly(1, 1, 1);
        assertThat(job.outcome().reason()).isEqualTo(BackendFixture.ERROR);
    }

    @Test
    void copiesThatNeverLeaveAreNotRetriedWithoutEnd() {
        start(new ForkPolicy(1));
        Job job = pool.submit(false);

        for (int attempt = 0; attempt < 3; attempt++) {
            lastCall(job).finish();
        }

        assertThat(job.status()).isEqualTo(Status.FAILED);
    }

    @Test
    void anUntriedBackendGetsACopyBeforeTheAddressGetsASecond() {
        start(new ForkPolicy(3));
        pool.add(64);
        describe(pool.scheduler, MANY_SERVERS);

        for (int count = 0; count < 20; count++) {
            assertThat(workers(pool.submit(true))).hasSize(3).contains(2).endsWith(1);
        }
    }

    @Test
    void itIsDownOnlyAfterThreeConnectionsInARowHaveFailed() {
        start(new ForkPolicy(1));
        store.refuse(false);
        store.refuse(false);
        pool.scheduler.healthEvents().heardFrom(store.number);
        store.refuse(false);
        store.refuse(false);
        assertThat(store.isReady()).isTrue();

        store.refuse(false);

        assertThat(store.isReady()).isFalse();
    }

    @Test
    void itIsSilentOnlyAfterThreeProbesInARowAreUnanswered() {
        start(new ForkPolicy(1));
        store.passesProbes = false;
        store.probes.clear();
        lastCall(pool.submit(true)).send();

        for (int tick = 0; tick < 500 && !pool.scheduler.fleet().worker(1).isSilent(); tick++) {
            pool.tick(1);
        }

        assertThat(store.probes).hasSize(3);
    }

    @Test
    void autoLeavesALongAnswerAloneUntilItStopsComing() {
        start(new AutoPolicy());
        for (int index = 0; index < 200; index++) {
            Call call = lastCall(pool.submit(true)).send();
            pool.nowNanos += ms(index % 20 == 0 ? 200 : 5);
            call.answer().finish();
        }
        Job job = pool.submit(true);
        Call call = lastCall(job).send();

        for (int millis = 0; millis < 150; millis++) {
            pool.nowNanos += ms(1);
            store.queue.progressed(call, pool.nowNanos);
            pool.step();
        }
        assertThat(workers(job)).containsExactly(1);

        pool.tick(1);
        assertThat(workers(job)).containsExactly(1, 1);
    }

    @Test
    void autoLearnsNothingFromLongDownloadsAndStillRescuesAStall() {
        start(new AutoPolicy());
        for (int index = 0; index < 200; index++) {
            Call call = lastCall(pool.submit(false)).send();
            pool.nowNanos += ms(index % 20 == 0 ? 200 : 5);
            call.answer();
            pool.tick(20);
            call.finish();
        }

        Job large = pool.submit(true);
        Call download = lastCall(large).send().answer();
        pool.tick(100);
        Job stalled = pool.submit(true);
        lastCall(stalled).send();
        pool.nowNanos += ms(50);
        pool.step();

        assertThat(workers(large)).containsExactly(1);
        assertThat(store.active).contains(download);
        assertThat(workers(stalled)).containsExactly(1, 1);
    }

    private void start(Policy policy) {
        pool = new BackendFixture(Mode.ON_DEMAND, new SchedulerSettings(policy, CancelSettings.FREE));
        store = pool.add(64);
        describe(pool.scheduler, MANY_SERVERS);
    }
}
