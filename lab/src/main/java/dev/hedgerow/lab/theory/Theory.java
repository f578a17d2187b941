package dev.hedgerow.lab.theory;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.load.RunLength;
import dev.hedgerow.core.policy.AdaRepByWorkerPolicy;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.MaxRatePolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.OptimalPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.theory.TheoryFinding.Figure;
import dev.hedgerow.lab.theory.TheoryFinding.Kind;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/** Picks the results whose assumptions a point meets. One instance serves a sweep, and repeats no integral or search. */
public final class Theory {
    /** A timeout or queue limit so many times the mean is taken as never reached. */
    private static final double FAR = 50;

    private static final double RARE = 1e-9;
    private static final int MOST_COPIES_TO_ADVISE = 100;

    private final boolean thorough;
    private final double costLimitNanos;
    private final CopyWork.Cache works = new CopyWork.Cache();
    private final Map<List<Object>, Object> searched = new HashMap<>();

    private Theory(boolean thorough, double costLimitNanos) {
        this.thorough = thorough;
        this.costLimitNanos = costLimitNanos;
    }

    /** Everything, with advice on how many copies to keep within a mean cost. */
    public static Theory inFull(double costLimitNanos) {
        return new Theory(true, costLimitNanos);
    }

    /** To stand beside a run. The results that take a search are all on capacity, so only a saturated run gets them. */
    public static Theory forComparison() {
        return new Theory(false, Double.POSITIVE_INFINITY);
    }

    public synchronized Prediction predict(ClusterModel model, LoadProfile load) {
        TheoryInputs inquiry = new TheoryInputs(
                model,
                load,
                model.workers().stream()
                        .map(worker -> works.of(worker.service(), load.jobSize()))
                        .toList());
        Optional<TailShape> tail = inquiry.workers.stream().distinct().count() == 1
                ? Optional.of(inquiry.work().tail())
                : Optional.empty();
        if (inquiry.assume(
                        model.networkDelayNanos() == 0,
                        "Every result assumes that messages take no time; set network.delay to 0us.")
                && inquiry.assume(
                        model.workers().stream()
                                .allMatch(worker ->
                                        worker.slots().cores() == worker.slots().count()),
                        "No result covers fewer cores than slots.")) {
            apply(inquiry, new Searches(thorough || load.isSaturated(), searched));
        }
        Optional<Boolean> stable = stability(inquiry);
        if (stable.equals(Optional.of(false))) {
            inquiry.findings.removeIf(finding -> finding.figure() == Figure.LATENCY);
            inquiry.notes.add(
                    "The load is at or above the capacity, so queues grow without end and latency has no mean.");
        }
        dropWhatALimitCuts(inquiry, stable);
        if (inquiry.findings.stream().anyMatch(finding -> Double.isInfinite(finding.value()))) {
            inquiry.notes.add(
                    "A mean is infinite, because the service time's tail is too heavy: a run's figure grows with its length.");
        }
        inquiry.assume(!inquiry.findings.isEmpty(), "No result applies to this scenario; simulate it.");
        TailNotes.add(inquiry);
        return new Prediction(
                List.copyOf(inquiry.findings), stable, tail, isSlowToSettle(inquiry), List.copyOf(inquiry.notes));
    }

    /** As a scenario would have it. */
    static String time(double nanos) {
        return new BigDecimal(nanos / Nanos.PER_MILLI, new MathContext(3))
                        .setScale(3, RoundingMode.HALF_EVEN)
                        .stripTrailingZeros()
                        .toPlainString()
                + "ms";
    }

    private void apply(TheoryInputs inquiry, Searches searches) {
        SchedulerSettings settings = inquiry.model.scheduler();
        Policy policy = settings.policy();
        if (inquiry.assume(
                !policy.launchesExtraCopies()
                        || (settings.budget() == SchedulerSettings.NO_BUDGET
                                && !settings.cohorts().hasControlGroup()),
                "No result covers a budget or a partial rollout.")) {
            applyFormulasOf(policy, inquiry, searches);
        }
        if (!policy.queuesAtWorkers()) {
            new CentralTheory(inquiry, searches).applyToAny();
        }
    }

    /**
     * Applies the formulas that belong to one policy. This is the only place that tells policies apart by their class,
     * and a policy that is not listed gets no formula.
     */
    private void applyFormulasOf(Policy policy, TheoryInputs inquiry, Searches searches) {
        CentralTheory central = new CentralTheory(inquiry, searches);
        if (policy instanceof ForkPolicy fork) {
            applyFork(inquiry, fork, searches);
        } else if (policy instanceof NoRepPolicy) {
            central.oneCopy();
        } else if (policy instanceof UpfrontPolicy upfront) {
            central.upfront(upfront);
        } else if (policy instanceof OptimalPolicy optimal) {
            central.optimal(optimal);
        } else if (policy instanceof AdaRepPolicy
                || policy instanceof AdaRepByWorkerPolicy
                || policy instanceof MaxRatePolicy) {
            central.onDecisionProcess();
        } else if (policy instanceof AutoPolicy) {
            inquiry.notes.add("No result covers a policy that learns.");
        }
    }

    private void applyFork(TheoryInputs inquiry, ForkPolicy fork, Searches searches) {
        if (inquiry.model.scheduler().cohorts().classes().isEmpty()) {
            new ForkTheory(inquiry, fork, searches).apply();
            advise(inquiry, fork);
        } else {
            new ClassTheory(inquiry, fork).apply();
        }
    }

    private void advise(TheoryInputs inquiry, ForkPolicy fork) {
        if (!thorough
                || inquiry.findings.isEmpty()
                || !inquiry.isPoisson()
                || !inquiry.work().isIndependent()
                || fork.copies() == fork.need()
                || fork.copies() > MOST_COPIES_TO_ADVISE) {
            return;
        }
        String limits = "With at most " + fork.copies() + " copies"
                + (Double.isFinite(costLimitNanos) ? " and a cost of " + time(costLimitNanos) : "") + ", "
                + TheoryInputs.JSW
                + "Definition 8, ";
        inquiry.notes.add(limits
                + TheoryAdvice.forkAndKeep(
                                inquiry.work().time(),
                                inquiry.count(),
                                fork.copies(),
                                fork.need(),
                                inquiry.jobsPerNano(),
                                costLimitNanos)
                        .map(best -> "recommends copies: " + best.copies() + ", keep: " + best.keep() + ".")
                        .orElse("finds no number to keep that has a finite latency."));
    }

    private static Optional<Boolean> stability(TheoryInputs inquiry) {
        if (inquiry.load.isSaturated()) {
            return Optional.empty();
        }

        double rate = inquiry.load.ratePerSecond() * Moments.AT_CAPACITY;
        return inquiry.findings.stream()
                .filter(finding -> !finding.figure().isTime() && finding.kind() != Kind.APPROX)
                .filter(finding -> finding.kind() != (rate < finding.value() ? Kind.UPPER : Kind.LOWER))
                .map(finding -> rate < finding.value())
                .findFirst();
    }

    /** No result knows of a timeout or a queue limit, so those on latency and cost hold only where it is far off. */
    private static void dropWhatALimitCuts(TheoryInputs inquiry, Optional<Boolean> stable) {
        double timeoutNanos = inquiry.load.timeoutNanos() == Nanos.NEVER
                ? Double.POSITIVE_INFINITY
                : (double) inquiry.load.timeoutNanos();
        OptionalInt queueLimit = inquiry.model.scheduler().queueLimit();
        if (inquiry.load.isSaturated() || (Double.isInfinite(timeoutNanos) && queueLimit.isEmpty())) {
            return;
        }
        double latencyNanos = inquiry.findings.stream()
                .filter(finding -> finding.figure() == Figure.LATENCY)
                .mapToDouble(TheoryFinding::value)
                .max()
                .orElseGet(() -> inquiry.workers.stream()
                        .mapToDouble(CopyWork::meanNanos)
                        .max()
                        .orElseThrow());
        boolean far = stable.orElse(false)
                && timeoutNanos >= FAR * latencyNanos
                && queueLimit.orElse(Integer.MAX_VALUE) >= FAR * (1 + inquiry.jobsPerNano() * latencyNanos)
                && (Double.isInfinite(timeoutNanos)
                        || inquiry.workers.stream()
                                .distinct()
                                .allMatch(work -> work.chanceAbove(timeoutNanos / 4) <= RARE));
        if (!far && inquiry.findings.removeIf(finding -> finding.figure().isTime())) {
            inquiry.notes.add(
                    "The timeout or queue limit may cut jobs short here, which no result on latency or cost allows for; remove it to see them.");
        }
    }

    /** A wait grows with the square of the service time, so it is that which a run must sample well. */
    private static boolean isSlowToSettle(TheoryInputs inquiry) {
        int racing = inquiry.model.scheduler().policy().racingCopies();
        double jobs = inquiry.load.measured() instanceof RunLength.Time time
                ? (double) time.nanos()
                        * Math.min(
                                inquiry.jobsPerNano(),
                                inquiry.count() / inquiry.work().meanNanos())
                : (double) ((RunLength.Jobs) inquiry.load.measured()).count();
        return inquiry.workers.stream().distinct().anyMatch(work -> work.hidesFrom(Math.max(1, (long) jobs), racing));
    }
}
