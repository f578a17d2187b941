package dev.hedgerow.core.result;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class JobTotalsTest {
    private final JobTotals totals = new JobTotals();
    private final List<Copy> copies = new ArrayList<>();

    @Test
    void aJobWonByItsFirstCopySpendsTheSecondOnALoser() {
        Scheduler scheduler = submit(2);
        answer(scheduler, 0, 10);
        scheduler.released(copies.get(1), new ReleaseReport(true, 0, 7, 0), 0);

        assertThat(counted()).isEqualTo("1 jobs, 1 extra, 0 won by extra, 7 of 17 ns on losers");
    }

    @Test
    void aJobWonByItsSecondCopyCountsOnceThoughTheFirstAnswersLate() {
        Scheduler scheduler = submit(2);
        answer(scheduler, 1, 10);
        answer(scheduler, 0, 11);

        assertThat(counted()).isEqualTo("1 jobs, 1 extra, 1 won by extra, 11 of 21 ns on losers");
    }

    @Test
    void aCopyThatReplacesAFailedOneIsNotExtraAndTheFailedOneIsNoLoser() {
        Scheduler scheduler = submit(1);
        scheduler.failed(copies.get(0), "broken", false, 0);
        scheduler.released(copies.get(0), new ReleaseReport(true, 0, 3, 0), 0);
        scheduler.decide(0);
        answer(scheduler, 1, 10);

        assertThat(totals.jobs(Status.COMPLETED)).isOne();
        assertThat(counted()).isEqualTo("1 jobs, 0 extra, 0 won by extra, 0 of 13 ns on losers");
    }

    @Test
    void aSnapshotHasTheSameTotalsAndKeepsThem() {
        Scheduler scheduler = submit(2);
        answer(scheduler, 1, 10);
        JobTotals snapshot = totals.snapshot(3);
        answer(scheduler, 0, 11);

        assertThat(snapshot.workerCount()).isEqualTo(3);
        assertThat(snapshot.costNanos()).isEqualTo(10);
        assertThat(snapshot.worker(copies.get(0).worker().number()).heldNanos()).isZero();
        assertThat(totals.snapshot(0)).usingRecursiveComparison().isEqualTo(totals);
    }

    private Scheduler submit(int copiesPerJob) {
        Scheduler scheduler = new Scheduler(
                new SchedulerSettings(new ForkPolicy(copiesPerJob), CancelSettings.FREE),
                SchedulerEffects.launchesOnly(copies::add),
                totals);
        scheduler.workerJoined(1, 1, 0);
        scheduler.workerJoined(2, 1, 0);
        scheduler.submit(new JobRequest(new DrawKey(1, 0, 1), 1, Nanos.NEVER, true, Payload.EMPTY), this, 0);
        scheduler.decide(0);
        copies.forEach(copy -> scheduler.started(copy, 0));
        return scheduler;
    }

    private void answer(Scheduler scheduler, int index, long heldNanos) {
        scheduler.answered(copies.get(index), Payload.EMPTY, 0);
        scheduler.released(copies.get(index), new ReleaseReport(true, 0, heldNanos, 0), 0);
    }

    private String counted() {
        return "%s jobs, %s extra, %s won by extra, %s of %s ns on losers"
                .formatted(
                        totals.launchedJobs(),
                        totals.extraCopies(),
                        totals.wonByExtra(),
                        totals.loserCostNanos(),
                        totals.costNanos());
    }
}
