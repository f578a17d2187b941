package dev.hedgerow.core.policy.auto;

import static dev.hedgerow.core.SchedulerFixture.workers;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.RUNS_ON;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.STALLS;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.STEADY;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.STOPS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.hedgerow.core.ExpectedOrder;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.auto.SimulatedWorkers.Phase;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerTraits;
import java.util.List;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What keys, weights, backups and addresses of many servers do to a stream of jobs. */
class KeysAndTraitsTest {
    private static final WorkerTraits MANY_SERVERS = new WorkerTraits(1, false, true);

    @ParameterizedTest
    @MethodSource(EveryPolicy.SOURCE)
    void copiesFollowTheirKeysOrder(Policy policy) {
        SimulatedWorkers pool = pool(policy, RUNS_ON, 5, 16, STALLS);
        pool.keys = number -> JobKey.of("user" + number % 50);
        List<Worker> listed = pool.schedulers.get(0).fleet().ready();

        for (Job job : pool.run(300, 10).jobs()) {
            List<Integer> order = ExpectedOrder.of(job.jobKey(), 5, listed).stream()
                    .map(Worker::number)
                    .toList();
            assertThat(workers(job)).isEqualTo(order.subList(0, job.launchedCopies()));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void autoCutsTheTailOfJobsWithKeys(boolean cancelsStopWork) {
        SimulatedWorkers pool = pool(new AutoPolicy(), cancelsStopWork ? STOPS : RUNS_ON, 3, 64, STALLS);
        pool.keys = number -> JobKey.of("user" + number % 50);
        pool.run(200, 5);

        assertThat(pool.run(200, 20).p99Ms()).isLessThan(40);
    }

    @ParameterizedTest
    @MethodSource(EveryPolicy.SOURCE)
    void aHotKeyDelaysTheKeysOfItsWorkerByOneJobAndOthersNotAtAll(Policy policy) {
        SimulatedWorkers pool = pool(policy, RUNS_ON, 4, 4, new Distribution.Constant(10e6));
        pool.keys = number -> JobKey.of(number % 10 > 0 ? "hot" : "cold" + number);
        JobKey hot = JobKey.of("hot");
        int hotWorker = ExpectedOrder.of(hot, 1, pool.schedulers.get(0).fleet().ready())
                .get(0)
                .number();

        Phase phase = pool.run(900, 5);

        Phase cold = phase.where(job -> !hot.equals(job.jobKey()));
        assertThat(phase.percentileMs(90)).isGreaterThan(1000);
        assertThat(cold.where(job -> workers(job).get(0) == hotWorker).percentileMs(100))
                .isLessThanOrEqualTo(30);
        assertThat(cold.where(job -> workers(job).get(0) != hotWorker).percentileMs(95))
                .isEqualTo(10);
    }

    @ParameterizedTest
    @MethodSource(EveryPolicy.SOURCE)
    void weightsGiveTheSharesOfFirstCopiesAtAnyLoad(Policy policy) {
        for (double perSecond : new double[] {10, 150, 1500}) {
            SimulatedWorkers pool = pool(policy, RUNS_ON, 3, 64, STEADY);
            pool.describe(new WorkerTraits(6, false, false), new WorkerTraits(3, false, false));

            Phase phase = pool.run(perSecond, 3000 / perSecond);

            assertThat(phase.shareStartedOn(1)).as("at %s/s", perSecond).isCloseTo(0.6, within(0.06));
            assertThat(phase.shareStartedOn(3)).as("at %s/s", perSecond).isCloseTo(0.1, within(0.04));
        }
    }

    @ParameterizedTest
    @MethodSource(EveryPolicy.SOURCE)
    void aBackupGetsNoFirstCopyHoweverBusyTheOtherIs(Policy policy) {
        SimulatedWorkers pool = pool(policy, STOPS, 2, 2, STALLS);
        pool.describe(new WorkerTraits(1, true, false));

        Phase phase = pool.run(150, 10);

        assertThat(phase.shareStartedOn(2)).isEqualTo(1);
        assertThat(phase.jobs().stream().anyMatch(job -> workers(job).contains(1)))
                .isEqualTo(policy.launchesExtraCopies());
    }

    @ParameterizedTest
    @MethodSource(EveryPolicy.SOURCE)
    void oneAddressOfManyServersGetsExtraCopies(Policy policy) {
        SimulatedWorkers pool = pool(policy, STOPS, 1, 64, STALLS);
        pool.describe(MANY_SERVERS);

        assertThat(pool.run(100, 10).extraCopiesPerJob() > 0.02).isEqualTo(policy.launchesExtraCopies());
    }

    @ParameterizedTest
    @ValueSource(doubles = {5, 200, 2000})
    void autoCutsTheTailOfOneAddress(double perSecond) {
        SimulatedWorkers pool = pool(new AutoPolicy(), RUNS_ON, 1, 64, STALLS);
        pool.describe(MANY_SERVERS);
        pool.run(perSecond, 300 / perSecond);

        Phase phase = pool.run(perSecond, 4000 / perSecond);

        assertThat(phase.p99Ms()).isLessThan(40);
        assertThat(pool.decision().reason()).isEqualTo(LearnedDecision.Reason.IDLE_SLOTS);
    }

    @Test
    void autoDoesLittleHarmToAFleetThatIsNearlyFull() {
        double[] p99Ms = new double[2];
        List<Policy> policies = List.of(new NoRepPolicy(), new AutoPolicy());
        for (int index = 0; index < 2; index++) {
            SimulatedWorkers pool =
                    new SimulatedWorkers(settings(policies.get(index), RUNS_ON), 1, new Slots(1024, 8), STALLS, 1);
            pool.describe(MANY_SERVERS);
            p99Ms[index] = pool.run(660, 60).p99Ms();
        }

        assertThat(p99Ms[1]).isLessThan(1.25 * p99Ms[0]);
    }

    private static SimulatedWorkers pool(
            Policy policy, CancelSettings cancels, int count, int slots, Distribution service) {
        SimulatedWorkers pool = new SimulatedWorkers(settings(policy, cancels), count, new Slots(slots), service, 1);
        pool.describe();
        return pool;
    }

    /** Returns the proxy's default budget. */
    private static SchedulerSettings settings(Policy policy, CancelSettings cancels) {
        return new SchedulerSettings(policy, cancels, JobCohorts.NONE, 0.1, OptionalInt.empty());
    }
}
