package dev.hedgerow.core.policy;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Finds the choices that give a {@link DecisionProcess} the most jobs per unit of time.
 *
 * <p>That is a ratio, so this is Dinkelbach's method: charge time at the best rate found so far, maximise jobs less
 * charge by relative value iteration, measure the rate of the resulting choices, and repeat until it stops rising.
 */
final class ValueIteration {
    private static final double SETTLED = 1e-8;
    private static final int MAX_SWEEPS = 20_000;
    /** Each sweep moves only part of the way, or a cycle of constant times would make it swing for ever. */
    private static final double DAMPING = 0.7;

    /** The better of two situations is the one of higher value. */
    static final class Solution {
        private final double[] values;
        private final double jobsPerNano;

        private Solution(double[] values, double jobsPerNano) {
            this.values = values;
            this.jobsPerNano = jobsPerNano;
        }

        double value(int state) {
            return values[state];
        }

        double jobsPerNano() {
            return jobsPerNano;
        }
    }

    private final int[] busy;
    /** Fewest free workers first, so that each comes after all that it leads to. */
    private final int[] choosing;

    private final int[][] successors;
    private final double[][] probabilities;
    private final double[] jobsDone;
    private final double[] stepNanos;
    private final int start;

    private final double[] values;
    /** The busy state that the best choices lead to from each state. */
    private final int[] destination;

    ValueIteration(DecisionProcess process) {
        int states = process.size();
        successors = new int[states][];
        probabilities = new double[states][];
        jobsDone = new double[states];
        stepNanos = new double[states];
        values = new double[states];
        destination = IntStream.range(0, states).toArray();
        int[] free = IntStream.range(0, states)
                .map(state -> process.situation(state).count(Situation.FREE))
                .toArray();
        busy = IntStream.range(0, states).filter(state -> free[state] == 0).toArray();
        choosing = IntStream.range(0, states)
                .filter(state -> free[state] > 0)
                .boxed()
                .sorted(Comparator.comparingInt(state -> free[state]))
                .mapToInt(Integer::intValue)
                .toArray();
        start = choosing[choosing.length - 1];
        for (int state : busy) {
            List<DecisionProcess.Chance> chances = process.chances(process.situation(state));
            successors[state] = chances.stream()
                    .mapToInt(chance -> process.indexOf(chance.next()))
                    .toArray();
            probabilities[state] = chances.stream()
                    .mapToDouble(DecisionProcess.Chance::probability)
                    .toArray();
            jobsDone[state] = chances.stream()
                    .mapToDouble(chance -> chance.probability() * chance.jobsDone())
                    .sum();
            stepNanos[state] = (double) process.stepNanos(process.situation(state));
        }
        for (int state : choosing) {
            // Every way to share the jobs is open in any order of choosing, so one order is enough.
            Situation situation = process.situation(state);
            int chooser = 0;
            while (situation.job(chooser) != Situation.FREE) {
                chooser++;
            }
            successors[state] = DecisionProcess.choices(situation, chooser).stream()
                    .mapToInt(process::indexOf)
                    .toArray();
        }
    }

    Solution solve() {
        // With all values equal every worker takes the next job, so the search starts from no replication.
        choose();
        double rate = rateOfChoices();
        while (true) {
            improve(rate);
            double next = rateOfChoices();
            if (!(next > rate * (1 + 100 * SETTLED))) {
                return new Solution(values, next);
            }
            rate = next;
        }
    }

    private void improve(double jobsPerNano) {
        double[] gains = new double[values.length];
        double spread = Double.POSITIVE_INFINITY;
        for (int sweep = 0; sweep < MAX_SWEEPS && spread > SETTLED; sweep++) {
            double least = Double.POSITIVE_INFINITY;
            double most = Double.NEGATIVE_INFINITY;
            for (int state : busy) {
                double gain = jobsDone[state] - jobsPerNano * stepNanos[state] - values[state];
                for (int way = 0; way < successors[state].length; way++) {
                    gain += probabilities[state][way] * values[successors[state][way]];
                }
                gains[state] = gain;
                least = Math.min(least, gain);
                most = Math.max(most, gain);
            }
            for (int state : busy) {
                values[state] += DAMPING * (gains[state] - most);
            }
            choose();
            spread = most - least;
        }
    }

    private void choose() {
        for (int state : choosing) {
            int best = successors[state][0];
            for (int choice : successors[state]) {
                best = values[choice] > values[best] ? choice : best;
            }
            values[state] = values[best];
            destination[state] = destination[best];
        }
    }

    /** Lets probability flow from the start until it settles, and weighs jobs against time. */
    private double rateOfChoices() {
        double[] mass = new double[values.length];
        double[] inflow = new double[values.length];
        mass[destination[start]] = 1;
        double moved = 1;
        for (int sweep = 0; sweep < MAX_SWEEPS && moved > SETTLED / 100; sweep++) {
            for (int state : busy) {
                for (int way = 0; mass[state] > 0 && way < successors[state].length; way++) {
                    inflow[destination[successors[state][way]]] += mass[state] * probabilities[state][way];
                }
            }
            moved = 0;
            for (int state : busy) {
                moved += Math.abs(inflow[state] - mass[state]);
                mass[state] += DAMPING * (inflow[state] - mass[state]);
                inflow[state] = 0;
            }
        }
        return Arrays.stream(busy)
                        .mapToDouble(state -> mass[state] * jobsDone[state])
                        .sum()
                / Arrays.stream(busy)
                        .mapToDouble(state -> mass[state] * stepNanos[state])
                        .sum();
    }
}
