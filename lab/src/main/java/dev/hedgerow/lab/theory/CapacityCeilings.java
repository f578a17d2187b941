package dev.hedgerow.lab.theory;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Works out upper bounds on the capacity of any policy whose jobs wait in the dispatcher (Joshi and Kaushal, "Synergy
 * via Redundancy", Theorems 3 and 4).
 */
final class CapacityCeilings {
    /**
     * How many extra copies get a launch time of their own in the search. Later ones go in batches that grow fourfold,
     * to keep the search short.
     */
    private static final int SINGLE_COPIES = 4;

    /** An upper bound on capacity, with the ages for copies that reach it. An age may be {@link TimeSearch#NEVER}. */
    record Ceiling(double jobsPerNano, List<Double> timesNanos) {}

    private CapacityCeilings() {}

    /**
     * Returns the bound for two unequal workers. It assumes that each worker's job is copied at some age, pausing the
     * other worker's job. The two ages are for copying from worker 1 to 2, and from 2 to 1.
     */
    static Ceiling ofPair(SurvivalFunction one, SurvivalFunction other, double delayNanos) {
        TimeSearch.Best best = TimeSearch.minimise(List.of(one, other), 2, (services, after) -> {
            JobPhases first = JobPhases.of(services.get(0), services.get(1), after[0], delayNanos);
            JobPhases second = JobPhases.of(services.get(1), services.get(0), after[1], delayNanos);
            return (1 + first.sharedNanos / first.aloneNanos + second.sharedNanos / second.aloneNanos)
                    / (1 / first.aloneNanos + 1 / second.aloneNanos);
        });
        double alwaysNanos = one.min(other).mean() + delayNanos;
        return alwaysNanos < best.value()
                ? new Ceiling(1 / alwaysNanos, List.of(0.0, 0.0))
                : new Ceiling(1 / best.value(), best.timesNanos());
    }

    /**
     * Returns the bound for equal workers. It assumes that every copy finds a free worker just when it is wanted. The
     * ages are those at which the first few extra copies are launched.
     */
    static Ceiling ofEqual(CopyWork work, int workers, double delayNanos) {
        if (workers == 1 || work.tail().isLogConcave()) {
            return new Ceiling(workers / work.meanNanos(), List.of());
        }
        List<Integer> batches = new ArrayList<>();
        for (int left = workers - 1; left > 0; left -= batches.get(batches.size() - 1)) {
            batches.add(Math.min(left, batches.size() < SINGLE_COPIES ? 1 : 4 * batches.get(batches.size() - 1)));
        }
        TimeSearch.Best best = TimeSearch.minimise(
                List.of(work.time()),
                batches.size(),
                (services, gaps) -> costNanos(services.get(0), batches, gaps, delayNanos));
        double[] launches = best.timesNanos().stream()
                .limit(SINGLE_COPIES)
                .mapToDouble(Double::doubleValue)
                .toArray();
        Arrays.parallelPrefix(launches, Double::sum);
        return new Ceiling(
                workers / best.value(), Arrays.stream(launches).boxed().toList());
    }

    /**
     * Returns a job's mean cost when batches of copies are launched with these gaps: ∫ (copies running at t) · P(no
     * copy has finished by t) dt, plus Δ for each copy of a job that had several.
     */
    private static double costNanos(SurvivalFunction service, List<Integer> batches, double[] gaps, double delayNanos) {
        SurvivalFunction unfinished = service;
        int running = 1;
        double launch = 0;
        double cost = 0;
        for (int batch = 0; batch < gaps.length && gaps[batch] != TimeSearch.NEVER; batch++) {
            cost += running * unfinished.area(launch, launch + gaps[batch]);
            launch += gaps[batch];
            int copies = batches.get(batch);
            unfinished = unfinished.min(service.kthOf(1, copies).plus(launch));
            cost += delayNanos * (copies + (batch == 0 ? 1 : 0)) * unfinished.at(launch);
            running += copies;
        }
        return cost + running * unfinished.plus(-launch).mean();
    }

    /** A job's mean time on its own worker alone, and then on both workers. */
    private record JobPhases(double aloneNanos, double sharedNanos) {
        static JobPhases of(SurvivalFunction own, SurvivalFunction helper, double afterNanos, double delayNanos) {
            if (afterNanos == TimeSearch.NEVER) {
                return new JobPhases(own.mean(), 0);
            }
            return new JobPhases(
                    own.area(0, afterNanos),
                    own.plus(-afterNanos).min(helper).mean() + delayNanos * own.at(afterNanos));
        }
    }
}
