package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.Placement;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class AdmissionControlTest {
    static Stream<Policy> policies() {
        return Stream.of(new NoRepPolicy(), new ForkPolicy(1));
    }

    @ParameterizedTest
    @MethodSource("policies")
    void arrivalsAreRefusedWhileTheOldestWaitingJobHasUsedHalfItsTimeout(Policy policy) {
        SchedulerFixture rig = new SchedulerFixture(1, policy);
        Job running = rig.submit(ms(100), true);
        rig.scheduler.started(running.firstCopy(), 0);
        Job waiting = rig.at(10).submit(ms(100), true);

        assertThat(rig.at(60).submit(ms(100), true).isSettled()).isFalse();
        assertThat(rig.at(61).submit().outcome())
                .isEqualTo(Outcome.unanswered(Status.REJECTED, AdmissionControl.OVERLOADED));

        rig.answer(running.firstCopy());
        rig.scheduler.started(waiting.firstCopy(), rig.now);
        assertThat(rig.submit().isSettled()).isFalse();
    }

    @ParameterizedTest
    @MethodSource("policies")
    void aLongQueueTakesNoMoreThanItsPaceServesInThreeQuartersOfTheTimeout(Policy policy) {
        SchedulerFixture rig = new SchedulerFixture(1, policy);
        Supplier<Job> submit = () -> rig.submit(ms(1000), true);
        List<Job> jobs = Stream.generate(submit).limit(22).toList();
        for (int served = 0; served < 20; served++) {
            rig.scheduler.started(jobs.get(served).firstCopy(), rig.now);
            rig.at(14 * (served + 1)).answer(jobs.get(served).firstCopy());
        }
        rig.scheduler.started(jobs.get(20).firstCopy(), rig.now);

        // The last job has moved up 20 places in 280 ms, so 53 places take just under 750 ms.
        assertThat(Stream.generate(submit).limit(100).filter(job -> !job.isSettled()))
                .hasSize(53);
    }

    @ParameterizedTest
    @MethodSource("policies")
    void soAreTheyWhileThereIsNoWorker(Policy policy) {
        SchedulerFixture rig = new SchedulerFixture(0, policy);
        rig.submit(ms(100), true);

        assertThat(rig.at(51).submit().status()).isEqualTo(Status.REJECTED);
    }

    @ParameterizedTest
    @MethodSource("policies")
    void aBusyKeyShutsOutOnlyItsOwnJobs(Policy policy) {
        SchedulerFixture rig = new SchedulerFixture(2, policy);
        Supplier<Job> onKey =
                () -> rig.submit(job -> job.withWorkers(List.of(1)).withTimeout(ms(100)));
        assertThat(List.of(onKey.get(), onKey.get())).noneMatch(Job::isSettled);
        rig.at(51);

        assertThat(onKey.get().status()).isEqualTo(Status.REJECTED);
        assertThat(workers(rig.submit())).containsExactly(2);
    }

    @Test
    void aFrozenWorkersShareGoesToOneWithoutAQueue() {
        SchedulerFixture rig = new SchedulerFixture(2, fork(1, Placement.ROUND_ROBIN));
        rig.submit(ms(100), true);
        rig.answer(rig.submit(ms(100), true).firstCopy());

        assertThat(workers(rig.at(51).submit())).containsExactly(2);
    }

    @Test
    void aCopyThatItsWorkerDropsAsExpiredIsATimeout() {
        SchedulerFixture rig = new SchedulerFixture(1, new NoRepPolicy());
        Job job = rig.submit(ms(100), true);

        rig.now = ms(101);
        rig.release(job.firstCopy(), false);

        assertThat(job.status()).isEqualTo(Status.TIMED_OUT);
    }
}
