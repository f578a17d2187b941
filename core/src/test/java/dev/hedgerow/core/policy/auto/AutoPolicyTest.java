package dev.hedgerow.core.policy.auto;

import static dev.hedgerow.core.policy.auto.SimulatedWorkers.CONSTANT;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.EXPONENTIAL;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.RUNS_ON;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.STALLS;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.STEADY;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.STOPS;
import static dev.hedgerow.core.policy.auto.SimulatedWorkers.mix;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.policy.auto.SimulatedWorkers.Phase;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.LearnedDecision.Reason;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What {@link AutoPolicy} gains, and that it loses nothing, against fixed policies on the same draws. */
class AutoPolicyTest {
    private static final Distribution UNIT = new Distribution.Constant(1);

    @Test
    void cutsStallsShorterThanAWellTunedThreshold() {
        SimulatedWorkers auto = warm(new SimulatedWorkers(new AutoPolicy(), STOPS, 8, STALLS), 550);
        SimulatedWorkers tuned =
                warm(new SimulatedWorkers(new AdaRepPolicy(List.of(6_000_000L, 12_000_000L)), STOPS, 8, STALLS), 550);

        assertThat(auto.run(550, 10).p99Ms()).isLessThan(tuned.run(550, 10).p99Ms());
        assertThat(auto.decision().reason()).isEqualTo(Reason.IDLE_SLOTS);
        // Most slow first copies were cancelled, and still it knows that a job past the usual time has stalled.
        assertThat(auto.decision().earnedAfterNanos()).isBetween(4_000_000L, 12_000_000L);
    }

    @Test
    void launchesAFourthCopyOnlyWhereThreeLeaveMuchToGain() {
        Distribution heavy = new Distribution.Weibull(6.65e6, 0.6);
        Phase auto = warm(new SimulatedWorkers(new AutoPolicy(), STOPS, 16, heavy), 500)
                .run(500, 20);
        Phase fours = warm(new SimulatedWorkers(UpfrontPolicy.equalGroups(16, 4), STOPS, 16, heavy), 500)
                .run(500, 20);
        Phase steady = warm(new SimulatedWorkers(new AutoPolicy(), STOPS, 16, STEADY), 100)
                .run(100, 10);

        assertThat(auto.p99Ms()).isLessThan(1.15 * fours.p99Ms());
        assertThat(steady.extraCopiesPerJob()).isLessThanOrEqualTo(2);
    }

    @Test
    void aSmallBudgetGoesToTheStallsWhereLosersRunOn() {
        Phase auto = warm(new SimulatedWorkers(new AutoPolicy(), 0.1, RUNS_ON, 8, STALLS), 367)
                .run(367, 20);
        Phase plain = warm(new SimulatedWorkers(new NoRepPolicy(), RUNS_ON, 8, STALLS), 367)
                .run(367, 20);

        assertThat(auto.p99Ms()).isLessThan(plain.p99Ms() / 4);
        assertThat(auto.extraCopiesPerJob()).isLessThan(0.1);
    }

    @Test
    void nearsTheOptimumOfJoshiAndKaushalsFirstExample() {
        SimulatedWorkers workers = new SimulatedWorkers(
                new AutoPolicy(),
                new CancelSettings(CancelReach.RUNNING, 0, CancelSettings.PaidBy.LOSERS),
                2,
                new Distribution.Constant(20e6));
        workers.serve(2, mix(0.9, CONSTANT, new Distribution.Constant(200e6)));
        workers.saturate(10);

        assertThat(workers.saturate(50).perSecond()).isGreaterThan(115);
        assertThat(workers.decision().reason()).isEqualTo(Reason.SAVES_WORK);
    }

    record Hard(String name, CancelSettings cancellation, Slots slots, Distribution service, Distribution sizes) {
        /** With eight cores in all. */
        SimulatedWorkers workers(Policy policy) {
            SimulatedWorkers workers = new SimulatedWorkers(
                    new SchedulerSettings(policy, cancellation), 8 / slots.cores(), slots, service, 1);
            workers.sizes = sizes;
            return workers;
        }

        @Override
        public String toString() {
            return name;
        }
    }

    static List<Hard> hardCases() {
        Slots one = new Slots(1);
        Slots hidden = new Slots(64, 4);
        return List.of(
                new Hard("losers run on", RUNS_ON, one, EXPONENTIAL, UNIT),
                new Hard("identical copies", STOPS, one, UNIT, EXPONENTIAL),
                new Hard("constant service", STOPS, one, CONSTANT, UNIT),
                new Hard("64 slots on 4 cores", STOPS, hidden, CONSTANT, UNIT),
                new Hard("64 slots on 4 cores, losers run on", RUNS_ON, hidden, EXPONENTIAL, UNIT));
    }

    @ParameterizedTest
    @MethodSource("hardCases")
    void doesNoHarm(Hard hard) {
        SimulatedWorkers auto = hard.workers(new AutoPolicy());
        SimulatedWorkers plain = hard.workers(new NoRepPolicy());
        for (double load : new double[] {0.7, 0.95}) {
            double rate = 800 * load;
            assertThat(warm(auto, rate).run(rate, 6).p99Ms())
                    .as("p99 at load %s", load)
                    .isLessThan(1.1 * warm(plain, rate).run(rate, 6).p99Ms());
        }
        assertThat(auto.saturate(4).perSecond())
                .isGreaterThan(0.98 * plain.saturate(4).perSecond());
    }

    @Test
    void doesNotTakeAWaitInsideACrowdedWorkerForATail() {
        SimulatedWorkers workers =
                new SimulatedWorkers(new SchedulerSettings(new AutoPolicy(), STOPS), 4, new Slots(64, 4), CONSTANT, 1);
        workers.run(1200, 8);

        assertThat(workers.run(1200, 2).extraCopiesPerJob()).isLessThan(0.3);
    }

    @Test
    void copiesDoNotKeepUpTheQueueThatABurstLeftInsideTheWorkers() {
        Hard hidden = new Hard("64 slots on 4 cores", STOPS, new Slots(64, 4), CONSTANT, UNIT);

        assertThat(worstP99MsAfterBursts(hidden.workers(new AutoPolicy())))
                .isLessThan(1.1 * worstP99MsAfterBursts(hidden.workers(new NoRepPolicy())));
    }

    private static double worstP99MsAfterBursts(SimulatedWorkers workers) {
        // Until the room has been learned, copies do go past it.
        workers.run(760, 30);
        double worstMs = 0;
        for (int burst = 0; burst < 8; burst++) {
            workers.run(880, 0.5);
            worstMs = Math.max(worstMs, workers.run(760, 10).p99Ms());
        }
        return worstMs;
    }

    @Test
    void doesNotCopyWhatHasNoTail() {
        SimulatedWorkers workers = new SimulatedWorkers(new AutoPolicy(), RUNS_ON, 4, new Distribution.Constant(0.3e6));

        assertThat(workers.run(3000, 1).extraCopiesPerJob()).isLessThan(0.001);
        assertThat(workers.decision().reason()).isEqualTo(Reason.NO_TAIL);
    }

    @Test
    void copiesNothingUntilItHasSeenSomeJobs() {
        SimulatedWorkers workers = new SimulatedWorkers(new AutoPolicy(), STOPS, 8, STALLS);

        assertThat(workers.run(20, 1).extraCopiesPerJob()).isZero();
        assertThat(workers.decision().reason()).isEqualTo(Reason.LEARNING);
    }

    @Test
    void doesNotCallWorkersBusyWhoseSlotsItHasYetToTry() {
        SimulatedWorkers workers =
                new SimulatedWorkers(new SchedulerSettings(new AutoPolicy(), STOPS), 2, new Slots(16), EXPONENTIAL, 1);

        for (int second = 0; second < 8; second++) {
            workers.run(300, 1);
            assertThat(workers.decision().reason()).isIn(Reason.LEARNING, Reason.IDLE_SLOTS);
        }
        assertThat(workers.decision().reason()).isEqualTo(Reason.IDLE_SLOTS);
    }

    @Test
    void eachRouteLearnsItsOwnTail() {
        SimulatedWorkers workers = new SimulatedWorkers(new AutoPolicy(), RUNS_ON, 8, STALLS);
        workers.jobs = job -> job.withRoute((int) (job.key().job() % 2));
        workers.service = copy -> copy.job().route() == 0 ? STALLS : new Distribution.Constant(30e6);
        Phase phase = warm(workers, 150).run(150, 15);

        assertThat(phase.where(job -> job.route() == 0).p99Ms()).isLessThan(40);
        assertThat(phase.where(job -> job.route() == 1).extraCopiesPerJob()).isZero();
    }

    @Test
    void oneDispatchersSpareCopiesGiveWayToAnothersJobs() {
        Function<Policy, Phase> shared = policy -> warm(
                        new SimulatedWorkers(new SchedulerSettings(policy, STOPS), 4, new Slots(2), STEADY, 2), 400)
                .run(400, 6);
        Phase auto = shared.apply(new AutoPolicy());

        assertThat(auto.extraCopiesPerJob()).isGreaterThan(0.5);
        assertThat(auto.p99Ms())
                .isLessThan(1.1 * shared.apply(new NoRepPolicy()).p99Ms());
    }

    private static SimulatedWorkers warm(SimulatedWorkers workers, double perSecond) {
        workers.run(perSecond, 3);
        return workers;
    }
}
