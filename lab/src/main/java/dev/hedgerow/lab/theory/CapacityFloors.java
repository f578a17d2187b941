package dev.hedgerow.lab.theory;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.util.CombinatoricsUtils;

/**
 * Works out lower bounds on the capacity when each job has d copies on random workers out of n (Mendelson, "A Lower
 * Bound on the Stability Region of Redundancy-d with FIFO Service Discipline"). A worker's <em>workload</em> is the
 * time that it would take to finish all that it holds.
 */
final class CapacityFloors {
    /**
     * The search sorts the workers below the top d into at most so many tiers, and gives a tier's workers the same
     * workload.
     */
    private static final int MAX_TIERS = 4;

    private CapacityFloors() {}

    /**
     * Returns the bound of Theorem III.2. It sums over the number m of a job's workers that are among the d with the
     * highest workload, which is the same for all d.
     */
    static double closedFormPerNano(CopyWork work, int workers, int copies) {
        double costNanos = 0;
        double othersNanos = 0;
        for (int m = copies; m >= 0; m--) {
            double chance = hypergeometric(workers, copies, copies, m);
            costNanos += chance == 0
                    ? 0
                    : chance * (othersNanos + m * work.firstOf(copies).mean());
            othersNanos += m == 0 ? 0 : work.firstOf(copies - m + 1).mean();
        }
        return workers / costNanos;
    }

    /**
     * Returns the bound of equation 15: n over the most work that a job can add, whatever the gaps between the
     * workloads. The search may miss the worst gaps, so the result can be too high.
     */
    static double searchedPerNano(CopyWork work, int workers, int copies) {
        int lower = workers - copies;
        int tiers = Math.min(lower, MAX_TIERS);
        int[] sizes = IntStream.rangeClosed(0, tiers)
                .map(tier -> tier == tiers ? copies : (lower + tier) / tiers)
                .toArray();
        double[][][] placementChances = placementChances(sizes, workers, copies);
        double mostNanos = -TimeSearch.minimise(
                        List.of(work.time()),
                        tiers,
                        (services, gaps) -> -addedNanos(services.get(0), placementChances, gaps))
                .value();
        // Tiers cannot express the case in which all workloads but the top d are far apart, so that case is tried
        // separately.
        double apart = hypergeometric(workers, copies, copies, copies);
        return workers
                / Math.max(
                        mostNanos,
                        (1 - apart) * work.meanNanos()
                                + apart * copies * work.firstOf(copies).mean());
    }

    /**
     * Returns the mean work that a job adds, given the gaps between the tiers' workloads. An infinite gap splits the
     * tiers into parts, and a job's work is all done in the lowest part on which it has a copy.
     */
    private static double addedNanos(SurvivalFunction service, double[][][] placementChances, double[] gaps) {
        int copies = placementChances[0].length - 1;
        double added = 0;
        double chance = 1;
        for (int from = 0; from < placementChances.length && chance > 0; ) {
            List<SurvivalFunction> ends = new ArrayList<>(List.of(service));
            List<Double> levels = new ArrayList<>(List.of(0.0));
            int to = from + 1;
            for (; to < placementChances.length && gaps[to - 1] != TimeSearch.NEVER; to++) {
                levels.add(levels.get(levels.size() - 1) + gaps[to - 1]);
                ends.add(service.plus(levels.get(levels.size() - 1)));
            }
            int first = from;
            added += chance
                    * SurvivalFunction.combine(
                                    ends,
                                    service.tailIndex(),
                                    t -> running(service, placementChances, first, levels, t))
                            .mean();
            for (; from < to; from++) {
                chance *= placementChances[from][copies][0];
            }
        }
        return added;
    }

    /**
     * Returns the mean of (copies running at t) · (1 if none has finished), over the ways in which the copies can fall
     * among the tiers from {@code first} on.
     */
    private static double running(
            SurvivalFunction service, double[][][] placementChances, int first, List<Double> levels, double t) {
        int copies = placementChances[0].length - 1;
        // Both are indexed by the copies yet to be placed. They hold the chance that none so far has finished, and that
        // chance times the number running.
        double[] unfinished = new double[copies + 1];
        double[] running = new double[copies + 1];
        unfinished[copies] = 1;
        for (int tier = 0; tier < levels.size() && levels.get(tier) <= t; tier++) {
            double survival = service.at(t - levels.get(tier));
            for (int left = 0; left <= copies; left++) {
                double wasUnfinished = unfinished[left];
                double wasRunning = running[left];
                unfinished[left] = 0;
                running[left] = 0;
                double power = 1;
                for (int here = 0; here <= left; here++, power *= survival) {
                    double weight = placementChances[first + tier][left][here] * power;
                    unfinished[left - here] += weight * wasUnfinished;
                    running[left - here] += weight * (wasRunning + here * wasUnfinished);
                }
            }
        }
        return Arrays.stream(running).sum();
    }

    /**
     * Returns the chance that so many copies fall on a tier. The indices are the tier, lowest first; the copies that
     * fall on it or above; and the copies that fall on it.
     */
    private static double[][][] placementChances(int[] sizes, int workers, int copies) {
        double[][][] placementChances = new double[sizes.length][copies + 1][copies + 1];
        for (int tier = 0; tier < sizes.length; workers -= sizes[tier++]) {
            for (int left = 0; left <= copies; left++) {
                for (int here = 0; here <= left; here++) {
                    placementChances[tier][left][here] = hypergeometric(workers, sizes[tier], left, here);
                }
            }
        }
        return placementChances;
    }

    private static double hypergeometric(int all, int marked, int drawn, int hits) {
        if (hits > marked || drawn - hits > all - marked) {
            return 0;
        }
        return StrictMath.exp(CombinatoricsUtils.binomialCoefficientLog(marked, hits)
                + CombinatoricsUtils.binomialCoefficientLog(all - marked, drawn - hits)
                - CombinatoricsUtils.binomialCoefficientLog(all, drawn));
    }
}
