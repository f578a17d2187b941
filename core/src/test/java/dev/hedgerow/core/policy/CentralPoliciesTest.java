package dev.hedgerow.core.policy;

import static dev.hedgerow.core.SchedulerFixture.copies;
import static dev.hedgerow.core.SchedulerFixture.ms;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.SchedulerFixture;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CentralPoliciesTest {
    private static final Distribution STEADY = new Distribution.Constant(20e6);

    private static Distribution twoPoint(double quickShare, double quickMs, double slowMs) {
        return new Distribution.Mix(List.of(
                new Distribution.Mix.Part(quickShare, new Distribution.Constant(quickMs * 1e6)),
                new Distribution.Mix.Part(1 - quickShare, new Distribution.Constant(slowMs * 1e6))));
    }

    @Test
    void freeSlotsChooseByCopiesPerSlotThenLongestIdleThenNumber() {
        SchedulerFixture fixture = new SchedulerFixture(2, new NoRepPolicy());
        fixture.join(3, 3);
        List<Job> jobs = Stream.generate(fixture::submit).limit(4).toList();
        assertThat(jobs).flatMap(SchedulerFixture::workers).containsExactly(1, 2, 3, 3);

        fixture.at(1).answer(jobs.get(1).firstCopy());
        fixture.at(2).answer(jobs.get(0).firstCopy());

        assertThat(Stream.generate(fixture::submit).limit(4))
                .flatMap(SchedulerFixture::workers)
                .containsExactly(2, 1, 3);
        assertThat(fixture.scheduler.waitingJobs()).isOne();
    }

    @Test
    void anIdleSlotWaitsForEachThresholdAndAShortListEnds() {
        SchedulerFixture fixture = new SchedulerFixture(4, new AdaRepPolicy(List.of(ms(10), ms(30))));
        Job job = fixture.submit();

        fixture.at(1000);

        assertThat(copies(job)).extracting(Copy::launchNanos).containsExactly(0L, ms(10), ms(30));
    }

    @Test
    void theOldestDueJobGoesAheadOfTheNextJobAndAgeRunsFromTheLaunch() {
        SchedulerFixture fixture = new SchedulerFixture(3, new AdaRepPolicy(List.of(ms(10))));
        Job oldest = fixture.submit();
        Job older = fixture.at(1).submit();
        Job quick = fixture.submit();
        Job waiting = fixture.submit();

        fixture.at(15).answer(quick.firstCopy());

        assertThat(workers(oldest)).containsExactly(1, 3);
        assertThat(workers(older)).containsExactly(2);
        assertThat(copies(waiting)).isEmpty();

        fixture.at(20).answer(older.firstCopy());
        fixture.answer(oldest.firstCopy());
        fixture.at(100);
        assertThat(copies(waiting)).extracting(Copy::launchNanos).containsExactly(ms(20), ms(30));
    }

    @Test
    void aWorkerWithSeveralSlotsNeverCopiesItsOwnJob() {
        SchedulerFixture fixture = new SchedulerFixture(0, new AdaRepPolicy(List.of(0L)));
        fixture.join(1, 4);

        assertThat(workers(fixture.submit())).containsExactly(1);
        assertThat(fixture.scheduler.nextDeadlineNanos()).isEqualTo(Nanos.NEVER);
    }

    @Test
    void thresholdsByWorkerFollowTheHoldersAndWhatIsMissingIsNever() {
        SchedulerFixture fixture = new SchedulerFixture(
                3, new AdaRepByWorkerPolicy(Map.of(List.of(2), Map.of(1, ms(10)), List.of(2, 1), Map.of(3, ms(30)))));
        Job onFirst = fixture.submit();
        Job onSecond = fixture.submit();

        fixture.at(15).answer(onFirst.firstCopy());
        fixture.at(100);

        assertThat(workers(onFirst)).containsExactly(1);
        assertThat(workers(onSecond)).containsExactly(2, 1, 3);
        assertThat(copies(onSecond)).extracting(Copy::launchNanos).containsExactly(0L, ms(15), ms(30));
    }

    @Test
    void upfrontWaitsForAWholeGroup() {
        SchedulerFixture fixture = new SchedulerFixture(3, new UpfrontPolicy(List.of(List.of(1), List.of(2, 3))));
        List<Job> jobs = Stream.generate(fixture::submit).limit(3).toList();

        fixture.answer(jobs.get(1).firstCopy());
        assertThat(copies(jobs.get(2))).isEmpty();
        fixture.release(copies(jobs.get(1)).get(1), true);

        assertThat(jobs).map(SchedulerFixture::workers).containsExactly(List.of(1), List.of(2, 3), List.of(2, 3));
    }

    @Test
    void aGroupGoesOnWithoutALostMember() {
        SchedulerFixture fixture = new SchedulerFixture(3, UpfrontPolicy.equalGroups(3, 3));

        fixture.leave(2);

        assertThat(workers(fixture.submit())).containsExactly(1, 3);
    }

    @Test
    void withoutRolloutOrBudgetFullReplicationUsesEveryWorkerByItself() {
        for (SchedulerSettings settings : List.of(
                SchedulerFixture.settings(
                        UpfrontPolicy.equalGroups(3, 3), SchedulerSettings.NO_BUDGET, new JobCohorts(List.of(), 0)),
                SchedulerFixture.settings(UpfrontPolicy.equalGroups(3, 3), 0, JobCohorts.NONE))) {
            SchedulerFixture fixture = new SchedulerFixture(3, settings);

            assertThat(Stream.generate(fixture::submit).limit(3))
                    .map(SchedulerFixture::workers)
                    .containsExactly(List.of(1), List.of(2), List.of(3));
        }
    }

    @Test
    void aBudgetBuysAWholeGroupOrNone() {
        SchedulerFixture fixture =
                new SchedulerFixture(4, SchedulerFixture.settings(UpfrontPolicy.equalGroups(4, 4), 1, JobCohorts.NONE));
        List<Integer> copies = new ArrayList<>();

        for (int count = 0; count < 7; count++) {
            Job job = fixture.submit();
            copies(job).forEach(fixture::answer);
            copies.add(job.launchedCopies());
        }

        assertThat(copies).containsExactly(1, 1, 1, 4, 1, 1, 4);
    }

    /** A copy adds 1/11 − 1/20 against 1/29 for a new job. With rarer stalls it is 1/10.2 − 1/20 against 1/13.8. */
    @ParameterizedTest
    @CsvSource({"0.9, 0, 2", "0.98, 0, 1", "0.9, 2, 1"})
    void maxRateCopiesWhereThatAddsMoreRateThanTheNextJob(double quickShare, int delayMs, int copies) {
        SchedulerFixture fixture = new SchedulerFixture(
                0,
                new SchedulerSettings(
                        new MaxRatePolicy(List.of(STEADY, twoPoint(quickShare, 10, 200))),
                        new CancelSettings(CancelReach.RUNNING, ms(delayMs), CancelSettings.PaidBy.ALL)));
        Job first = fixture.submit();
        fixture.submit();

        fixture.scheduler.workerJoined(1, 1, 0);
        fixture.join(2, 1);

        assertThat(copies(first)).hasSize(copies);
    }

    @Test
    void maxRateTakesTheNextJobOnATieAndTheBestCopyWhenThereIsNone() {
        SchedulerFixture fixture =
                new SchedulerFixture(0, new MaxRatePolicy(Collections.nCopies(3, new Distribution.Exponential(10e6))));
        List<Job> jobs = List.of(fixture.submit(), fixture.submit());

        fixture.scheduler.workerJoined(1, 1, 0);
        fixture.scheduler.workerJoined(2, 1, 0);
        fixture.join(3, 1);

        assertThat(jobs).map(job -> workers(job).get(0)).containsExactly(1, 2);
        assertThat(fixture.launched).hasSize(3);
    }

    @Test
    void optimalFindsTheRateOfJoshiAndKaushalsFirstExample() {
        OptimalPolicy optimal = new OptimalPolicy(List.of(STEADY, twoPoint(0.9, 10, 200)), 1, CancelSettings.FREE);

        // Their equation 9: 2.9 jobs in 23.8 ms.
        assertThat(optimal.capacityPerSecond()).isCloseTo(2.9 / 0.0238, withinPercentage(0.001));
    }

    @Test
    void optimalDoesNotReplicateConstantService() {
        assertThat(new OptimalPolicy(List.of(STEADY, STEADY, new Distribution.Constant(10e6)), 2, CancelSettings.FREE)
                        .capacityPerSecond())
                .isCloseTo(100, withinPercentage(0.001));
    }

    @Test
    void optimalCopesWithAStallThousandsOfJobsLong() {
        OptimalPolicy optimal = new OptimalPolicy(List.of(STEADY, twoPoint(0.9, 10, 100_000)), 1, CancelSettings.FREE);

        // A stall is copied as soon as it shows, so its length changes nothing.
        assertThat(optimal.capacityPerSecond()).isCloseTo(2.9 / 0.0238, withinPercentage(0.001));
    }

    @Test
    void optimalRefusesTooManyStatesAndSaysHowMany() {
        assertThatThrownBy(
                        () -> new OptimalPolicy(Collections.nCopies(7, twoPoint(0.9, 7, 1000)), 1, CancelSettings.FREE))
                .hasMessageFindingMatch("[\\d,]+ states.*limit is 1,000,000");
    }
}
