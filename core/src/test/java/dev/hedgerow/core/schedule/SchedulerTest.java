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
        SchedulerFixture fixture = new SchedulerFixture(2, new ForkPolicy(2));
        Job job = fixture.submit();

        fixture.at(10).answer(copies(job).get(1));

        assertThat(fixture.replies).containsExactly(job);
        assertThat(fixture.cancelled).containsExactly(copies(job).get(0));
        assertThat(fixture.retired).isEmpty();
        assertThat(copies(job).get(0).worker().copyCount()).isOne();

        fixture.at(13).release(copies(job).get(0), true);

        assertThat(fixture.retired).containsExactly(job);
        assertThat(job.costNanos()).isEqualTo(ms(23));
    }

    @Test
    void anAnswerThatCrossesItsCancelIsLost() {
        SchedulerFixture fixture = new SchedulerFixture(2, new ForkPolicy(2));
        Job job = fixture.submit();

        copies(job).forEach(fixture::answer);

        assertThat(copies(job)).extracting(Copy::fate).containsExactly(Copy.Fate.WON, Copy.Fate.LOST);
        assertThat(job.outcome().answers()).hasSize(1);
    }

    @Test
    void aFastFailureDoesNotBeatASlowSuccess() {
        SchedulerFixture fixture = new SchedulerFixture(2, new ForkPolicy(2));
        Job job = fixture.submit();

        fixture.at(1).fail(copies(job).get(0), "503", false);
        assertThat(fixture.replies).isEmpty();
        fixture.at(50).answer(copies(job).get(1));

        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void whenEveryWorkerFailsTheClientGetsAWorkersOwnError() {
        SchedulerFixture fixture = new SchedulerFixture(2, new ForkPolicy(2));
        Job job = fixture.submit();

        copies(job).forEach(copy -> fixture.fail(copy, "disk full", false));

        assertThat(job.outcome()).isEqualTo(Outcome.unanswered(Status.FAILED, "disk full"));
    }

    @ParameterizedTest
    @CsvSource({"1, 1", "2, 0"})
    void aCopyThatFindsNoWorkerOrNoBudgetLeavesTheFirstToSucceed(int workers, double budget) {
        SchedulerFixture fixture = new SchedulerFixture(
                workers, SchedulerFixture.settings(fork(2, ROUND_ROBIN, 10), budget, JobCohorts.NONE));
        Job job = fixture.submit();

        fixture.at(10).at(50).answer(job.firstCopy());

        assertThat(copies(job)).hasSize(1);
        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void withNoBudgetAndNobodyElseToAskTheErrorComesAtOnce() {
        SchedulerFixture fixture =
                new SchedulerFixture(1, SchedulerFixture.settings(fork(2, ROUND_ROBIN, 1000), 0, JobCohorts.NONE));
        Job job = fixture.submit();

        fixture.at(5).fail(job.firstCopy(), "boom", false);

        assertThat(job.status()).isEqualTo(Status.FAILED);
        assertThat(fixture.scheduler.nextDeadlineNanos()).isEqualTo(Nanos.NEVER);
    }

    @Test
    void failoverWaitsForNeitherTheHedgeDelayNorTheBudget() {
        SchedulerFixture fixture =
                new SchedulerFixture(2, SchedulerFixture.settings(fork(2, ROUND_ROBIN, 1000), 0, JobCohorts.NONE));
        Job job = fixture.submit();

        fixture.at(5).fail(job.firstCopy(), "boom", false);

        assertThat(copies(job)).extracting(Copy::launchNanos).containsExactly(0L, ms(5));
    }

    @Test
    void aFinalErrorIsNotTriedElsewhere() {
        SchedulerFixture fixture = new SchedulerFixture(3, new ForkPolicy(2));
        Job job = fixture.submit();

        fixture.fail(job.firstCopy(), "bad input", true);

        assertThat(job.outcome().reason()).isEqualTo("bad input");
        assertThat(fixture.launched).hasSize(2);
        assertThat(fixture.cancelled).containsExactly(copies(job).get(1));
    }

    @Test
    void aJobWithACopyElsewhereOutlivesAWorker() {
        SchedulerFixture fixture = new SchedulerFixture(3, fork(2, ROUND_ROBIN));
        Job job = fixture.submit();

        fixture.leave(1);
        fixture.answer(copies(job).get(1));

        assertThat(workers(job)).containsExactly(1, 2);
        assertThat(job.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void aJobThatLosesItsCopiesIsLaunchedAgainAtMostTwice() {
        SchedulerFixture fixture = new SchedulerFixture(4, new NoRepPolicy());
        Job job = fixture.submit();

        IntStream.rangeClosed(1, 3).forEach(fixture::leave);

        assertThat(workers(job)).containsExactly(1, 2, 3);
        assertThat(job.outcome()).isEqualTo(Outcome.unanswered(Status.FAILED, "worker 3 was lost"));
    }

    @Test
    void aJobThatIsLaunchedAgainGoesAheadOfYoungerOnes() {
        SchedulerFixture fixture = new SchedulerFixture(1, new NoRepPolicy());
        Job old = fixture.submit();
        Job young = fixture.submit();

        fixture.leave(1);
        fixture.join(1, 1);

        assertThat(workers(old)).containsExactly(1, 1);
        assertThat(copies(young)).isEmpty();
    }

    @Test
    void aJobGoesBackToAWorkerThatFailedItOnlyWhenTheOthersAreLost() {
        SchedulerFixture fixture = new SchedulerFixture(2, new NoRepPolicy());
        Job job = fixture.submit();

        fixture.fail(job.firstCopy(), "boom", false);
        fixture.leave(2);
        fixture.fail(copies(job).get(2), "boom again", false);

        assertThat(workers(job)).containsExactly(1, 2, 1);
        assertThat(job.outcome().reason()).isEqualTo("boom again");
    }

    @Test
    void aJobThatMustNotRunTwiceGetsOneCopyAndIsNotRestarted() {
        SchedulerFixture fixture = new SchedulerFixture(3, fork(3, ROUND_ROBIN));
        Job job = fixture.submit(Nanos.NEVER, false);

        fixture.leave(1);

        assertThat(workers(job)).containsExactly(1);
        assertThat(job.outcome().reason()).startsWith("outcome unknown");
    }

    @Test
    void butItIsLaunchedAgainIfItWasNeverWrittenOrCameBackUnstarted() {
        SchedulerFixture fixture = new SchedulerFixture(3, fork(3, ROUND_ROBIN));
        Job job = fixture.submit(Nanos.NEVER, false);

        fixture.scheduler.neverWritten(job.firstCopy());
        fixture.leave(1);
        fixture.release(copies(job).get(1), false);

        assertThat(workers(job)).containsExactly(1, 2, 3);
        assertThat(job.isSettled()).isFalse();
    }

    @Test
    void andItIsRefusedWhereSeveralAnswersAreNeeded() {
        SchedulerFixture fixture =
                new SchedulerFixture(2, new ForkPolicy(2, 2, 2, ROUND_ROBIN, List.of(), QueueDiscipline.FIFO));

        assertThat(fixture.submit(Nanos.NEVER, false).status()).isEqualTo(Status.REJECTED);
        assertThat(fixture.launched).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {160, 100})
    void noCopyIsLaunchedAtOrAfterTheDeadline(int thirdLaunchMs) {
        SchedulerFixture fixture = new SchedulerFixture(3, fork(3, ROUND_ROBIN, 80, thirdLaunchMs));
        Job job = fixture.submit(ms(100), true);

        fixture.at(500);

        assertThat(copies(job)).extracting(Copy::launchNanos).containsExactly(0L, ms(80));
        assertThat(job.status()).isEqualTo(Status.TIMED_OUT);
        assertThat(job.settledNanos()).isEqualTo(ms(100));
        assertThat(fixture.cancelled).hasSize(2);
    }

    @Test
    void aLimitOfNJobsAdmitsNJobsHoweverManyCopiesTheyHave() {
        SchedulerFixture fixture = new SchedulerFixture(
                3, new SchedulerSettings(new ForkPolicy(3), CancelSettings.FREE).withQueueLimit(OptionalInt.of(5)));

        List<Job> jobs = Stream.generate(fixture::submit).limit(6).toList();

        assertThat(fixture.replies).containsExactly(jobs.get(5));
        assertThat(jobs.get(5).status()).isEqualTo(Status.REJECTED);
        fixture.answer(jobs.get(0).firstCopy());
        assertThat(fixture.submit().isSettled()).isFalse();
    }

    @Test
    void aDrainingWorkerFinishesItsCopiesAndGetsNoMore() {
        SchedulerFixture fixture = new SchedulerFixture(1, new ForkPolicy(1));
        Job before = fixture.submit();

        fixture.scheduler.workerDraining(1, 0);
        Job after = fixture.submit();
        fixture.answer(before.firstCopy());

        assertThat(before.status()).isEqualTo(Status.COMPLETED);
        assertThat(copies(after)).isEmpty();
        fixture.join(2, 1);
        assertThat(workers(after)).containsExactly(2);
    }

    @Test
    void aSilentWorkerIsDroppedAndItsJobMoves() {
        SchedulerFixture fixture = new SchedulerFixture(2, new NoRepPolicy());
        fixture.scheduler.healthEvents().startChecks(HealthCheckSettings.heartbeats(ms(100), 3), 0);
        Job job = fixture.submit();

        for (int millis = 100; millis <= 400; millis += 100) {
            assertThat(fixture.disconnected).isEmpty();
            fixture.at(millis).scheduler.healthEvents().heardFrom(2);
        }

        assertThat(fixture.disconnected).containsExactly(1);
        assertThat(workers(job)).containsExactly(1, 2);
    }

    @Test
    void longBeforeThatItGetsNoCopiesAndJobsThatCannotWaitMove() {
        SchedulerFixture fixture = new SchedulerFixture(1, fork(1, ROUND_ROBIN));
        fixture.scheduler.healthEvents().startChecks(HealthCheckSettings.heartbeats(ms(250), 12), 0);
        Job hasty = fixture.submit(ms(2000), true);
        Job patient = fixture.submit(ms(30_000), true);
        Job once = fixture.submit(ms(2000), false);
        fixture.join(2, 1);

        for (int millis = 250; millis <= 1000; millis += 250) {
            fixture.at(millis).scheduler.healthEvents().heardFrom(2);
        }

        assertThat(Stream.of(hasty, patient, once, fixture.submit()).map(SchedulerFixture::workers))
                .containsExactly(List.of(1, 2), List.of(1), List.of(1), List.of(2));
        fixture.scheduler.healthEvents().heardFrom(1);
        assertThat(workers(fixture.submit())).containsExactly(1);
    }

    @Test
    void theCopyOnASilentWorkerGoesOnAndMayStillWin() {
        SchedulerFixture fixture = new SchedulerFixture(2, new NoRepPolicy());
        fixture.scheduler.healthEvents().startChecks(HealthCheckSettings.heartbeats(ms(250), 12), 0);
        Job job = fixture.submit(ms(2000), true);
        for (int millis = 250; millis <= 1000; millis += 250) {
            fixture.at(millis).scheduler.healthEvents().heardFrom(2);
        }
        assertThat(workers(job)).containsExactly(1, 2);
        assertThat(fixture.cancelled).isEmpty();

        fixture.answer(job.firstCopy());

        assertThat(job.firstCopy().fate()).isEqualTo(Copy.Fate.WON);
        assertThat(fixture.cancelled).containsExactly(job.firstCopy().sibling());
    }

    @Test
    void aDispatcherThatWasFrozenBlamesNoWorker() {
        SchedulerFixture fixture = new SchedulerFixture(2, new NoRepPolicy());
        fixture.scheduler.healthEvents().startChecks(HealthCheckSettings.heartbeats(ms(100), 3), 0);

        fixture.scheduler.decide(ms(60_000));

        assertThat(fixture.disconnected).isEmpty();
        assertThat(fixture.scheduler.nextDeadlineNanos()).isEqualTo(ms(60_100));
    }

    @Test
    void whereAllPayACopyIsToldToHoldOnlyWhileItHasARival() {
        SchedulerFixture fixture = new SchedulerFixture(
                2,
                new SchedulerSettings(
                        new AdaRepPolicy(List.of(ms(10))),
                        new CancelSettings(CancelReach.RUNNING, ms(2), CancelSettings.PaidBy.ALL)));
        Job job = fixture.submit();
        assertThat(fixture.holds).isEmpty();

        fixture.at(10);
        assertThat(fixture.holds.values()).containsExactly(ms(2), ms(2));

        fixture.leave(2);
        assertThat(fixture.holds).containsEntry(job.firstCopy(), 0L);
    }

    @Test
    void everyOrderOfAnswerTimerAbortAndLossGivesOneOutcome() {
        List<BiConsumer<SchedulerFixture, Job>> events = List.of(
                (fixture, job) -> fixture.answer(job.firstCopy()),
                (fixture, job) -> fixture.at(fixture.now / 1e6 + 10),
                (fixture, job) -> fixture.at(fixture.now / 1e6 + 25),
                (fixture, job) -> fixture.scheduler.abort(job, fixture.now),
                (fixture, job) -> fixture.leave(1),
                (fixture, job) -> fixture.fail(fixture.launched.get(fixture.launched.size() - 1), "boom", false));
        Set<Status> seen = EnumSet.noneOf(Status.class);
        for (List<Integer> order : permutations(events.size())) {
            for (Policy policy : List.of(fork(2, ROUND_ROBIN, 10), new AdaRepPolicy(List.of(ms(10))))) {
                SchedulerFixture fixture = new SchedulerFixture(2, policy);
                Job job = fixture.submit(ms(30), true);

                order.forEach(event -> events.get(event).accept(fixture, job));
                List.copyOf(fixture.launched).forEach(copy -> fixture.release(copy, true));

                assertThat(fixture.replies).as("%s", order).containsExactly(job);
                assertThat(fixture.retired).as("%s", order).containsExactly(job);
                assertThat(fixture.released).as("%s", order).containsExactlyInAnyOrderElementsOf(fixture.launched);
                assertThat(fixture.scheduler.nextDeadlineNanos())
                        .as("%s", order)
                        .isEqualTo(Nanos.NEVER);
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
