package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static dev.hedgerow.core.schedule.BackendFixture.lastCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.schedule.BackendFixture.Call;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What becomes of a job that must run once when backends hand its request back, with no retry in the budget. */
class UnprocessedTest {
    private final BackendFixture pool = new BackendFixture(
            HealthCheckSettings.Mode.PERIODIC,
            new SchedulerSettings(fork(1, Placement.ROUND_ROBIN), CancelSettings.FREE).withRetryBudget(0));
    private Job job;
    private Call call;

    @BeforeEach
    void submit() {
        for (int count = 0; count < 5; count++) {
            pool.add(1);
        }
        job = pool.submit(false);
        call = lastCall(job);
    }

    @Test
    void afterAnyNumberOfRotatedConnectionsTheSameCopyIsSentAgain() {
        for (int count = 0; count < 3 * ResendReason.MAX_RESENDS; count++) {
            assertThat(call.send().comeBack(ResendReason.CONNECTION_ROTATED)).isTrue();
        }
        call.send().answer();

        assertThat(job.status()).isEqualTo(Status.COMPLETED);
        assertThat(workers(job)).containsExactly(1);
        assertThat(pool.retries).isEmpty();
    }

    @Test
    void ifTheBackendIsThenGoneTheJobGoesElsewhere() {
        call.send().comeBack(ResendReason.CONNECTION_ROTATED);
        call.finish();

        assertThat(workers(job)).containsExactly(1, 2);
        assertThat(pool.retries).containsExactly(RetryCause.UNSTARTED);
    }

    @Test
    void refusalsTakeTheJobFromBackendToBackendUntilItIsRejected() {
        int sent = 0;
        for (; !job.isSettled() && sent < 100; sent++) {
            lastCall(job).send().comeBack(ResendReason.REFUSED);
        }

        assertThat(sent).isEqualTo(1 + ResendReason.MAX_RESENDS);
        assertThat(workers(job)).hasSize(4).doesNotHaveDuplicates();
        assertThat(job.status()).isEqualTo(Status.REJECTED);
    }

    @Test
    void withoutItsBodyTheJobIsRejectedSoThatItsClientMaySendItAgain() {
        assertThat(call.send().comeBack(ResendReason.BODY_GONE)).isFalse();

        assertThat(job.status()).isEqualTo(Status.REJECTED);
        assertThat(call.backend.active).isEmpty();
    }
}
