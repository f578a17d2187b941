package dev.hedgerow.cli.result;

import dev.hedgerow.cli.scenario.Node;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.Latencies;
import dev.hedgerow.core.result.Summary;
import dev.hedgerow.core.result.Tally;
import dev.hedgerow.lab.simulate.Simulation;
import dev.hedgerow.lab.simulate.Stability;
import dev.hedgerow.loadgen.LoadGenerator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/**
 * What one point of a study came to.
 *
 * @param set the sweep's values at this point
 */
public record PointResult(Map<String, Node> set, Summary summary, Detail detail, List<String> warnings) {
    /** What only one kind of run knows. */
    public sealed interface Detail {}

    /** Whether the jobs were offered as planned, and how late the generator sent them. */
    public record Measured(boolean valid, Optional<Summary.Latency> lateness) implements Detail {}

    public record Simulated(boolean stable, OptionalDouble capacityPerSecond, OptionalDouble synchronisedShare)
            implements Detail {}

    public PointResult {
        if (!summary.jobs().isEmpty() && summary.offered() == 0) {
            warnings = Stream.concat(
                            warnings.stream(),
                            Stream.of("no job was due in the measured time; raise the rate or the duration"))
                    .toList();
        }
    }

    public static PointResult measured(Map<String, Node> set, List<LoadGenerator.Report> repeats, List<String> notes) {
        Summary summary = Tally.summarise(
                repeats.stream().map(LoadGenerator.Report::tally).toList());
        Measured detail = new Measured(
                repeats.stream().allMatch(LoadGenerator.Report::valid),
                Latencies.summarise(repeats.stream()
                                .map(LoadGenerator.Report::lateness)
                                .toList())
                        .filter(any -> summary.latency().isPresent()));
        return new PointResult(
                set,
                summary,
                detail,
                Stream.concat(notes.stream(), repeats.stream().flatMap(repeat -> repeat.warnings().stream()))
                        .distinct()
                        .toList());
    }

    /** Above capacity every figure is an accident of the run's length, so none is given. */
    public static PointResult simulated(
            Map<String, Node> set, List<Simulation.Result> repeats, Stability stability, List<String> notes) {
        List<Simulation.Result> counted = stability.stable() ? repeats : List.of();
        return new PointResult(
                set,
                counted.isEmpty()
                        ? Summary.NONE
                        : Tally.summarise(
                                counted.stream().map(Simulation.Result::tally).toList()),
                new Simulated(
                        stability.stable(),
                        stability.capacityPerSecond(),
                        counted.stream()
                                .flatMapToDouble(run -> run.synchronisedShare().stream())
                                .average()),
                Stream.concat(notes.stream(), stability.warnings().stream()).toList());
    }

    /** A live point that was offered jobs and completed none. */
    boolean isFailure() {
        return detail instanceof Measured && summary.offered() > 0 && summary.count(Status.COMPLETED) == 0;
    }
}
