package dev.hedgerow.cli;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.dispatcher.warmup.WarmUp;
import dev.hedgerow.dispatcher.warmup.WarmUpPlan;
import dev.hedgerow.wire.Access;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine.Command;

/**
 * The run from which {@code hedgerow-archive-classes} makes its archive. It loads the classes that commands need to start, by
 * reading a scenario with every protocol and warming up for it.
 */
@Command(name = "load-classes", hidden = true)
final class LoadClassesCommand implements Callable<Integer> {
    /** These addresses only select the protocols. A warm-up connects to nothing but its own stubs. */
    private static final String SCENARIO = """
            workers: [{addresses: ["a.invalid:1"]}]
            pools:
              web: {workers: [{urls: ["http://a.invalid", "h2://b.invalid"]}]}
            """;

    private static final Duration LIMIT = Duration.ofSeconds(4);

    @Override
    public Integer call() throws ExecutionException {
        Scenario scenario = new DispatcherFlags(List.of(), List.of(), null, true, false)
                .scenario(new ScenarioSource("the warm-up", SCENARIO, "", List.of()), SampleLoader.NONE);
        var unused = WarmUp.run(
                new WarmUpPlan(
                        scenario,
                        Access.OPEN,
                        /* hasTcpPort= */ true,
                        /* hasHttpPort= */ true,
                        /* hasAdminPort= */ true,
                        /* hasSeveralLoops= */ false),
                LIMIT);
        return 0;
    }
}
