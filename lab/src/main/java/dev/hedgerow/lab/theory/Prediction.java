package dev.hedgerow.lab.theory;

import dev.hedgerow.lab.theory.TheoryFinding.Figure;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * What theory says of one point.
 *
 * @param stable empty where no result tells, or the load is saturated
 * @param tail of the service time, where all workers have the same
 * @param slowToSettle whether the run is too short to meet the rare long jobs that its means depend on
 * @param notes what follows from the results, and why others do not apply
 */
public record Prediction(
        List<TheoryFinding> findings,
        Optional<Boolean> stable,
        Optional<TailShape> tail,
        boolean slowToSettle,
        List<String> notes) {
    /** The tightest value of each kind. An approximation that a bound rules out is left to {@link #findings}. */
    public Map<Kind, Double> of(Figure figure, String jobClass) {
        return tightest(findings, figure, jobClass);
    }

    /** The classes that have a latency. */
    public List<String> classes() {
        return findings.stream()
                .map(TheoryFinding::jobClass)
                .filter(name -> !name.isEmpty())
                .distinct()
                .toList();
    }

    public List<String> sources() {
        return findings.stream().map(TheoryFinding::source).distinct().toList();
    }

    static Map<Kind, Double> tightest(List<TheoryFinding> findings, Figure figure, String jobClass) {
        List<TheoryFinding> about = findings.stream()
                .filter(finding ->
                        finding.figure() == figure && finding.jobClass().equals(jobClass))
                .toList();
        Map<Kind, Double> values = new EnumMap<>(Kind.class);
        about.stream()
                .filter(finding -> finding.kind() != Kind.APPROX)
                .forEach(finding -> values.merge(
                        finding.kind(), finding.value(), finding.kind() == Kind.UPPER ? Math::min : Math::max));
        double least = values.getOrDefault(Kind.LOWER, 0.0) * (1 - 1e-6);
        double most = values.getOrDefault(Kind.UPPER, Double.POSITIVE_INFINITY) * (1 + 1e-6);
        about.stream()
                .filter(finding -> finding.kind() == Kind.APPROX
                        && finding.value() >= least
                        && finding.value() <= most
                        && !values.containsKey(Kind.EXACT))
                .mapToDouble(TheoryFinding::value)
                .max()
                .ifPresent(value -> values.put(Kind.APPROX, value));
        return values;
    }
}
