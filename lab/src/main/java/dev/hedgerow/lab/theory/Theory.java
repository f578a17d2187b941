package dev.hedgerow.lab.theory;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.load.RunLength;
import dev.hedgerow.core.policy.AdaRepByWorkerPolicy;
import dev.hedgerow.core.policy.AdaRepPolicy;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.IdleCopiesPolicy;
import dev.hedgerow.core.policy.MaxRatePolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.OptimalPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.policy.PluginPolicy;
import dev.hedgerow.core.policy.RestartPolicy;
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
import java.util.stream.DoubleStream;

/**
 * Predicts a scenario's latency, cost and capacity, from the published results whose assumptions it meets. Use one
 * instance for a whole sweep, since it remembers every integral and search that it has done.
 */
public final class Theory {
    /** A timeout or queue limit of so many times the mean is taken as never reached. */
    private static final double FAR_FACTOR = 50;

    private static final double NEGLIGIBLE_CHANCE = 1e-9;
    private static final int MAX_COPIES_TO_ADVISE = 100;

    private final boolean thorough;
    private final double costLimitNanos;
    private final CopyWork.Cache copyWorkCache = new CopyWork.Cache();
    private final Map<List<Object>, Object> searchResults = new HashMap<>();

    private Theory(boolean thorough, double costLimitNanos) {
        this.thorough = thorough;
        this.costLimitNanos = costLimitNanos;
    }

    /** Returns an instance that works out every result, and advises how many copies to keep within this mean cost. */
    public static Theory inFull(double costLimitNanos) {
        return new Theory(true, costLimitNanos);
    }

    /**
     * Returns a quicker instance, for figures that are shown beside a run's. It gives no advice on copies to keep. The
     * results that take a search are all on capacity, so it works them out only for a saturated run.
     */
    public static Theory forComparison() {
        return new Theory(false, Double.POSITIVE_INFINITY);
    }

    /** Returns the results that apply to this cluster under this load, with notes on why others do not. */
    public synchronized Prediction predict(ClusterModel model, LoadProfile load) {
        TheoryInputs inputs = new TheoryInputs(
                model,
                load,
                model.workers().stream()
                        .map(worker -> copyWorkCache.of(worker.service(), load.jobSize()))
                        .toList());
        Optional<TailShape> tail = inputs.workers.stream().distinct().count() == 1
                ? Optional.of(inputs.work().tail())
                : Optional.empty();
        if (assumePlainSystem(inputs)) {
            apply(inputs, new SearchCache(thorough || load.isSaturated(), searchResults));
        }
        Optional<Boolean> stable = stability(inputs);
        if (stable.equals(Optional.of(false))) {
            inputs.findings.removeIf(finding -> finding.figure() == Figure.LATENCY);
            inputs.notes.add(
                    "The load is at or above the capacity, so queues grow without end and latency has no mean.");
        }
        dropFindingsNearLimits(inputs, stable);
        if (inputs.findings.stream().anyMatch(finding -> Double.isInfinite(finding.value()))) {
            inputs.notes.add("A mean is infinite, because the service time's tail"
                    + (inputs.hasSpells() ? ", or the pauses'," : "")
                    + " is too heavy: a run's figure grows with its length.");
        }
        inputs.assume(!inputs.findings.isEmpty(), "No result applies to this scenario; simulate it.");
        TailNotes.add(inputs);
        return new Prediction(
                List.copyOf(inputs.findings), stable, tail, isSlowToSettle(inputs), List.copyOf(inputs.notes));
    }

    /** Formats a time to three digits as a scenario file would give it, such as {@code 12.5ms}. */
    static String formatTime(double nanos) {
        return new BigDecimal(nanos / Nanos.PER_MILLI, new MathContext(3))
                        .setScale(3, RoundingMode.HALF_EVEN)
                        .stripTrailingZeros()
                        .toPlainString()
                + "ms";
    }

    /** Checks what every result assumes, and notes the first assumption that fails. */
    private static boolean assumePlainSystem(TheoryInputs inputs) {
        ClusterModel model = inputs.model;
        // Uniform picks among uniformly drawn replicas are uniform picks among all the workers.
        boolean replicasChangeNothing = model.scheduler().replicas().isEmpty()
                || (model.scheduler().policy() instanceof ForkPolicy fork
                        && fork.placement() == Placement.RANDOM
                        && fork.copies() <= model.scheduler().replicas().getAsInt());
        return inputs.assume(
                        !(model.scheduler().policy() instanceof PluginPolicy),
                        "No result covers a policy from a plugin.")
                && inputs.assume(
                        inputs.load.steps().isEmpty(),
                        "Every result assumes a constant rate; give load.rate one number.")
                && inputs.assume(
                        inputs.load.arrivals().isStationary(),
                        "Every result assumes independent arrivals, which those of a trace are not.")
                && inputs.assume(
                        !model.hasLinkDelay(),
                        "Every result assumes that messages take no time; set network.delay to 0us.")
                && inputs.assume(!model.hasTraits(), "No result covers weight, backup or many_servers.")
                && inputs.assume(model.dispatchers() == 1, "Every result assumes one dispatcher; remove dispatchers.")
                && inputs.assume(
                        replicasChangeNothing,
                        "With replicas, the results hold only for fork with random placement and no more copies than replicas.");
    }

    private void apply(TheoryInputs inputs, SearchCache searches) {
        if (inputs.hasSpells()) {
            PauseTheory.apply(inputs);
        } else if (inputs.model.sharesCores()) {
            ProcessorSharingTheory.apply(inputs);
        } else if (inputs.assume(
                inputs.model.workers().stream()
                        .allMatch(worker ->
                                worker.slots().cores() == worker.slots().count()),
                "No result covers fewer cores than slots, unless they are shared equally.")) {
            applyToWholeCores(inputs, searches);
        }
    }

    /** Applies the results for workers on which every slot has a core of its own. */
    private void applyToWholeCores(TheoryInputs inputs, SearchCache searches) {
        SchedulerSettings settings = inputs.model.scheduler();
        Policy policy = settings.policy();
        if (policy instanceof RestartPolicy restart) {
            RestartTheory.apply(inputs, restart);
        } else if (inputs.assume(
                !policy.launchesExtraCopies()
                        || (settings.budget() == SchedulerSettings.NO_BUDGET
                                && !settings.cohorts().hasControlGroup()),
                "No result covers a budget or a partial rollout.")) {
            applyFormulasOf(policy, inputs, searches);
        }
        // The ceiling is for policies that stop no copy before its job is over. One that does can carry more.
        if (!policy.queuesAtWorkers() && !policy.restartsCopies()) {
            new CentralQueueTheory(inputs, searches).applyCeilingAndGrouping();
        }
    }

    /**
     * Applies the formulas that belong to one policy. Policies are told apart by their class, and one that is not
     * listed gets no formula.
     */
    private void applyFormulasOf(Policy policy, TheoryInputs inputs, SearchCache searches) {
        CentralQueueTheory central = new CentralQueueTheory(inputs, searches);
        if (policy instanceof ForkPolicy fork) {
            applyFork(inputs, fork, searches);
        } else if (policy instanceof NoRepPolicy) {
            central.applyOneCopy();
        } else if (policy instanceof IdleCopiesPolicy) {
            central.applyIdleCopies();
        } else if (policy instanceof UpfrontPolicy upfront) {
            central.applyUpfront(upfront);
        } else if (policy instanceof OptimalPolicy optimal) {
            central.applyOptimal(optimal);
        } else if (policy instanceof AdaRepPolicy
                || policy instanceof AdaRepByWorkerPolicy
                || policy instanceof MaxRatePolicy) {
            central.applyDecisionProcess();
        } else if (policy instanceof AutoPolicy) {
            inputs.notes.add("No result covers a policy that learns.");
        } else {
            inputs.notes.add("No result covers this policy.");
        }
    }

    private void applyFork(TheoryInputs inputs, ForkPolicy fork, SearchCache searches) {
        if (inputs.model.scheduler().cohorts().classes().isEmpty()) {
            new ForkTheory(inputs, fork, searches).apply();
            advise(inputs, fork);
        } else {
            new JobClassTheory(inputs, fork).apply();
        }
    }

    /** Adds a note that recommends how many of the copies to keep, where the paper's rule applies. */
    private void advise(TheoryInputs inputs, ForkPolicy fork) {
        if (!thorough
                || inputs.findings.isEmpty()
                || !inputs.isPoisson()
                || !inputs.work().isIndependent()
                || fork.copies() == fork.need()
                || fork.copies() > MAX_COPIES_TO_ADVISE) {
            return;
        }
        String limits = "With at most " + fork.copies() + " copies"
                + (Double.isFinite(costLimitNanos) ? " and a cost of " + formatTime(costLimitNanos) : "") + ", "
                + TheoryInputs.JSW
                + "Definition 8, ";
        inputs.notes.add(limits
                + TheoryAdvice.forkAndKeep(
                                inputs.work().time(),
                                inputs.workerCount(),
                                fork.copies(),
                                fork.need(),
                                inputs.jobsPerNano(),
                                costLimitNanos)
                        .map(best -> "recommends copies: " + best.copies() + ", keep: " + best.keep() + ".")
                        .orElse("finds no number to keep that has a finite latency."));
    }

    /**
     * Says whether the load is below the capacity. It is empty if the load is saturated, or no exact result or bound
     * tells.
     */
    private static Optional<Boolean> stability(TheoryInputs inputs) {
        if (inputs.load.isSaturated()) {
            return Optional.empty();
        }

        double rate = inputs.load.ratePerSecond() * Moments.AT_CAPACITY;
        return inputs.findings.stream()
                .filter(finding -> !finding.figure().isTime() && finding.kind() != Kind.APPROX)
                .filter(finding -> finding.kind() != (rate < finding.value() ? Kind.UPPER : Kind.LOWER))
                .map(finding -> rate < finding.value())
                .findFirst();
    }

    /**
     * Removes the findings on latency and cost unless the timeout and the queue limit are far off. No result allows for
     * jobs that either cuts short.
     */
    private static void dropFindingsNearLimits(TheoryInputs inputs, Optional<Boolean> stable) {
        double timeoutNanos = inputs.load.timeoutNanos() == Nanos.NEVER
                ? Double.POSITIVE_INFINITY
                : (double) inputs.load.timeoutNanos();
        OptionalInt queueLimit = inputs.model.scheduler().queueLimit();
        if (inputs.load.isSaturated() || (Double.isInfinite(timeoutNanos) && queueLimit.isEmpty())) {
            return;
        }
        double latencyNanos = inputs.findings.stream()
                .filter(finding -> finding.figure() == Figure.LATENCY)
                .mapToDouble(TheoryFinding::value)
                .max()
                .orElseGet(() -> jobNanosWithoutQueue(inputs));
        // On shared cores a long job is stretched as much as a short one, and does not merely wait its turn.
        double slowdown = inputs.model.sharesCores()
                ? Math.max(1, latencyNanos / inputs.work().meanNanos())
                : 1;
        boolean far = stable.orElse(false)
                && timeoutNanos >= FAR_FACTOR * latencyNanos
                && queueLimit.orElse(Integer.MAX_VALUE) >= FAR_FACTOR * (1 + inputs.jobsPerNano() * latencyNanos)
                && (Double.isInfinite(timeoutNanos)
                        || inputs.workers.stream()
                                .distinct()
                                .allMatch(work -> work.chanceAbove(timeoutNanos / 4 / slowdown) <= NEGLIGIBLE_CHANCE))
                && inputs.spells().allMatch(spell -> spell.length().survival(timeoutNanos / 4) <= NEGLIGIBLE_CHANCE);
        if (!far && inputs.findings.removeIf(finding -> finding.figure().isTime())) {
            inputs.notes.add(
                    "The timeout or queue limit may cut jobs short here, which no result on latency or cost allows for; raise or remove it to see them.");
        }
    }

    /** Returns the mean time of a job that meets no queue, on the slowest worker. Restarts may make it far longer than a copy's. */
    private static double jobNanosWithoutQueue(TheoryInputs inputs) {
        DoubleStream restarted = inputs.findings.stream()
                .filter(finding -> finding.figure() == Figure.COST
                        && inputs.model.scheduler().policy() instanceof RestartPolicy)
                .mapToDouble(TheoryFinding::value);
        return DoubleStream.concat(restarted, inputs.workers.stream().mapToDouble(CopyWork::meanNanos))
                .max()
                .orElseThrow();
    }

    /**
     * Whether the run is too short to meet the rare long jobs or pauses that its means depend on. A wait grows with
     * the square of the service time, so it is the square that a run must sample well.
     */
    private static boolean isSlowToSettle(TheoryInputs inputs) {
        int racing = inputs.model.scheduler().policy().racingCopies();
        double jobs = inputs.load.measured() instanceof RunLength.Time time
                ? (double) time.nanos()
                        * Math.min(
                                inputs.jobsPerNano(),
                                inputs.workerCount() / inputs.work().meanNanos())
                : (double) ((RunLength.Jobs) inputs.load.measured()).count();
        return inputs.workers.stream()
                        .distinct()
                        .anyMatch(work -> work.isUndersampledBy(Math.max(1, (long) jobs), racing))
                || PauseTheory.isUndersampledBy(inputs, jobs);
    }
}
