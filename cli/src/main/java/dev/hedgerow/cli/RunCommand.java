package dev.hedgerow.cli;

import dev.hedgerow.cli.result.Progress;
import dev.hedgerow.cli.result.Results;
import dev.hedgerow.cli.run.LiveRun;
import dev.hedgerow.cli.scenario.Study;
import dev.hedgerow.cli.scenario.Use;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(
        name = "run",
        description = "Starts real workers and a dispatcher, drives the scenario's load through them, and measures it.")
final class RunCommand implements Callable<Integer> {
    @Mixin
    private ScenarioOptions scenario = new ScenarioOptions();

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        Study study = scenario.study();
        List<Study.Point> points = study.points(Use.RUN);
        Results results = output.open("run", study);
        try (Progress progress = new Progress();
                LiveRun run = new LiveRun(study.source(), points, progress)) {
            for (Study.Point point : points) {
                results.add(point.index(), run.measure(point, results));
            }
        }
        return results.print();
    }
}
