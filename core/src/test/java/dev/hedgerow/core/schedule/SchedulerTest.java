package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.copies;
import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static dev.hedgerow.core.policy.Placement.ROUND_ROBIN;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SchedulerTest {
    @Test
    void theAnswerDoesNotWaitForTheLoserButCostDoes() {
        SchedulerFixture rig = new SchedulerFixture(2, new ForkPolicy(2));
        Job job = rig.submit();

        rig.at(10).answer(copies(job).get(1));

        assertThat(rig.replies).containsExactly(job);
        assertThat(rig.cancelled).containsExactly(copies(job).get(0));
        assertThat(rig.retired).isEmpty();
        assertThat(copies(job).get(0).worker().copyCount()).isOne();

        rig.at(13).release(copies(job).get(0), true);

        assertThat(rig.retired).containsExactly(job);
        assertThat(job.costNanos()).isEqualTo(ms(23));
    }

    @Test
    void anAnswerThatCrossesItsCancelIsLost() {
        SchedulerFixture rig = new SchedulerFixture(2, new ForkPolicy(2));
        Job job = rig.submit();

        copies(job).forEach(rig::answer);

        assertThat(copies(job)).extracting(Copy::fate).containsExactly(Copy.Fate.WON, Copy.Fate.LOST);
        assertThat(job.outcome().answers()).hasSize(1);
    }

    @Test
    void aFastFailureDoesNotBeatASlowSuccess() {
        SchedulerFixture rig = new SchedulerFixture(2, new ForkPolicy(2));
        Job job = rig.submit();

        rig.at(1).fail(copies(job).get(0), "503", false);
        assertThat(rig.replies).isEmpty();
        rig.at(50).answer(copies(job).get(1));

        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void whenEveryWorkerFailsTheClientGetsAWorkersOwnError() {
        SchedulerFixture rig = new SchedulerFixture(2, new ForkPolicy(2));
        Job job = rig.submit();

        copies(job).forEach(copy -> rig.fail(copy, "disk full", false));

        assertThat(job.outcome()).isEqualTo(Outcome.unanswered(Status.FAILED, "disk full"));
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "2, 0"})
    void aCopyThatFindsNoWorkerOrNoBudgetLeavesTheFirstToSucceed(int workers, double budget) {
        SchedulerFixture rig = new SchedulerFixture(
                workers, SchedulerFixture.settings(fork(2, ROUND_ROBIN, 10), budget, JobCohorts.NONE));
        Job job = rig.submit();

        rig.at(10).at(50).answer(job.firstCopy());

        assertThat(copies(job)).hasSize(1);
        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void withNoBudgetAndNobodyElseToAskTheErrorComesAtOnce() {
        SchedulerFixture rig =
                new SchedulerFixture(1, SchedulerFixture.settings(fork(2, ROUND_ROBIN, 1000), 0, JobCohorts.NONE));
        Job job = rig.submit();

        rig.at(5).fail(job.firstCopy(), "boom", false);

        assertThat(job.status()).isEqualTo(Status.FAILED);
        assertThat(rig.scheduler.nextDeadlineNanos()).isEqualTo(Nanos.NEVER);
    }

    @Test
    void failoverWaitsForNeitherTheHedgeDelayNorTheBudget() {
        SchedulerFixture rig =
                new SchedulerFixture(2, SchedulerFixture.settings(fork(2, ROUND_ROBIN, 1000), 0, JobCohorts.NONE));
        Job job = rig.submit();

        rig.at(5).fail(job.firstCopy(), "boom", false);

        assertThat(copies(job)).extracting(Copy::launchNanos).containsExactly(0L, ms(5));
    }

    @Test
    void aFinalErrorIsNotTriedElsewhere() {
        SchedulerFixture rig = new SchedulerFixture(3, new ForkPolicy(2));
        Job job = rig.submit();

        rig.fail(job.firstCopy(), "bad input", true);

        assertThat(job.outcome().reason()).isEqualTo("bad input");
        assertThat(rig.launched).hasSize(2);
        assertThat(rig.cancelled).containsExactly(copies(job).get(1));
    }

    @Test
    void aJobWithACopyElsewhereOutlivesAWorker() {
        SchedulerFixture rig = new SchedulerFixture(3, fork(2, ROUND_ROBIN));
        Job job = rig.submit();

        rig.leave(1);
        rig.answer(copies(job).get(1));

        assertThat(workers(job)).containsExactly(1, 2);
        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void aJobThatLosesItsCopiesIsLaunchedAgainAtMostTwice() {
        SchedulerFixture rig = new SchedulerFixture(4, new NoRepPolicy());
        Job job = rig.submit();

        IntStream.rangeClosed(1, 3).forEach(rig::leave);

        assertThat(workers(job)).containsExactly(1, 2, 3);
        assertThat(job.outcome()).isEqualTo(Outcome.unanswered(Status.FAILED, "worker 3 was lost"));
    }

    @Test
    void aJobThatIsLaunchedAgainGoesAheadOfYoungerOnes() {
        SchedulerFixture rig = new SchedulerFixture(1, new NoRepPolicy());
        Job old = rig.submit();
        Job young = rig.submit();

        rig.leave(1);
        rig.join(1, 1);

        assertThat(workers(old)).containsExactly(1, 1);
        assertThat(copies(young)).isEmpty();
    }

    @Test
    void aJobGoesBackToAWorkerThatFailedItOnlyWhenTheOthersAreLost() {
        SchedulerFixture rig = new SchedulerFixture(2, new NoRepPolicy());
        Job job = rig.submit();

        rig.fail(job.firstCopy(), "boom", false);
        rig.leave(2);
        rig.fail(copies(job).get(2), "boom again", false);

        assertThat(workers(job)).containsExactly(1, 2, 1);
        assertThat(job.outcome().reason()).isEqualTo("boom again");
    }

    @Test
    void aJobThatMustNotRunTwiceGetsOneCopyAndIsNotRestarted() {
        SchedulerFixture rig = new SchedulerFixture(3, fork(3, ROUND_ROBIN));
        Job job = rig.submit(Nanos.NEVER, false);

        rig.leave(1);

        assertThat(workers(job)).containsExactly(1);
        assertThat(job.outcome().reason()).startsWith("outcome unknown");
    }

    @Test
    void butItIsLaunchedAgainIfItWasNeverWrittenOrCameBackUnstarted() {
        SchedulerFixture rig = new SchedulerFixture(3, fork(3, ROUND_ROBIN));
        Job job = rig.submit(Nanos.NEVER, false);

        rig.scheduler.neverWritten(job.firstCopy());
        rig.leave(1);
        rig.release(copies(job).get(1), false);

        assertThat(workers(job)).containsExactly(1, 2, 3);
        assertThat(job.isSettled()).isFalse();
    }

    @Test
    void andItIsRefusedWhereSeveralAnswersAreNeeded() {
        SchedulerFixture rig =
                new SchedulerFixture(2, new ForkPolicy(2, 2, 2, ROUND_ROBIN, List.of(), QueueDiscipline.FIFO));

        assertThat(rig.submit(Nanos.NEVER, false).status()).isEqualTo(Status.REJECTED);
        assertThat(rig.launched).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {160, 100})
    void noCopyIsLaunchedAtOrAfterTheDeadline(int thirdLaunchMs) {
        SchedulerFixture rig = new SchedulerFixture(3, fork(3, ROUND_ROBIN, 80, thirdLaunchMs));
        Job job = rig.submit(ms(100), true);

        rig.at(500);

        assertThat(copies(job)).extracting(Copy::launchNanos).containsExactly(0L, ms(80));
        assertThat(job.status()).isEqualTo(Status.TIMED_OUT);
        assertThat(job.settledNanos()).isEqualTo(ms(100));
        assertThat(rig.cancelled).hasSize(2);
    }

    @Test
    void aLimitOfNJobsAdmitsNJobsHoweverManyCopiesTheyHave() {
        SchedulerFixture rig = new SchedulerFixture(
                3, new SchedulerSettings(new ForkPolicy(3), CancelSettings.FREE).withQueueLimit(OptionalInt.of(5)));

        List<Job> jobs = Stream.generate(rig::submit).limit(6).toList();

        assertThat(rig.replies).containsExactly(jobs.get(5));
        assertThat(jobs.get(5).status()).isEqualTo(Status.REJECTED);
        rig.answer(jobs.get(0).firstCopy());
        assertThat(rig.submit().isSettled()).isFalse();
    }

    @Test
    void aDrainingWorkerFinishesItsCopiesAndGetsNoMore() {
        SchedulerFixture rig = new SchedulerFixture(1, new ForkPolicy(1));
        Job before = rig.submit();

        rig.scheduler.workerDraining(1, 0);
        Job after = rig.submit();
        rig.answer(before.firstCopy());

        assertThat(before.status()).isEqualTo(Status.COMPLETED);
        assertThat(copies(after)).isEmpty();
        rig.join(2, 1);
        assertThat(workers(after)).containsExactly(2);
    }

    @Test
    void aSilentWorkerIsDroppedAndItsJobMoves() {
        SchedulerFixture rig = new SchedulerFixture(2, new NoRepPolicy());
        rig.scheduler.startHealthChecks(HealthCheckSettings.heartbeats(ms(100), 3), 0);
        Job job = rig.submit();

        for (int millis = 100; millis <= 400; millis += 100) {
            assertThat(rig.disconnected).isEmpty();
            rig.at(millis).scheduler.heardFrom(2);
        }

        assertThat(rig.disconnected).containsExactly(1);
        assertThat(workers(job)).containsExactly(1, 2);
    }

    @Test
    void longBeforeThatItGetsNoCopiesAndJobsThatCannotWaitMove() {
        SchedulerFixture rig = new SchedulerFixture(1, fork(1, ROUND_ROBIN));
        rig.scheduler.startHealthChecks(HealthCheckSettings.heartbeats(ms(250), 12), 0);
        Job hasty = rig.submit(ms(2000), true);
        Job patient = rig.submit(ms(30_000), true);
        Job once = rig.submit(ms(2000), false);
        rig.join(2, 1);

        for (int millis = 250; millis <= 1000; millis += 250) {
            rig.at(millis).scheduler.heardFrom(2);
        }

        assertThat(Stream.of(hasty, patient, once, rig.submit()).map(SchedulerFixture::workers))
                .containsExactly(List.of(1, 2), List.of(1), List.of(1), List.of(2));
        rig.scheduler.heardFrom(1);
        assertThat(workers(rig.submit())).containsExactly(1);
    }

    @Test
    void aDispatcherThatWasFrozenBlamesNoWorker() {
        SchedulerFixture rig = new SchedulerFixture(2, new NoRepPolicy());
        rig.scheduler.startHealthChecks(HealthCheckSettings.heartbeats(ms(100), 3), 0);

        rig.scheduler.decide(ms(60_000));

        assertThat(rig.disconnected).isEmpty();
        assertThat(rig.scheduler.nextDeadlineNanos()).isEqualTo(ms(60_100));
    }

    @Test
    void whereAllPayACopyIsToldToHoldOnlyWhileItHasARival() {
        SchedulerFixture rig = new SchedulerFixture(
                2,
                new SchedulerSettings(
                        new AdaRepPolicy(List.of(ms(10))),
                        new CancelSettings(CancelReach.RUNNING, ms(2), CancelSettings.PaidBy.ALL)));
        Job job = rig.submit();
        assertThat(rig.holds).isEmpty();

        rig.at(10);
        assertThat(rig.holds.values()).containsExactly(ms(2), ms(2));

        rig.leave(2);
        assertThat(rig.holds).containsEntry(job.firstCopy(), 0L);
    }

    @Test
    void everyOrderOfAnswerTimerAbortAndLossGivesOneOutcome() {
        List<BiConsumer<SchedulerFixture, Job>> events = List.of(
                (rig, job) -> rig.answer(job.firstCopy()),
                (rig, job) -> rig.at(rig.now / 1e6 + 10),
                (rig, job) -> rig.at(rig.now / 1e6 + 25),
                (rig, job) -> rig.scheduler.abort(job, rig.now),
                (rig, job) -> rig.leave(1),
                (rig, job) -> rig.fail(rig.launched.get(rig.launched.size() - 1), "boom", false));
        Set<Status> seen = EnumSet.noneOf(Status.class);
        for (List<Integer> order : permutations(events.size())) {
            for (Policy policy : List.of(fork(2, ROUND_ROBIN, 10), new AdaRepPolicy(List.of(ms(10))))) {
                SchedulerFixture rig = new SchedulerFixture(2, policy);
                Job job = rig.submit(ms(30), true);

                order.forEach(event -> events.get(event).accept(rig, job));
                List.copyOf(rig.launched).forEach(copy -> rig.release(copy, true));

                assertThat(rig.replies).as("%s", order).containsExactly(job);
                assertThat(rig.retired).as("%s", order).containsExactly(job);
                assertThat(rig.released).as("%s", order).containsExactlyInAnyOrderElementsOf(rig.launched);
                assertThat(rig.scheduler.nextDeadlineNanos()).as("%s", order).isEqualTo(Nanos.NEVER);
                seen.add(job.status());
            }
        }
        assertThat(seen).containsExactlyInAnyOrder(Status.COMPLETED, Status.FAILED, Status.TIMED_OUT, Status.ABORTED);
    }

    private static List<List<Integer>> permutations(int size) {
        if (size == 0) {
            return List.of(List.of());
        }
        List<List<Integer>> all = new ArrayList<>();
        for (List<Integer> shorter : permutations(size - 1)) {
            for (int place = 0; place < size; place++) {
                List<Integer> longer = new ArrayList<>(shorter);
                longer.add(place, size - 1);
                all.add(longer);
            }
        }
        return all;
    }
}
