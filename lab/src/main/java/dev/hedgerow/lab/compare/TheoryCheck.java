package dev.hedgerow.lab.compare;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.RunSummary;
import dev.hedgerow.lab.simulate.StabilityCheck;
import dev.hedgerow.lab.theory.Prediction;
import dev.hedgerow.lab.theory.TheoryFinding;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * Checks a simulation against theory. It fails where the simulation contradicts an exact result or a bound by more than
 * chance explains.
 */
public final class TheoryCheck {
    /**
     * How many 95% confidence intervals a figure may be off by. Two are about four standard errors, so that a sweep of
     * many points does not fail by bad luck.
     */
    private static final double CI95_MULTIPLE = 2;

    /**
     * The share by which any figure may be off. It covers the error of theory's numerical integrals, and figures that
     * do not vary and so have no interval to speak of.
     */
    private static final double MIN_TOLERANCE = 0.001;

    /**
     * The share by which a saturated run's figures may be off. A finite backlog leaves a slot idle now and then, and
     * this near the capacity no run can tell a stable load from an unstable one.
     */
    private static final double CAPACITY_TOLERANCE = 0.01;

    private final Prediction theory;
    private final List<String> failures = new ArrayList<>();
    private int comparisons;

    private TheoryCheck(Prediction theory) {
        this.theory = theory;
    }

    /** Compares the simulation with each exact result and bound, and returns empty if none could be compared. */
    public static Optional<CheckResult> of(
            Prediction theory, LoadProfile load, RunSummary simulated, StabilityCheck stability) {
        TheoryCheck check = new TheoryCheck(theory);
        for (TheoryFinding finding : theory.findings()) {
            if (finding.kind() == Kind.APPROX || Double.isInfinite(finding.value())) {
                continue;
            }
            RunSummary part = finding.jobClass().isEmpty()
                    ? simulated
                    : simulated.classes().getOrDefault(finding.jobClass(), RunSummary.NONE);
            switch (finding.figure()) {
                case LATENCY ->
                    part.latency().ifPresent(latency -> check.compare(finding, latency.mean(), MIN_TOLERANCE));
                case COST ->
                    part.cost()
                            .ifPresent(cost -> check.compare(
                                    finding, cost, load.isSaturated() ? CAPACITY_TOLERANCE : MIN_TOLERANCE));
                case CAPACITY, CEILING -> {
                    if (load.isSaturated()) {
                        part.throughputPerSecond()
                                .ifPresent(rate -> check.compare(
                                        finding,
                                        new Estimate(
                                                stability.capacityPerSecond().orElse(rate.value()), rate.ci95()),
                                        CAPACITY_TOLERANCE));
                    } else {
                        check.compareStability(finding, load.ratePerSecond(), stability);
                    }
                }
            }
        }
        return check.comparisons == 0 ? Optional.empty() : Optional.of(new CheckResult(check.failures));
    }

    private void compare(TheoryFinding finding, Estimate simulated, double minTolerance) {
        if (simulated.ci95().isEmpty()) {
            return;
        }
        comparisons++;
        double allowedGap = CI95_MULTIPLE * simulated.ci95().getAsDouble() + minTolerance * finding.value();
        boolean isTime = finding.figure().isTime();
        // A run that has yet to meet its rare long jobs looks too fast, with too narrow an interval. Where theory
        // expects that, an error on the fast side is not a failure.
        boolean tooHigh = finding.kind() != Kind.LOWER
                && simulated.value() > finding.value() + allowedGap
                && (isTime || !theory.slowToSettle());
        boolean tooLow = finding.kind() != Kind.UPPER
                && simulated.value() < finding.value() - allowedGap
                && (!isTime || !theory.slowToSettle());
        if (tooHigh || tooLow) {
            failures.add(String.format(
                    Locale.ROOT,
                    "the %s is %s ±%s, but %s",
                    figureName(finding),
                    format(finding, simulated.value()),
                    format(finding, simulated.ci95().getAsDouble()),
                    describeClaim(finding)));
        }
    }

    /** Checks that the simulation carried its load if that is clearly below the capacity, and not if clearly above. */
    private void compareStability(TheoryFinding capacity, double ratePerSecond, StabilityCheck stability) {
        boolean overloaded = stability.capacityPerSecond().isPresent();
        boolean surelyAbove =
                capacity.kind() != Kind.LOWER && ratePerSecond > capacity.value() * (1 + 3 * CAPACITY_TOLERANCE);
        boolean surelyBelow =
                capacity.kind() != Kind.UPPER && ratePerSecond < capacity.value() * (1 - 3 * CAPACITY_TOLERANCE);
        if ((surelyAbove && !theory.slowToSettle()) || surelyBelow) {
            comparisons++;
            if (overloaded ? surelyBelow : surelyAbove && stability.stable()) {
                failures.add("the simulation " + (overloaded ? "cannot carry" : "carries") + " the load, but "
                        + describeClaim(capacity));
            }
        }
    }

    private static String figureName(TheoryFinding finding) {
        return switch (finding.figure()) {
            case LATENCY ->
                finding.jobClass().isEmpty() ? "mean latency" : "mean latency of class " + finding.jobClass();
            case COST -> "cost";
            case CAPACITY, CEILING -> "capacity";
        };
    }

    private static String describeClaim(TheoryFinding finding) {
        String relation =
                finding.kind() == Kind.EXACT ? "exactly " : finding.kind() == Kind.LOWER ? "at least " : "at most ";
        return finding.source() + " gives " + relation + format(finding, finding.value());
    }

    private static String format(TheoryFinding finding, double value) {
        return finding.figure().isTime()
                ? String.format(Locale.ROOT, "%.3f ms", value / Nanos.PER_MILLI)
                : String.format(Locale.ROOT, "%.1f jobs/s", value);
    }
}
