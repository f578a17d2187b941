package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.Tally;
import dev.hedgerow.core.schedule.Listener;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.OptionalDouble;
import java.util.OptionalInt;

/**
 * Whether a load is within the system's capacity. A run of finite length always has a mean latency, and near capacity
 * it looks plausible, so the capacity itself is measured, by a saturated run.
 *
 * @param stable false if the run's latencies mean nothing
 * @param capacityPerSecond given where the load reaches it
 */
public record Stability(boolean stable, OptionalDouble capacityPerSecond, List<String> warnings) {
    private static final Stability STABLE = new Stability(true, OptionalDouble.empty(), List.of());

    private static final long ROUGH_JOBS = 20_000;
    private static final long PRECISE_JOBS = 500_000;
    /** A load below this share of the rough capacity needs no precise one. */
    private static final double CLEARLY_BELOW = 0.9;
    /** The most by which a load may be under the measured capacity and still be taken as reaching it. */
    private static final double MOST_MARGIN = 0.01;
    /** Up to here a saturated run is cheap enough to make every time. */
    private static final int CHEAP_BACKLOG = 20_000;

    public static Stability of(Model model, Load load, List<Simulation.Result> runs) {
        boolean gaveUp = runs.stream().anyMatch(Simulation.Result::gaveUp);
        if (load.isSaturated()) {
            return gaveUp ? cutShort() : STABLE;
        }
        boolean bounded = load.timeoutNanos() != Nanos.NEVER
                || model.scheduler().queueLimit().isPresent();
        if (!gaveUp
                && !bounded
                && Simulation.backlog(model) > CHEAP_BACKLOG
                && runs.stream().noneMatch(Stability::grew)) {
            return STABLE;
        }
        double rate = load.ratePerSecond();
        Estimate capacity = capacity(model, load, ROUGH_JOBS);
        if (rate >= CLEARLY_BELOW * capacity.value() - 2 * capacity.ci95().orElse(0)) {
            capacity = capacity(model, load, PRECISE_JOBS);
        }
        if (rate < capacity.value() - Math.min(capacity.ci95().orElse(0), MOST_MARGIN * capacity.value())) {
            return gaveUp ? cutShort() : STABLE;
        }
        double capacityPerSecond = capacity.value();
        String finding = "the load of " + figure(rate) + " jobs/s is at or above the capacity of about "
                + figure(capacityPerSecond) + " jobs/s";
        if (!gaveUp && bounded) {
            return over(true, capacityPerSecond, finding + "; only the timeout or queue limit bounds the latency");
        }
        if (!gaveUp && runs.stream().allMatch(run -> escaped(run, rate, capacityPerSecond))) {
            return over(
                    true,
                    capacityPerSecond,
                    finding
                            + " that this policy has under a backlog; no backlog formed here, but a burst could start one that never clears");
        }
        return over(false, capacityPerSecond, finding + ", so queues grow without end and latency has no mean");
    }

    private static Estimate capacity(Model model, Load load, long jobs) {
        Model unlimited = new Model(
                model.workers(), model.scheduler().withQueueLimit(OptionalInt.empty()), model.networkDelayNanos());
        long backlog = Simulation.backlog(model);
        Load saturated = load.saturated(Math.max(backlog, jobs / 10), Math.max(backlog, jobs));
        Tally tally = new Simulation(unlimited, saturated, job -> {}, Listener.NONE)
                .run()
                .tally();
        // Jobs that take no time leave nothing to divide by.
        return Tally.summarise(List.of(tally)).throughputPerSecond().orElse(Estimate.of(Double.POSITIVE_INFINITY));
    }

    /** By more than the number of jobs in a large, steady system wanders. */
    private static boolean grew(Simulation.Result run) {
        return run.jobsAtEnd() - run.jobsMidway() > 6 * Math.sqrt((double) run.jobsMidway());
    }

    /** A hedge that fires only once jobs queue has a lower capacity under a backlog than without one. */
    private static boolean escaped(Simulation.Result run, double rate, double capacity) {
        double seconds = (double) run.offeredNanos() / Nanos.PER_SECOND;
        double expectedPile = (rate - capacity) * seconds;
        return expectedPile > 5 * Math.sqrt(rate * seconds) && run.jobsAtEnd() < expectedPile / 10;
    }

    private static Stability cutShort() {
        return new Stability(
                false,
                OptionalDouble.empty(),
                List.of(
                        "the run was cut short because too many jobs were in the system at once; set load.timeout or queue_limit"));
    }

    private static Stability over(boolean stable, double capacity, String warning) {
        return new Stability(stable, OptionalDouble.of(capacity), List.of(warning));
    }

    private static String figure(double perSecond) {
        return new BigDecimal(perSecond, new MathContext(4))
                .stripTrailingZeros()
                .toPlainString();
    }
}
