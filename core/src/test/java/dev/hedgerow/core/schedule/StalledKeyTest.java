package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.describe;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static dev.hedgerow.core.schedule.BackendFixture.lastCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.ExpectedOrder;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.schedule.BackendFixture.Call;
import dev.hedgerow.core.schedule.HealthCheckSettings.Mode;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What {@code auto} does for the jobs of a key whose backend has lost a request in its only slot, and still passes its probes. */
class StalledKeyTest {
    private static final JobKey KEY = JobKey.of("alice");

    private final BackendFixture pool =
            new BackendFixture(Mode.ON_DEMAND, new SchedulerSettings(new AutoPolicy(), CancelSettings.FREE));
    private List<Integer> order = List.of();
    private long jobs;

    @Test
    void aWaitingJobMovesOnOnceTheWorkerHasStalledAndTheKeyReturnsWithTheSlot() {
        Call lost = loseARequest();
        Job waiting = submit(true);
        assertThat(workers(waiting)).isEmpty();

        pool.nowNanos = pool.scheduler.nextDeadlineNanos();
        pool.step();
        assertThat(workers(waiting)).containsExactly(order.get(1));
        assertThat(pool.nowNanos - waiting.arrivalNanos()).isLessThan(ms(20));

        lastCall(waiting).send().answer().finish();
        lost.answer().finish();
        assertThat(workers(submit(true))).startsWith(order.get(0));
    }

    @Test
    void aJobThatRunsOnceStaysWithItsWorkerAndHoldsUpNoOther() {
        Call lost = loseARequest();
        Job once = submit(false);
        Job repeatable = submit(true);

        pool.tick(1);
        assertThat(workers(once)).isEmpty();
        assertThat(workers(repeatable)).containsExactly(order.get(1));

        lost.answer().finish();
        assertThat(workers(once)).containsExactly(order.get(0));
    }

    @Test
    void aBackupGetsNoFirstCopyForAStall() {
        Call lost = loseARequest(new WorkerTraits(1, true, false));
        Job waiting = submit(true);

        pool.tick(1);
        assertThat(workers(waiting)).isEmpty();

        lost.answer().finish();
        assertThat(workers(waiting)).startsWith(order.get(0));
    }

    /** Teaches the policy that jobs take 5 ms, and returns a call that holds the slot of the key's first worker. */
    private Call loseARequest(WorkerTraits... traits) {
        pool.add(1);
        pool.add(1);
        describe(pool.scheduler, traits);
        order = ExpectedOrder.of(KEY, 2, pool.scheduler.fleet().ready()).stream()
                .map(Worker::number)
                .toList();
        for (int count = 0; count < 200; count++) {
            Call call = lastCall(submit(false)).send();
            pool.nowNanos += ms(5);
            call.answer().finish();
        }
        pool.tick(1);
        return lastCall(submit(false)).send();
    }

    private Job submit(boolean repeatable) {
        JobRequest request = new JobRequest(new DrawKey(1, 0, ++jobs), 1, ms(60_000), repeatable, Payload.EMPTY);
        Job job = pool.scheduler.submit(request, Job.COMMON_KIND, KEY, false, this, pool.nowNanos);
        pool.step();
        return job;
    }
}
