package dev.hedgerow.lab.theory;

import dev.hedgerow.lab.theory.TheoryFinding.Figure;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Everything that theory says of one point of a sweep.
 *
 * @param stable whether the load is below the capacity; empty where no result tells, or the load is saturated
 * @param tail the shape of the service time's tail; empty unless all workers have the same service time
 * @param slowToSettle whether the run is too short to meet the rare long jobs that its means depend on
 * @param notes what follows from the results, and why others do not apply
 */
public record Prediction(
        List<TheoryFinding> findings,
        Optional<Boolean> stable,
        Optional<TailShape> tail,
        boolean slowToSettle,
        List<String> notes) {
    /**
     * Returns the tightest value of each kind for one figure, of one class or of all jobs if the name is empty. An
     * approximation is left out if there is an exact value or a bound rules it out; it is still among the
     * {@link #findings}.
     */
    public Map<Kind, Double> of(Figure figure, String jobClass) {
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

    /** Returns the names of the classes for which there is a finding on latency. */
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
}
