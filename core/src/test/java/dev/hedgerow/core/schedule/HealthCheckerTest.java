package dev.hedgerow.core.schedule;

import static dev.hedgerow.core.SchedulerFixture.workers;
import static dev.hedgerow.core.schedule.BackendFixture.TICK_NANOS;
import static dev.hedgerow.core.schedule.BackendFixture.lastCall;
import static dev.hedgerow.core.schedule.HealthCheckSettings.Mode.ON_DEMAND;
import static dev.hedgerow.core.schedule.HealthCheckSettings.Mode.PERIODIC;
import static dev.hedgerow.core.schedule.ProbeKind.CONNECT;
import static dev.hedgerow.core.schedule.ProbeKind.REQUEST;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.schedule.BackendFixture.Backend;
import dev.hedgerow.core.schedule.BackendFixture.Call;
import dev.hedgerow.core.schedule.BackendFixture.Probe;
import dev.hedgerow.core.schedule.HealthCheckSettings.Mode;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Says when a backend is probed, and when it is marked down and up. Heartbeats are tested in {@link SchedulerTest}. */
class HealthCheckerTest {
    private static final String SILENT = "it is silent, and did not answer a check within 2 s";

    private BackendFixture pool;
    /** The backend under test. It has one sound peer, and gets the first job. */
    private Backend backend;

    @Test
    void aNewBackendGetsNoCopyUntilItHasPassedAProbe() {
        pool = newPool(ON_DEMAND);
        backend = pool.addUnchecked(1);
        Job job = pool.submit(true);
        assertThat(workers(job)).isEmpty();

        backend.passProbe();

        assertThat(workers(job)).containsExactly(1);
    }

    @Test
    void aHealthPathIsAskedEverySecond() {
        start(PERIODIC);

        pool.tick(25);

        assertThat(backend.probes)
                .containsExactly(new Probe(0, REQUEST), new Probe(10, REQUEST), new Probe(20, REQUEST));
    }

    @Test
    void withoutAHealthPathAnIdleBackendIsOnlyConnectedToOnce() {
        start(ON_DEMAND);

        pool.tick(100);

        assertThat(backend.probes).containsExactly(new Probe(0, CONNECT));
    }

    @Test
    void aBackendThatHasOwedAnAnswerForTwoSecondsIsSentARequest() {
        start(ON_DEMAND);
        lastCall(pool.submit(true)).send();

        pool.tick(45);

        assertThat(backend.probes)
                .containsExactly(new Probe(0, CONNECT), new Probe(20, REQUEST), new Probe(40, REQUEST));
        assertThat(backend.downReasons).isEmpty();
    }

    @Test
    void anySignOfLifeStartsThoseTwoSecondsAgain() {
        start(ON_DEMAND);
        lastCall(pool.submit(true)).send();
        pool.tick(19);

        pool.scheduler.healthEvents().heardFrom(backend.number);

        assertThat(ticksUntilProbe()).isEqualTo(21);
    }

    @Test
    void soDoesTheResponseToAProbe() {
        start(ON_DEMAND);
        lastCall(pool.submit(true)).send();
        ticksUntilProbe();

        pool.scheduler.healthEvents().heardFrom(backend.number);
        backend.passProbe();

        assertThat(ticksUntilProbe()).isEqualTo(21);
    }

    @Test
    void anUploadIsOwedNoAnswerUntilItIsComplete() {
        start(ON_DEMAND);
        Call call = lastCall(pool.submit(false)).send();
        call.uploading = true;
        pool.tick(100);
        assertThat(backend.probes).hasSize(1);

        call.uploading = false;

        assertThat(ticksUntilProbe()).isEqualTo(20);
    }

    @Test
    void aResponseThatHasBegunIsNotOwedWhileASlotIsFree() {
        pool = newPool(ON_DEMAND);
        backend = pool.add(2);
        lastCall(pool.submit(true)).send().answer();

        pool.tick(100);

        assertThat(backend.probes).hasSize(1);
    }

    @Test
    void twoBadAnswersInARowMarkABackendDownAndOneGoodAnswerMarksItUp() {
        start(PERIODIC);
        ticksUntilProbe();
        backend.failProbe();
        assertThat(backend.isReady()).isTrue();

        assertThat(ticksUntilProbe()).isEqualTo(1);
        backend.failProbe();
        assertThat(backend.isReady()).isFalse();
        assertThat(backend.downReasons).containsExactly("it answered 503");

        ticksUntilProbe();
        backend.passProbe();
        assertThat(backend.isReady()).isTrue();
    }

    @Test
    void badAnswersWithGoodOnesBetweenThemDoNot() {
        start(PERIODIC);

        for (int round = 0; round < 3; round++) {
            ticksUntilProbe();
            backend.failProbe();
            ticksUntilProbe();
            backend.passProbe();
        }

        assertThat(backend.downReasons).isEmpty();
    }

    @Test
    void aRefusedConnectionMarksEvenTheLastBackendDownAndAConnectionMarksItUp() {
        pool = newPool(ON_DEMAND);
        backend = pool.add(1);

        backend.refuse(false);
        assertThat(backend.isReady()).isFalse();

        pool.tick(1);
        assertThat(backend.probes).endsWith(new Probe(1, CONNECT));
        assertThat(backend.isReady()).isTrue();
    }

    @Test
    void thePauseBetweenFailedProbesGrowsToHalfASecondWithJitter() {
        start(ON_DEMAND);
        backend.refuse(false);

        List<Integer> pauses = new ArrayList<>();
        for (int probe = 0; probe < 50; probe++) {
            pauses.add(ticksUntilProbe());
            backend.refuse(true);
        }

        assertThat(pauses.get(0)).isEqualTo(1);
        assertThat(pauses.get(1)).isBetween(1, 2);
        assertThat(pauses.subList(4, 50)).containsOnly(3, 4, 5);
    }

    @Test
    void furtherRefusedCopiesDoNotPutOffTheNextProbe() {
        start(ON_DEMAND);

        for (int copy = 0; copy < 10; copy++) {
            backend.refuse(false);
        }

        assertThat(ticksUntilProbe()).isEqualTo(1);
    }

    @Test
    void aBackendThatSendsNothingForTwoSecondsAfterAProbeIsSilent() {
        start(PERIODIC);
        ticksUntilProbe();

        pool.tick(19);
        assertThat(backend.isReady()).isTrue();

        pool.tick(1);
        assertThat(backend.downReasons).containsExactly(SILENT);
        assertThat(backend.probeUnderWay).isFalse();
    }

    @Test
    void aBackendThatIsTooBusyForItsProbesIsNotSilent() {
        start(PERIODIC);

        for (int probe = 0; probe < 3; probe++) {
            ticksUntilProbe();
            pool.scheduler.healthEvents().heardFrom(backend.number);
            pool.tick(20);
        }

        assertThat(backend.downReasons).isEmpty();
    }

    @Test
    void aChangeOfSlotsIsNoSignOfLife() {
        start(PERIODIC);
        ticksUntilProbe();

        backend.queue.resize(5, pool.nowNanos);
        pool.tick(20);

        assertThat(backend.downReasons).containsExactly(SILENT);
    }

    @Test
    void aSilentBackendMustAnswerARequestBecauseAFrozenOneStillAcceptsConnections() {
        start(ON_DEMAND);
        backend.refuse(false);
        ticksUntilProbe();
        pool.tick(20);

        ticksUntilProbe();

        assertThat(backend.probes).extracting(Probe::kind).containsExactly(CONNECT, CONNECT, REQUEST);
    }

    @Test
    void theLastBackendStaysThoughItIsSilentUntilAnotherIsUp() {
        pool = newPool(PERIODIC);
        backend = pool.add(1);
        backend.passesProbes = false;
        Job job = pool.submit(true);
        lastCall(job).send();

        pool.tick(100);
        assertThat(backend.isReady()).isTrue();
        assertThat(job.firstCopy().isLive()).isTrue();

        pool.add(1);
        pool.tick(25);
        assertThat(backend.isReady()).isFalse();
        assertThat(workers(job)).containsExactly(1, 2);
    }

    @Test
    void aProbeThatCouldNotBeSentSaysNothingAndIsTriedAgainHalfASecondLater() {
        pool = newPool(ON_DEMAND);
        pool.add(1);
        backend = pool.addUnchecked(1);

        for (int probe = 0; probe < 10; probe++) {
            backend.probeUnderWay = false;
            backend.queue.probeNotSent();
            assertThat(ticksUntilProbe()).isEqualTo(5);
        }
        backend.passProbe();

        assertThat(backend.downReasons).isEmpty();
        assertThat(backend.isReady()).isTrue();
    }

    @Test
    void aDispatcherThatWasFrozenBlamesNoBackend() {
        start(PERIODIC);
        ticksUntilProbe();

        pool.nowNanos += 600 * TICK_NANOS;
        pool.step();

        assertThat(backend.downReasons).isEmpty();
        assertThat(backend.probeUnderWay).isTrue();
    }

    private static BackendFixture newPool(Mode mode) {
        return new BackendFixture(mode, new SchedulerSettings(new NoRepPolicy(), CancelSettings.FREE));
    }

    private void start(Mode mode) {
        pool = newPool(mode);
        backend = pool.add(1);
        pool.add(1);
    }

    /** Waits for the next probe of the backend, and leaves it to the test to answer. */
    private int ticksUntilProbe() {
        backend.passesProbes = false;
        return backend.awaitProbe();
    }
}
