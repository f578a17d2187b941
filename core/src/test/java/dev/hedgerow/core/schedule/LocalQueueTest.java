package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.fork;
import static dev.hedgerow.core.SchedulerFixture.workers;
import static dev.hedgerow.core.schedule.BackendFixture.TICK_NANOS;
import static dev.hedgerow.core.schedule.BackendFixture.lastCall;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.schedule.BackendFixture.Backend;
import dev.hedgerow.core.schedule.BackendFixture.Call;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Says when a backend's copies get and give up their slots, and what becomes of them when the backend fails. */
class LocalQueueTest {
    /** The most ticks that it takes to find a backend silent: a pause between probes, and a probe's timeout. */
    private static final int TICKS_TO_SILENCE = 30;

    private BackendFixture pool = newPool(fork(1, Placement.ROUND_ROBIN), CancelReach.QUEUED);
    private Backend backend = pool.add(1);

    @Test
    void aCopyKeepsItsSlotAfterItsAnswerUntilItsResponseHasEnded() {
        Job first = pool.submit(true);
        Call waiting = lastCall(pool.submit(true));

        Call call = lastCall(first).send().answer();
        assertThat(first.status()).isEqualTo(Status.COMPLETED);
        assertThat(backend.active).containsExactly(call);

        call.finish();
        assertThat(backend.active).containsExactly(waiting);
    }

    @Test
    void finishingACopyTwiceFreesOnlyOneSlot() {
        Call call = lastCall(pool.submit(true)).send().answer();
        pool.submit(true);
        pool.submit(true);

        call.finish();
        call.finish();

        assertThat(backend.queue.running()).isEqualTo(1);
        assertThat(backend.queue.queued()).isEqualTo(1);
    }

    @Test
    void moreSlotsAreUsedAtOnceAndFewerStopNoCopy() {
        Call first = lastCall(pool.submit(true));
        Call second = lastCall(pool.submit(true));
        pool.submit(true);

        backend.queue.resize(2, pool.nowNanos);
        pool.step();
        backend.queue.resize(1, pool.nowNanos);
        pool.step();
        assertThat(backend.active).containsExactly(first, second);

        first.send().answer().finish();
        assertThat(backend.active).containsExactly(second);
    }

    @Test
    void newSlotsDoNotMarkABackendUpButApplyOnceItIs() {
        backend.refuse(false);

        backend.queue.resize(3, pool.nowNanos);
        assertThat(backend.isReady()).isFalse();

        pool.tick(1);
        assertThat(pool.scheduler.fleet().worker(1).slots()).isEqualTo(3);
    }

    @ParameterizedTest
    @CsvSource({"NONE, 1, 1", "QUEUED, 1, 0", "RUNNING, 0, 0"})
    void aCancelStopsWhatIsWithinItsReach(CancelReach reach, int running, int queued) {
        pool = newPool(fork(1, Placement.ROUND_ROBIN), reach);
        backend = pool.add(1);
        Job sent = pool.submit(true);
        lastCall(sent).send();

        pool.abort(pool.submit(true));
        pool.abort(sent);

        assertThat(backend.active).hasSize(running);
        assertThat(backend.queue.queued()).isEqualTo(queued);
    }

    @ParameterizedTest
    @CsvSource({"RUNNING, false, true", "RUNNING, true, false", "QUEUED, false, false"})
    void aSentCopyIsPreemptedOnlyIfCancelsReachItAndItsResponseHasNotBegun(
            CancelReach reach, boolean hasAnswered, boolean isPreempted) {
        pool = newPool(
                new ForkPolicy(2, 2, 1, Placement.ROUND_ROBIN, List.of(), QueueDiscipline.PRIMARIES_FIRST), reach);
        pool.add(1);
        pool.add(1);
        Call extra = lastCall(pool.submit(true)).send();
        if (hasAnswered) {
            extra.answer();
        }

        // One of these two has its only copy, a primary, at the backend of the extra copy.
        pool.submit(false);
        pool.submit(false);

        assertThat(extra.backend.active.contains(extra)).isEqualTo(!isPreempted);
    }

    @ParameterizedTest
    @CsvSource({"1, false", "2, true"})
    void aPreemptedCopyIsSentAgainOnlyIfTheBudgetPaysForThat(double budget, boolean isSentAgain) {
        pool = newPool(
                new ForkPolicy(2, 2, 1, Placement.ROUND_ROBIN, List.of(), QueueDiscipline.PRIMARIES_FIRST),
                CancelReach.RUNNING);
        pool.add(1);
        pool.add(1);
        pool.scheduler.limitReplication(budget, 1);
        Call extra = lastCall(pool.submit(true)).send();
        pool.scheduler.limitReplication(budget - 1, 1);
        pool.submit(false);
        Call primary = lastCall(pool.submit(false));

        primary.send().answer().finish();

        assertThat(extra.backend.active.contains(extra)).isEqualTo(isSentAgain);
        assertThat(extra.copy().isLive()).isEqualTo(isSentAgain);
    }

    @Test
    void aPreemptedCopyIsTurnedAwayWithTheQueueOfABackendThatIsDown() {
        pool = newPool(
                new ForkPolicy(2, 2, 1, Placement.ROUND_ROBIN, List.of(), QueueDiscipline.PRIMARIES_FIRST),
                CancelReach.RUNNING);
        pool.add(1);
        pool.add(1);
        Call preempted = lastCall(pool.submit(true)).send();
        pool.submit(false);
        pool.submit(false);

        preempted.backend.refuse(false);

        assertThat(preempted.copy().isReleased()).isTrue();
    }

    @Test
    void theCopyOfASettledJobWaitsForItsAnswerForOneTimeoutFromTakingItsSlot() {
        Job job = pool.submit(true, 5 * TICK_NANOS);
        Call call = lastCall(job).send();
        pool.abort(job);

        pool.tick(4);
        assertThat(backend.active).containsExactly(call);

        pool.tick(1);
        assertThat(backend.active).isEmpty();
    }

    @Test
    void anUploadWhoseDeadlineHasMovedDoesNotExpireInTheQueue() {
        Call ahead = lastCall(pool.submit(true)).send();
        Job upload = pool.submit(false, 5 * TICK_NANOS);
        pool.tick(4);
        pool.scheduler.setDeadline(upload, pool.nowNanos + upload.request().timeoutNanos());
        pool.tick(4);

        ahead.answer().finish();

        assertThat(backend.active).containsExactly(upload.firstCopy().attachment(Call.class));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void onceItsClientHasLeftOnlyARepeatableJobIsStillSent(boolean repeatable) {
        Job job = pool.submit(repeatable);
        assertThat(backend.queue.shouldSend(lastCall(job))).isTrue();

        pool.abort(job);

        assertThat(backend.queue.shouldSend(lastCall(job))).isEqualTo(repeatable);
    }

    @Test
    void aJobThatMustRunOnceGoesElsewhereIfItWasNeverSent() {
        Job job = pool.submit(false);
        pool.add(1);

        lastCall(job).finish();

        assertThat(workers(job)).containsExactly(1, 2);
        assertThat(job.firstCopy().hasRun()).isFalse();
    }

    @Test
    void butItFailsIfItWasSent() {
        Job job = pool.submit(false);
        pool.add(1);

        lastCall(job).send().finish();

        assertThat(workers(job)).containsExactly(1);
        assertThat(job.outcome().reason()).startsWith("outcome unknown");
    }

    @ParameterizedTest
    @CsvSource({"true, false, true", "true, true, false", "false, false, false"})
    void onlyAnOpenRepeatableJobIsSentAgainAfterAnIdleConnectionClosedUnderIt(
            boolean repeatable, boolean settled, boolean isSentAgain) {
        Job job = pool.submit(repeatable);
        Call call = lastCall(job).send();
        if (settled) {
            pool.abort(job);
        }

        assertThat(backend.queue.retriesOnNewConnection(call)).isEqualTo(isSentAgain);
        assertThat(call.isConnecting()).isEqualTo(isSentAgain);
    }

    @Test
    void aCopyThatCannotBeSentAgainStillCountsAsHavingRun() {
        Job job = pool.submit(true);
        Call call = lastCall(job).send();

        backend.queue.retriesOnNewConnection(call);
        call.finish();

        assertThat(job.firstCopy().hasRun()).isTrue();
    }

    @Test
    void aBackendThatIsMarkedDownTurnsAwayItsQueueAndMayFinishWhatItHas() {
        Job sent = pool.submit(true);
        Call call = lastCall(sent).send();
        Job queued = pool.submit(false);
        pool.add(1);

        backend.refuse(false);
        call.answer();

        assertThat(workers(queued)).containsExactly(1, 2);
        assertThat(workers(sent)).containsExactly(1);
        assertThat(sent.status()).isEqualTo(Status.COMPLETED);
    }

    @Test
    void aSilentBackendKeepsTheRequestsThatItHasUnlessNobodyWaitsForThem() {
        backend.queue.resize(5, pool.nowNanos);
        Call responding = lastCall(pool.submit(true)).send().answer();
        Call once = lastCall(pool.submit(false)).send();
        Job connecting = pool.submit(false);
        Job repeatable = pool.submit(true);
        Call replaced = lastCall(repeatable).send();
        pool.abort(lastCall(pool.submit(false)).send().copy().job());
        pool.add(5);

        backend.passesProbes = false;
        pool.tick(TICKS_TO_SILENCE);

        assertThat(backend.active).containsExactly(responding, once, replaced);
        assertThat(once.copy().isLive()).isTrue();
        assertThat(workers(connecting)).containsExactly(1, 2);
        assertThat(workers(repeatable)).containsExactly(1, 2);
    }

    @Test
    void aRemovedBackendFinishesItsQueueAndGetsNoMoreThoughItPassesItsProbes() {
        Call first = lastCall(pool.submit(true));
        Call queued = lastCall(pool.submit(true));

        backend.queue.retire(pool.nowNanos);
        pool.tick(15);
        first.send().answer().finish();

        assertThat(backend.active).containsExactly(queued);
        assertThat(workers(pool.submit(true))).isEmpty();
    }

    private static BackendFixture newPool(Policy policy, CancelReach reach) {
        return new BackendFixture(
                HealthCheckSettings.Mode.PERIODIC,
                new SchedulerSettings(policy, new CancelSettings(reach, 0, CancelSettings.PaidBy.LOSERS)));
    }
}
