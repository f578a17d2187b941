package dev.hedgerow.core.policy.mdp;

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
public final class ValueIteration {
    private static final double TOLERANCE = 1e-8;
    private static final int MAX_SWEEPS = 2000;
    /**
     * The order of a sweep: oldest state first, and each state with a free worker after all that its choices lead to.
     */
    private final int[] order;

    /** The states that have a free worker. */
    private final BitSet choosing = new BitSet();
    /** For each state with a free worker, the states that it can choose. */
    private final int[][] choices;

    /** For each state without a free worker, what follows it. */
    private final @Nullable MdpStep[] steps;

    private final double[] values;
    /** For each state, the state without a free worker that the best choices lead to. */
    private final int[] destination;

    private double jobsPerNano;

    /** Solves the process. */
    public ValueIteration(DecisionProcess process) {
        int states = process.size();
        choices = new int[states][];
        steps = new MdpStep[states];
        values = new double[states];
        destination = IntStream.range(0, states).toArray();
        long[] oldestNanos = IntStream.range(0, states)
                .mapToLong(state -> process.state(state).oldestNanos())
                .toArray();
        order = IntStream.range(0, states)
                .boxed()
                .sorted(Comparator.<Integer>comparingLong(state -> -oldestNanos[state])
                        .thenComparingInt(state -> process.state(state).count(MdpState.FREE)))
                .mapToInt(Integer::intValue)
                .toArray();
        for (int state = 0; state < states; state++) {
            addTransitions(state, process);
        }
        solve();
    }

    /**
     * Returns the relative value of the state with this index. Of two states, the one with the higher value is better.
     */
    public double value(int state) {
        return values[state];
    }

    /** Returns the throughput of the best choices. */
    public double jobsPerNano() {
        return jobsPerNano;
    }

    private void addTransitions(int state, DecisionProcess process) {
        MdpState mdpState = process.state(state);
        // Every way to share the jobs is open in any order of choosing, so one order is enough.
        OptionalInt chooser = IntStream.range(0, mdpState.workers())
                .filter(worker -> mdpState.job(worker) == MdpState.FREE)
                .findFirst();
        if (chooser.isPresent()) {
            choosing.set(state);
            choices[state] = DecisionProcess.choices(mdpState, chooser.getAsInt()).stream()
                    .mapToInt(process::indexOf)
                    .toArray();
            return;
        }
        steps[state] = MdpStep.of(process.transitions, mdpState, process::indexOf);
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
        } while (jobsPerNano > before * (1 + 100 * TOLERANCE));
    }

    /** Iterates the values until they converge, with time charged at the best rate found so far. */
    private void improve() {
        double spread = Double.POSITIVE_INFINITY;
        for (int sweep = 0; sweep < MAX_SWEEPS && spread > TOLERANCE; sweep++) {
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
        for (int outcome = 0; outcome < step.successors.length; outcome++) {
            value += step.probabilities[outcome] * values[step.successors[outcome]];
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
        return MdpStep.throughput(steps, order, destination[order[order.length - 1]], state -> destination[state])
                .jobsPerNano();
    }
}
