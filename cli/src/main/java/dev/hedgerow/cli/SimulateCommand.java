package dev.hedgerow.cli;

import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.lab.study.Study;
import dev.hedgerow.lab.study.StudySimulator;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code hedgerow simulate}, which has the {@link StudySimulator} run each point. */
@Command(
        name = "simulate",
        description = "Runs the scenario in simulated time, on the same scheduler and queues.",
        footer = {"  hedgerow simulate examples/first-run.yaml \\", "      --set 'workers.service=pareto(5ms, 2.2)'"})
final class SimulateCommand implements Callable<Integer> {
    @Mixin
    private ScenarioOptions scenario = new ScenarioOptions();

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Option(names = "--check", description = "Fails if the simulation contradicts an exact result or a bound.")
    private boolean check;

    @Override
    public Integer call() throws IOException, InterruptedException {
        Study study = scenario.study();
        List<Study.Point> points = study.points(ScenarioUse.SIMULATE);
        return output.collect("simulate", study, results -> StudySimulator.run(points, results, check));
    }
}
