package dev.hedgerow.core.policy;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * Finds the choices that give a {@link DecisionProcess} the most jobs per unit of time.
 *
 * <p>That is a ratio, so this is Dinkelbach's method: charge time at the best rate found so far, maximise jobs less
 * charge by relative value iteration, measure the rate of the resulting choices, and repeat until it stops rising.
 * Sweeps go by the age of the oldest copy and work in place, so one sweep crosses a stall however long it is.
 */
final class ValueIteration {
    private static final double SETTLED = 1e-8;
    private static final int MAX_SWEEPS = 2000;
    /** Each sweep moves only part of the way, or a cycle of constant times would make it swing for ever. */
    private static final double DAMPING = 0.7;

    /** Oldest first; and each state with a free worker after all the states that its choices lead to. */
    private final int[] order;

    private final BitSet choosing = new BitSet();
    private final int[][] successors;
    private final double[][] probabilities;
    private final double[] jobsDone;
    private final double[] stepNanos;

    private final double[] values;
    /** The state with no free worker that the best choices lead to. */
    private final int[] destination;

    private double jobsPerNano;

    ValueIteration(DecisionProcess process) {
        int states = process.size();
        successors = new int[states][];
        probabilities = new double[states][];
        jobsDone = new double[states];
        stepNanos = new double[states];
        values = new double[states];
        destination = IntStream.range(0, states).toArray();
        long[] oldestNanos = IntStream.range(0, states)
                .mapToLong(state -> process.situation(state).oldestNanos())
                .toArray();
        order = IntStream.range(0, states)
                .boxed()
                .sorted(Comparator.<Integer>comparingLong(state -> -oldestNanos[state])
                        .thenComparingInt(state -> process.situation(state).count(Situation.FREE)))
                .mapToInt(Integer::intValue)
                .toArray();
        for (int state = 0; state < states; state++) {
            link(state, process);
        }
        solve();
    }

    /** The better of two states is the one of higher value. */
    double value(int state) {
        return values[state];
    }

    double jobsPerNano() {
        return jobsPerNano;
    }

    private void link(int state, DecisionProcess process) {
        Situation situation = process.situation(state);
        // Every way to share the jobs is open in any order of choosing, so one order is enough.
        OptionalInt chooser = IntStream.range(0, situation.workers())
                .filter(worker -> situation.job(worker) == Situation.FREE)
                .findFirst();
        if (chooser.isPresent()) {
            choosing.set(state);
            successors[state] = DecisionProcess.choices(situation, chooser.getAsInt()).stream()
                    .mapToInt(process::indexOf)
                    .toArray();
            return;
        }
        List<DecisionProcess.Chance> chances = process.chances(situation);
        successors[state] = chances.stream()
                .mapToInt(chance -> process.indexOf(chance.next()))
                .toArray();
        probabilities[state] = chances.stream()
                .mapToDouble(DecisionProcess.Chance::probability)
                .toArray();
        jobsDone[state] = chances.stream()
                .mapToDouble(chance -> chance.probability() * chance.jobsDone())
                .sum();
        stepNanos[state] = (double) process.stepNanos(situation);
    }

    private void solve() {
        // With all values equal every worker takes the next job, so the search starts from no replication.
        chooseAll();
        jobsPerNano = rateOfChoices();
        double before;
        do {
            before = jobsPerNano;
            improve();
            jobsPerNano = rateOfChoices();
        } while (jobsPerNano > before * (1 + 100 * SETTLED));
    }

    private void improve() {
        double spread = Double.POSITIVE_INFINITY;
        for (int sweep = 0; sweep < MAX_SWEEPS && spread > SETTLED; sweep++) {
            double[] before = values.clone();
            DoubleSummaryStatistics gains = new DoubleSummaryStatistics();
            for (int state : order) {
                if (choosing.get(state)) {
                    choose(state);
                } else {
                    values[state] = expectedValue(state);
                    gains.accept(values[state] - before[state]);
                }
            }
            Arrays.setAll(values, state -> before[state] + DAMPING * (values[state] - before[state] - gains.getMax()));
            chooseAll();
            spread = gains.getMax() - gains.getMin();
        }
    }

    private double expectedValue(int state) {
        double value = jobsDone[state] - jobsPerNano * stepNanos[state];
        for (int way = 0; way < successors[state].length; way++) {
            value += probabilities[state][way] * values[successors[state][way]];
        }
        return value;
    }

    private void chooseAll() {
        Arrays.stream(order).filter(choosing::get).forEachOrdered(this::choose);
    }

    private void choose(int state) {
        int best = successors[state][0];
        for (int choice : successors[state]) {
            best = values[choice] > values[best] ? choice : best;
        }
        values[state] = values[best];
        destination[state] = destination[best];
    }

    /** Lets probability flow from the start, youngest first, until it settles, and weighs jobs against time. */
    private double rateOfChoices() {
        double[] mass = new double[values.length];
        mass[destination[order[order.length - 1]]] = 1;
        double moved = 1;
        double rate = 0;
        for (int sweep = 0; sweep < MAX_SWEEPS && moved > SETTLED / 100; sweep++) {
            double[] flow = mass.clone();
            double jobs = 0;
            double nanos = 0;
            for (int index = order.length - 1; index >= 0; index--) {
                int state = order[index];
                double leaving = flow[state];
                flow[state] = 0;
                jobs += leaving * jobsDone[state];
                nanos += leaving * stepNanos[state];
                for (int way = 0; leaving > 0 && way < successors[state].length; way++) {
                    flow[destination[successors[state][way]]] += leaving * probabilities[state][way];
                }
            }
            rate = jobs / nanos;
            moved = 0;
            for (int state : order) {
                moved += Math.abs(flow[state] - mass[state]);
                mass[state] += DAMPING * (flow[state] - mass[state]);
            }
        }
        return rate;
    }
}
