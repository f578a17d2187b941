package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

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
    /** Oldest first; and each state with a free worker after all the states that its choices lead to. */
    private final int[] order;

    private final BitSet choosing = new BitSet();
    /** For a state with a free worker. */
    private final int[][] choices;

    /** For any other. */
    private final @Nullable MdpStep[] steps;

    private final double[] values;
    /** The state with no free worker that the best choices lead to. */
    private final int[] destination;

    private double jobsPerNano;

    ValueIteration(DecisionProcess process) {
        int states = process.size();
        choices = new int[states][];
        steps = new MdpStep[states];
        values = new double[states];
        destination = IntStream.range(0, states).toArray();
        long[] oldestNanos = IntStream.range(0, states)
                .mapToLong(state -> process.situation(state).oldestNanos())
                .toArray();
        order = IntStream.range(0, states)
                .boxed()
                .sorted(Comparator.<Integer>comparingLong(state -> -oldestNanos[state])
                        .thenComparingInt(state -> process.situation(state).count(MdpState.FREE)))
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
        MdpState situation = process.situation(state);
        // Every way to share the jobs is open in any order of choosing, so one order is enough.
        OptionalInt chooser = IntStream.range(0, situation.workers())
                .filter(worker -> situation.job(worker) == MdpState.FREE)
                .findFirst();
        if (chooser.isPresent()) {
            choosing.set(state);
            choices[state] = DecisionProcess.choices(situation, chooser.getAsInt()).stream()
                    .mapToInt(process::indexOf)
                    .toArray();
            return;
        }
        steps[state] = MdpStep.of(process.progression, situation, process::indexOf);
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
            Arrays.setAll(
                    values,
                    state -> before[state] + MdpStep.DAMPING * (values[state] - before[state] - gains.getMax()));
            chooseAll();
            spread = gains.getMax() - gains.getMin();
        }
    }

    private double expectedValue(int state) {
        MdpStep step = requireNonNull(steps[state]);
        double value = step.jobsDone - jobsPerNano * step.nanos;
        for (int way = 0; way < step.successors.length; way++) {
            value += step.probabilities[way] * values[step.successors[way]];
        }
        return value;
    }

    private void chooseAll() {
        Arrays.stream(order).filter(choosing::get).forEachOrdered(this::choose);
    }

    private void choose(int state) {
        int best = choices[state][0];
        for (int choice : choices[state]) {
            best = values[choice] > values[best] ? choice : best;
        }
        values[state] = values[best];
        destination[state] = destination[best];
    }

    private double rateOfChoices() {
        return MdpStep.flow(steps, order, destination[order[order.length - 1]], state -> destination[state])
                .jobsPerNano();
    }
}
