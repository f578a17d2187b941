package dev.hedgerow.lab.result;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.config.YamlNode;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.LatencyHistogram;
import dev.hedgerow.core.result.LoadReport;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.result.RunSummary;
import dev.hedgerow.lab.compare.CheckResult;
import dev.hedgerow.lab.compare.Twin;
import dev.hedgerow.lab.simulate.Simulation;
import dev.hedgerow.lab.simulate.StabilityCheck;
import dev.hedgerow.lab.theory.Prediction;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/**
 * What one point of a study came to.
 *
 * @param sweptValues the sweep's values at this point
 * @param check empty without {@code --check}, or where there was nothing to compare
 */
public record PointResult(
        Map<String, YamlNode> sweptValues,
        RunSummary summary,
        Detail detail,
        List<String> warnings,
        Optional<Prediction> theory,
        Optional<CheckResult> check) {
    /** What only one kind of run knows. */
    public sealed interface Detail {}

    /** Whether the jobs were offered as planned, and how late the generator sent them. */
    public record Measured(boolean valid, Optional<RunSummary.Latency> lateness, Optional<Twin> twin)
            implements Detail {}

    public record Simulated(boolean stable, OptionalDouble capacityPerSecond, OptionalDouble synchronisedShare)
            implements Detail {}

    /** Nothing was run. */
    public record Predicted() implements Detail {}

    public static PointResult measured(
            Map<String, YamlNode> sweptValues, List<LoadReport> repeats, List<String> notes) {
        return measured(sweptValues, repeats, Optional.empty(), notes);
    }

    public static PointResult measured(
            Map<String, YamlNode> sweptValues, List<LoadReport> repeats, Optional<Twin> twin, List<String> notes) {
        RunSummary summary =
                RunRecorder.summarise(repeats.stream().map(LoadReport::recorder).toList());
        Measured detail = new Measured(
                repeats.stream().allMatch(LoadReport::valid),
                LatencyHistogram.summarise(
                                repeats.stream().map(LoadReport::lateness).toList())
                        .filter(any -> summary.latency().isPresent()),
                twin);
        return of(
                sweptValues,
                summary,
                detail,
                Stream.concat(notes.stream(), repeats.stream().flatMap(repeat -> repeat.warnings().stream())));
    }

    /** Above capacity every figure is an accident of the run's length, so none is given. */
    public static PointResult simulated(
            Map<String, YamlNode> sweptValues,
            List<Simulation.Result> repeats,
            StabilityCheck stability,
            List<String> notes) {
        List<Simulation.Result> counted = stability.stable() ? repeats : List.of();
        return of(
                sweptValues,
                counted.isEmpty()
                        ? RunSummary.NONE
                        : RunRecorder.summarise(counted.stream()
                                .map(Simulation.Result::recorder)
                                .toList()),
                new Simulated(
                        stability.stable(),
                        stability.capacityPerSecond(),
                        counted.stream()
                                .flatMapToDouble(run -> run.synchronisedShare().stream())
                                .average()),
                Stream.concat(notes.stream(), stability.warnings().stream()));
    }

    public static PointResult predicted(Map<String, YamlNode> sweptValues, Prediction theory) {
        return of(sweptValues, RunSummary.NONE, new Predicted(), Stream.empty()).with(theory);
    }

    public PointResult with(Prediction prediction) {
        return new PointResult(sweptValues, summary, detail, warnings, Optional.of(prediction), check);
    }

    public PointResult with(CheckResult verdict) {
        return new PointResult(sweptValues, summary, detail, warnings, theory, Optional.of(verdict));
    }

    public PointResult withWarning(String warning) {
        return new PointResult(
                sweptValues,
                summary,
                detail,
                Stream.concat(warnings.stream(), Stream.of(warning)).toList(),
                theory,
                check);
    }

    public boolean isOnSchedule() {
        return !(detail instanceof Measured measured) || measured.valid;
    }

    Optional<Twin> twin() {
        return detail instanceof Measured measured ? measured.twin : Optional.empty();
    }

    /** One that failed its check, or a live one that was offered jobs and completed none. */
    public boolean isFailure() {
        return !check.map(CheckResult::passed).orElse(true)
                || (detail instanceof Measured && summary.offered() > 0 && summary.count(Status.COMPLETED) == 0);
    }

    /** Names a point by its swept values, as in {@code policy.copies=2}. */
    public static String label(Map<String, YamlNode> sweptValues) {
        return sweptValues.entrySet().stream()
                .map(entry -> entry.getKey() + "=" + entry.getValue().brief())
                .collect(joining(" "));
    }

    /** What starts a message about this point. */
    public String label() {
        return sweptValues.isEmpty() ? "" : PointResult.label(sweptValues) + ": ";
    }

    private static PointResult of(
            Map<String, YamlNode> sweptValues, RunSummary summary, Detail detail, Stream<String> warnings) {
        PointResult point = new PointResult(
                sweptValues, summary, detail, warnings.distinct().toList(), Optional.empty(), Optional.empty());
        return !summary.jobs().isEmpty() && summary.offered() == 0
                ? point.withWarning("no job was due in the measured time; raise the rate or the duration")
                : point;
    }
}
