package dev.hedgerow.lab.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.HedgeDelay;
import dev.hedgerow.core.policy.MaxRatePolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.OptimalPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.result.RunSummary;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class SimulationTest {
    private static final long MS = Nanos.PER_MILLI;
    private static final Distribution EXP = new Distribution.Exponential(10e6);
    private static final Distribution STEADY = new Distribution.Constant(10e6);
    private static final Distribution STALLING =
            new Distribution.Samples(10e6, 10e6, 10e6, 10e6, 10e6, 10e6, 10e6, 10e6, 10e6, 200e6);

    private static ClusterModel model(
            List<Distribution> services, Policy policy, CancelSettings cancellation, long networkDelayNanos) {
        return new ClusterModel(
                services.stream()
                        .map(service -> new ClusterModel.WorkerModel(service, new Slots(1)))
                        .toList(),
                new SchedulerSettings(policy, cancellation),
                networkDelayNanos);
    }

    private static ClusterModel model(int workers, Distribution service, Policy policy) {
        return model(Collections.nCopies(workers, service), policy, CancelSettings.FREE, 0);
    }

    private static Simulation.Result run(ClusterModel model, LoadProfile load) {
        return new Simulation(model, load, job -> {}, SchedulerListener.NONE).run();
    }

    private static RunSummary summary(ClusterModel model, LoadProfile load) {
        return RunRecorder.summarise(List.of(run(model, load).recorder()));
    }

    private static StabilityCheck stability(ClusterModel model, LoadProfile load) {
        return StabilityCheck.of(model, load, List.of(run(model, load)));
    }

    @Test
    void twoCopiesOnFourExponentialWorkersMatchTheFormula() {
        // The sum over i = 2…4 of 1 / (400 · 3 / (i − 1) − 280) seconds, from Gardner and others.
        RunSummary summary = summary(model(4, EXP, new ForkPolicy(2)), new LoadProfile(1, 280, 5000, 300_000));

        assertThat(summary.latency().orElseThrow().mean().value()).isCloseTo(12.5453e6, withinPercentage(3));
        assertThat(summary.meanCostNanos().orElseThrow()).isCloseTo(10e6, withinPercentage(1));
    }

    @Test
    void theIntervalCoversTheTrueMeanOfACorrelatedQueue() {
        // M/M/1 at 80% has a mean of 50 ms. An interval that took jobs as independent would cover it in one run of
        // five.
        long covered = LongStream.rangeClosed(1, 200)
                .filter(seed -> {
                    Estimate mean = summary(model(1, EXP, new ForkPolicy(1)), new LoadProfile(seed, 80, 1000, 20_000))
                            .latency()
                            .orElseThrow()
                            .mean();
                    return Math.abs(mean.value() - 50e6) <= mean.ci95().orElseThrow();
                })
                .count();

        // 95% of 200, give or take three standard deviations.
        assertThat(covered).isBetween(181L, 199L);
    }

    @Test
    void theSameSeedGivesTheSameResult() {
        for (long seed = 1; seed <= 40; seed++) {
            RandomScenario first = RandomScenario.of(seed);
            RandomScenario second = RandomScenario.of(seed);

            assertThat(summary(first.model(), first.load()))
                    .as("seed %d", seed)
                    .isEqualTo(summary(second.model(), second.load()));
        }
    }

    @Test
    void everyMessageTakesTheNetworkDelay() {
        ClusterModel model =
                model(List.of(STEADY, new Distribution.Constant(100e6)), new ForkPolicy(2), CancelSettings.FREE, MS);

        RunSummary summary = summary(model, new LoadProfile(1, 0.001, 0, 20));

        // Client, dispatcher, worker and back; and the loser runs on until the answer and its cancel have travelled.
        assertThat(summary.latency().orElseThrow().mean().value()).isEqualTo(14e6);
        assertThat(summary.meanCostNanos()).hasValue(22e6);
    }

    @Test
    void ofCopiesThatFinishTogetherOneWinsAndTheOthersAreLostAndPayNothing() {
        List<Copy.Fate> fates = new ArrayList<>();
        ClusterModel model = model(
                Collections.nCopies(3, STEADY),
                new ForkPolicy(3),
                new CancelSettings(CancelReach.RUNNING, 5 * MS, CancelSettings.PaidBy.LOSERS),
                0);

        RunRecorder tally = new Simulation(
                        model,
                        new LoadProfile(1, 1, 0, 1),
                        job -> {},
                        CopyRecord.listener(copy -> fates.add(copy.fate())))
                .run()
                .recorder();

        assertThat(fates).containsExactly(Copy.Fate.WON, Copy.Fate.LOST, Copy.Fate.LOST);
        assertThat(RunRecorder.summarise(List.of(tally)).meanCostNanos()).hasValue(30e6);
    }

    @Test
    void aCompletionComesBeforeALaunchThatIsDueInTheSameInstant() {
        ForkPolicy hedge =
                new ForkPolicy(2, 2, 1, Placement.RANDOM, List.of(new HedgeDelay.Fixed(10 * MS)), QueueDiscipline.FIFO);
        ClusterModel model = model(
                List.of(STEADY, STEADY),
                hedge,
                new CancelSettings(CancelReach.NONE, 0, CancelSettings.PaidBy.LOSERS),
                0);

        assertThat(summary(model, new LoadProfile(1, 0.001, 0, 20)).meanCostNanos())
                .hasValue(10e6);
    }

    /** The decision process and the simulator share no code for time, cancels or Δ, so each checks the other. */
    @ParameterizedTest
    @CsvSource({"0, LOSERS", "5, LOSERS", "5, ALL"})
    void optimalOnThreeWorkersReachesTheRateItWasSolvedForAndBeatsTheOthers(int delayMs, CancelSettings.PaidBy paidBy) {
        List<Distribution> services =
                List.of(new Distribution.Constant(20e6), STALLING, new Distribution.Samples(0, 10e6, 10e6, 90e6));
        CancelSettings cancellation = new CancelSettings(CancelReach.RUNNING, delayMs * MS, paidBy);
        OptimalPolicy optimal = new OptimalPolicy(services, 1, cancellation);
        ToDoubleFunction<Policy> rate = policy -> summary(
                        model(services, policy, cancellation, 0),
                        new LoadProfile(1, LoadProfile.SATURATED, 1000, 150_000))
                .throughputPerSecond()
                .orElseThrow()
                .value();

        assertThat(rate.applyAsDouble(optimal)).isCloseTo(optimal.capacityPerSecond(), withinPercentage(1));
        assertThat(Stream.of(
                                new NoRepPolicy(),
                                UpfrontPolicy.equalGroups(3, 3),
                                new MaxRatePolicy(services),
                                new AdaRepPolicy(List.of(20 * MS)))
                        .mapToDouble(rate)
                        .max()
                        .orElseThrow())
                .isLessThan(optimal.capacityPerSecond());
    }

    @ParameterizedTest
    @CsvSource({"408, 5000", "800, 100000000"})
    void aLoadAboveCapacityIsRecognisedHoweverSlightOrLong(double rate, long jobs) {
        StabilityCheck stability = stability(model(4, EXP, new ForkPolicy(2)), new LoadProfile(1, rate, 0, jobs));

        assertThat(stability.stable()).isFalse();
        assertThat(stability.capacityPerSecond().orElseThrow()).isCloseTo(400, withinPercentage(1));
    }

    @Test
    void aLoadJustBelowCapacityIsNot() {
        assertThat(stability(model(4, EXP, new ForkPolicy(2)), new LoadProfile(1, 388, 0, 5000)))
                .isEqualTo(new StabilityCheck(true, OptionalDouble.empty(), List.of()));
    }

    @Test
    void oneSlowWorkerSetsTheCapacityWhereItsLosersCannotBeCancelled() {
        ClusterModel model = model(
                List.of(STEADY, new Distribution.Constant(40e6)),
                new ForkPolicy(2),
                new CancelSettings(CancelReach.NONE, 0, CancelSettings.PaidBy.LOSERS),
                0);

        assertThat(stability(model, new LoadProfile(1, 50, 0, 5000))
                        .capacityPerSecond()
                        .orElseThrow())
                .isCloseTo(25, withinPercentage(1));
    }

    @ParameterizedTest
    @CsvSource({"4, 15, 300, 266.7", "20, 20, 1500, 1000", "300, 40, 15000, 7500"})
    void oneSlowWorkerAmongManySetsTheCapacityOfRandomPlacement(
            int workers, double slowMs, double rate, double capacity) {
        List<Distribution> services = new ArrayList<>(Collections.nCopies(workers - 1, EXP));
        services.add(new Distribution.Exponential(slowMs * 1e6));
        ClusterModel model = model(services, new ForkPolicy(1), CancelSettings.FREE, 0);

        StabilityCheck stability = stability(model, new LoadProfile(1, rate, 0, 100_000));

        assertThat(stability.stable()).isFalse();
        // The slow worker serves at least 1,000 copies, so three standard errors are about 12%.
        assertThat(stability.capacityPerSecond().orElseThrow()).isCloseTo(capacity, withinPercentage(12));
    }

    @Test
    void aSaturatedRunThatHasNotSettledSaysWhatTheCapacityIs() {
        LoadProfile brief = new LoadProfile(1, LoadProfile.SATURATED, 200, 2000);

        StabilityCheck unequal = stability(
                model(
                        List.of(new Distribution.Constant(1e6), new Distribution.Constant(100e6)),
                        new ForkPolicy(1),
                        CancelSettings.FREE,
                        0),
                brief);

        assertThat(unequal.capacityPerSecond().orElseThrow()).isCloseTo(20, withinPercentage(3));
        assertThat(unequal.warnings()).singleElement().asString().contains("cannot last: worker 2");
        assertThat(stability(model(8, EXP, new ForkPolicy(2)), brief).warnings())
                .isEmpty();
    }

    @Test
    void rareSlowJobsWidenTheIntervalAndDoNotLowerTheThroughput() {
        Distribution rarelySlow = new Distribution.Mix(List.of(
                new Distribution.Mix.Part(0.99, STEADY),
                new Distribution.Mix.Part(0.01, new Distribution.Constant(5e9))));
        ClusterModel model = new ClusterModel(
                List.of(new ClusterModel.WorkerModel(rarelySlow, new Slots(400))),
                new SchedulerSettings(new NoRepPolicy(), CancelSettings.FREE),
                0);

        RunSummary summary = summary(model, new LoadProfile(1, 1000, 500, 5000));

        // Independent jobs with a standard deviation of 497 ms would give 14 ms.
        assertThat(summary.latency().orElseThrow().mean().ci95().orElseThrow()).isBetween(10e6, 28e6);
        assertThat(summary.throughputPerSecond().orElseThrow().value()).isCloseTo(1000, withinPercentage(5));
    }

    @Test
    void theThroughputOfAnOverloadIsWhatTheWorkersServe() {
        assertThat(summary(model(1, STEADY, new NoRepPolicy()), new LoadProfile(1, 200, 100, 2000))
                        .throughputPerSecond()
                        .orElseThrow()
                        .value())
                .isCloseTo(100, withinPercentage(1));
    }

    @Test
    void aTimeoutKeepsAnOverloadMeaningful() {
        StabilityCheck stability =
                stability(model(1, STEADY, new NoRepPolicy()), new LoadProfile(1, 150, 0, 5000).withTimeout(100 * MS));

        assertThat(stability.stable()).isTrue();
        assertThat(stability.warnings()).singleElement().asString().contains("capacity of about 100 jobs/s");
    }

    @Test
    void aHedgeThatWouldCollapseUnderABacklogIsReportedWithAWarning() {
        ForkPolicy hedge = new ForkPolicy(
                2, 2, 1, Placement.RANDOM, List.of(new HedgeDelay.Fixed(1000 * MS)), QueueDiscipline.FIFO);
        ClusterModel model = model(
                Collections.nCopies(4, STEADY),
                hedge,
                new CancelSettings(CancelReach.NONE, 0, CancelSettings.PaidBy.LOSERS),
                0);

        StabilityCheck stability = stability(model, new LoadProfile(1, 280, 0, 10_000));

        assertThat(stability.stable()).isTrue();
        assertThat(stability.warnings()).singleElement().asString().contains("a burst could start one");
    }
}
