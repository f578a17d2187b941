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

/** Looks for an exact result or a bound that a simulation contradicts by more than chance explains. */
public final class TheoryCheck {
    /** Two 95% intervals are four standard errors, so that a sweep of many points does not fail by luck. */
    private static final double INTERVALS = 2;

    /** For the integrals' own error, and figures that do not vary. */
    private static final double LEAST_SLACK = 0.001;

    /** A backlog of finite size leaves a slot idle now and then, and this near the capacity no run can tell stable from not. */
    private static final double CAPACITY_SLACK = 0.01;

    private final Prediction theory;
    private final List<String> failures = new ArrayList<>();
    private int compared;

    private TheoryCheck(Prediction theory) {
        this.theory = theory;
    }

    /** Empty if there was nothing to compare. */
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
                    part.latency().ifPresent(latency -> check.compare(finding, latency.mean(), LEAST_SLACK));
                case COST ->
                    part.cost()
                            .ifPresent(cost ->
                                    check.compare(finding, cost, load.isSaturated() ? CAPACITY_SLACK : LEAST_SLACK));
                case CAPACITY, CEILING -> {
                    if (load.isSaturated()) {
                        part.throughputPerSecond()
                                .ifPresent(rate -> check.compare(
                                        finding,
                                        new Estimate(
                                                stability.capacityPerSecond().orElse(rate.value()), rate.ci95()),
                                        CAPACITY_SLACK));
                    } else {
                        check.compareStability(finding, load.ratePerSecond(), stability);
                    }
                }
            }
        }
        return check.compared == 0 ? Optional.empty() : Optional.of(new CheckResult(check.failures));
    }

    private void compare(TheoryFinding finding, Estimate simulated, double leastShare) {
        if (simulated.ci95().isEmpty()) {
            return;
        }
        compared++;
        double slack = INTERVALS * simulated.ci95().getAsDouble() + leastShare * finding.value();
        boolean time = finding.figure().isTime();
        // A run that has yet to meet its rare long jobs is too quick, and too sure of it.
        boolean tooHigh = finding.kind() != Kind.LOWER
                && simulated.value() > finding.value() + slack
                && (time || !theory.slowToSettle());
        boolean tooLow = finding.kind() != Kind.UPPER
                && simulated.value() < finding.value() - slack
                && (!time || !theory.slowToSettle());
        if (tooHigh || tooLow) {
            failures.add(String.format(
                    Locale.ROOT,
                    "the %s is %s ±%s, but %s",
                    name(finding),
                    figure(finding, simulated.value()),
                    figure(finding, simulated.ci95().getAsDouble()),
                    claim(finding)));
        }
    }

    private void compareStability(TheoryFinding capacity, double ratePerSecond, StabilityCheck stability) {
        boolean overloaded = stability.capacityPerSecond().isPresent();
        boolean surelyAbove =
                capacity.kind() != Kind.LOWER && ratePerSecond > capacity.value() * (1 + 3 * CAPACITY_SLACK);
        boolean surelyBelow =
                capacity.kind() != Kind.UPPER && ratePerSecond < capacity.value() * (1 - 3 * CAPACITY_SLACK);
        if ((surelyAbove && !theory.slowToSettle()) || surelyBelow) {
            compared++;
            if (overloaded ? surelyBelow : surelyAbove && stability.stable()) {
                failures.add("the simulation " + (overloaded ? "cannot carry" : "carries") + " the load, but "
                        + claim(capacity));
            }
        }
    }

    private static String name(TheoryFinding finding) {
        return switch (finding.figure()) {
            case LATENCY ->
                finding.jobClass().isEmpty() ? "mean latency" : "mean latency of class " + finding.jobClass();
            case COST -> "cost";
            case CAPACITY, CEILING -> "capacity";
        };
    }

    private static String claim(TheoryFinding finding) {
        String relation =
                finding.kind() == Kind.EXACT ? "exactly " : finding.kind() == Kind.LOWER ? "at least " : "at most ";
        return finding.source() + " gives " + relation + figure(finding, finding.value());
    }

    private static String figure(TheoryFinding finding, double value) {
        return finding.figure().isTime()
                ? String.format(Locale.ROOT, "%.3f ms", value / Nanos.PER_MILLI)
                : String.format(Locale.ROOT, "%.1f jobs/s", value);
    }
}
