package dev.hedgerow.lab.theory;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.util.CombinatoricsUtils;

/** What d copies placed at random among n workers can surely carry (Mendelson, "A Lower Bound on the Stability Region of Redundancy-d with FIFO Service Discipline"). */
final class CapacityFloors {
    /** Workers whose workloads the search moves together count as one tier. */
    private static final int MAX_TIERS = 4;

    private CapacityFloors() {}

    /** Theorem III.2: m of a job's workers are among the d with the most work, which all have the same. */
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

    /** Equation 15: n over the most work that a job can add, whatever the gaps between the workloads. */
    static double searchedPerNano(CopyWork work, int workers, int copies) {
        int lower = workers - copies;
        int tiers = Math.min(lower, MAX_TIERS);
        int[] sizes = IntStream.rangeClosed(0, tiers)
                .map(tier -> tier == tiers ? copies : (lower + tier) / tiers)
                .toArray();
        double[][][] picks = picks(sizes, workers, copies);
        double mostNanos = -TimeSearch.minimise(
                        List.of(work.time()), tiers, (services, gaps) -> -addedNanos(services.get(0), picks, gaps))
                .value();
        // Where all workloads are far apart, but for the top d, tiers do not reach.
        double apart = hypergeometric(workers, copies, copies, copies);
        return workers
                / Math.max(
                        mostNanos,
                        (1 - apart) * work.meanNanos()
                                + apart * copies * work.firstOf(copies).mean());
    }

    /** A gap of never parts the tiers: a job's work is done among the lowest that it has a copy on. */
    private static double addedNanos(SurvivalFunction service, double[][][] picks, double[] gaps) {
        int copies = picks[0].length - 1;
        double added = 0;
        double chance = 1;
        for (int from = 0; from < picks.length && chance > 0; ) {
            List<SurvivalFunction> ends = new ArrayList<>(List.of(service));
            List<Double> levels = new ArrayList<>(List.of(0.0));
            int to = from + 1;
            for (; to < picks.length && gaps[to - 1] != TimeSearch.NEVER; to++) {
                levels.add(levels.get(levels.size() - 1) + gaps[to - 1]);
                ends.add(service.plus(levels.get(levels.size() - 1)));
            }
            int first = from;
            added += chance
                    * SurvivalFunction.combine(
                                    ends, service.tailIndex(), t -> running(service, picks, first, levels, t))
                            .mean();
            for (; from < to; from++) {
                chance *= picks[from][copies][0];
            }
        }
        return added;
    }

    /** The mean of (copies running at t) · (none has finished), over where the copies fall among the tiers from {@code first}. */
    private static double running(
            SurvivalFunction service, double[][][] picks, int first, List<Double> levels, double t) {
        int copies = picks[0].length - 1;
        // By the copies yet to be placed: the chance that none so far has finished, and that times those running.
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
                    double weight = picks[first + tier][left][here] * power;
                    unfinished[left - here] += weight * wasUnfinished;
                    running[left - here] += weight * (wasRunning + here * wasUnfinished);
                }
            }
        }
        return Arrays.stream(running).sum();
    }

    /** By tier, lowest first, and by the copies that fall on it or above: the chance of each number on it. */
    private static double[][][] picks(int[] sizes, int workers, int copies) {
        double[][][] picks = new double[sizes.length][copies + 1][copies + 1];
        for (int tier = 0; tier < sizes.length; workers -= sizes[tier++]) {
            for (int left = 0; left <= copies; left++) {
                for (int here = 0; here <= left; here++) {
                    picks[tier][left][here] = hypergeometric(workers, sizes[tier], left, here);
                }
            }
        }
        return picks;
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
