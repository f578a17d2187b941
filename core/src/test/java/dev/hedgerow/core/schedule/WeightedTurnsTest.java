package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.describe;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.schedule.BackendFixture.lastCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.schedule.BackendFixture.Call;
import dev.hedgerow.core.schedule.HealthCheckSettings.Mode;
import org.junit.jupiter.api.Test;

class WeightedTurnsTest {
    @Test
    void weightsHoldThoughTheWorkersAreListedAgainBeforeEveryJob() {
        BackendFixture pool =
                new BackendFixture(Mode.ON_DEMAND, new SchedulerSettings(new AutoPolicy(), CancelSettings.FREE));
        pool.add(64);
        pool.add(64);
        int onHeavy = 0;

        for (int count = 0; count < 40; count++) {
            describe(pool.scheduler, new WorkerTraits(3, false, false));
            Call call = lastCall(pool.submit(false)).send();
            onHeavy += call.backend.number == 1 ? 1 : 0;
            pool.nowNanos += ms(5);
            call.answer().finish();
        }

        assertThat(onHeavy).isEqualTo(30);
    }
}
