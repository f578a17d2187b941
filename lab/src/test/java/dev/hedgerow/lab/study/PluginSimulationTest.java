package dev.hedgerow.lab.study;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.config.plugin.PluginFile;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.simulate.Simulation;
import dev.hedgerow.lab.theory.Prediction;
import dev.hedgerow.lab.theory.Theory;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Simulates plugins, to show that their API is enough for real policies and that its adapter changes no figure. */
class PluginSimulationTest {
    private static final String SCENARIO = """
            workers: [{count: 8, service: "lognormal(5ms, 1)", slots: 2}]
            load: {rate: 1100, jobs: 2000}
            """;

    private static final String FAILING = "src/test/resources/dev/hedgerow/lab/study/Failing.java";

    private static final List<PluginFile> PLUGINS = List.of(
            PluginFile.read("src/test/resources/dev/hedgerow/lab/study/Imitations.java"),
            PluginFile.read(FAILING),
            PluginFile.read("../examples/plugin/SilentWorker.java"));

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {type: norep}                                | {type: one-copy}                               | seed=1
            {type: norep}                                | {type: one-copy}                               | replicas=3
            {type: idle-copies}                          | {type: copy-when-idle}                         | seed=1
            {type: idle-copies, budget: 20%}             | {type: copy-when-idle, budget: 20%}            | network.delay=100us
            {type: fork, delays: [9ms]}                  | {type: random-hedge, after: 9ms}               | seed=1
            {type: fork, delays: [9ms], budget: 10%}     | {type: random-hedge, after: 9ms, budget: 10%}  | dispatchers=3
            {type: fork, copies: 2, rollout: 50%}        | {type: random-hedge, rollout: 50%}             | cancel.delay=1ms
            {type: fork, copies: 2, keep: 1}             | {type: random-hedge, cancel: on-start}         | cancel.reaches=queued
            """)
    void anImitationGivesEachJobTheLatencyThatTheOriginalDoes(String builtIn, String plugin, String setting) {
        assertThat(simulate(scenario("policy=" + plugin, setting)))
                .hasSize(2000)
                .isEqualTo(simulate(scenario("policy=" + builtIn, setting)));
    }

    @Test
    void aPolicyLearnsWhichWorkersAreFastAndStartsAfreshInEachRun() {
        String workers = "workers=[{count: 4, service: exp(20ms)}, {count: 4, service: exp(1ms)}]";
        Scenario learning = scenario(workers, "policy.type=fastest");
        List<JobRecord> jobs = simulate(learning);
        assertThat(meanNanos(jobs)).isLessThan(meanNanos(simulate(scenario(workers, "policy.type=norep"))) / 2);
        assertThat(simulate(learning)).isEqualTo(jobs);
    }

    @ParameterizedTest
    @CsvSource({"choose, 9", "jobPlaced, 10", "timerFired, 11", "slotIdle, 12", "copyStarted, 13", "copyReleased, 14"})
    void anExceptionInAnyCallbackEndsTheSimulationAndNamesItsLine(String callback, int line) {
        assertThatThrownBy(() -> simulate(scenario("policy={type: failing, in: " + callback + "}")))
                .isInstanceOf(BadInputException.class)
                .hasMessage("%s:%d: failing failed in %s: ArithmeticException: / by zero", FAILING, line, callback);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            one-copy     | load.rate=saturated
            random-hedge | load.rate=100
            one-copy     | workers.spells=[{gap: exp(1s), length: const(9ms), speed: 0%}]
            """)
    void theoryGivesAPluginNoFigureAndSaysWhy(String type, String setting) {
        Scenario scenario = scenario("policy.type=" + type, "workers.slots=1", setting);

        Prediction theory = Theory.forComparison().predict(ClusterModel.of(scenario), scenario.load());

        assertThat(theory.findings()).isEmpty();
        assertThat(theory.notes()).contains("No result covers a policy from a plugin.");
    }

    @Test
    void theExampleHidesPausesThatOneCopyDoesNot() {
        String workers = "workers=[{count: 3, service: const(5ms), slots: 8,"
                + " spells: [{gap: exp(3s), length: const(200ms), speed: 0%}]}]";
        assertThat(jobsOver100Millis(scenario(workers, "load.rate=100", "policy.type=norep")))
                .isGreaterThan(20);
        assertThat(jobsOver100Millis(scenario(workers, "load.rate=100", "policy.type=silent-worker")))
                .isZero();
    }

    @Test
    void theTutorialShowsTheExamplesFilesAndThePolicyIsShort() throws IOException {
        String policy = Files.readString(Path.of("../examples/plugin/SilentWorker.java"));
        String scenario = Files.readString(Path.of("../examples/plugin/pauses.yaml"));
        assertThat(policy.lines()).hasSizeLessThan(50);
        assertThat(Files.readString(Path.of("../docs/guides/plugins.md")))
                .contains("```java\n" + policy + "```", "```yaml\n" + scenario + "```");
    }

    private static long jobsOver100Millis(Scenario scenario) {
        return simulate(scenario).stream()
                .filter(job -> job.latencyNanos() > 100 * Nanos.PER_MILLI)
                .count();
    }

    private static double meanNanos(List<JobRecord> jobs) {
        return jobs.stream().mapToLong(JobRecord::latencyNanos).average().orElseThrow();
    }

    private static Scenario scenario(String... overrides) {
        return new Study(new ScenarioSource("s.yaml", SCENARIO, "", List.of(overrides), PLUGINS))
                .scenario(0, ScenarioUse.SIMULATE);
    }

    private static List<JobRecord> simulate(Scenario scenario) {
        List<JobRecord> jobs = new ArrayList<>();
        new Simulation(ClusterModel.of(scenario), scenario.load(), jobs::add, SchedulerListener.NONE).run();
        return jobs;
    }
}
