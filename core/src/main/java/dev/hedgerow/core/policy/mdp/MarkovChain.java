package dev.hedgerow.core.policy.mdp;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.schedule.CancelSettings;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** The Markov chain that is left of a {@link DecisionProcess} once every choice in it has been made. */
public final class MarkovChain {
    private static final int MAX_STATES = 100_000;

    /** All workers are free at the start, and each subset of them may finish together. */
    private static final int MAX_WORKERS = 10;

    private final UnaryOperator<MdpState> choose;

    /** The states in which no worker is free. A state's number is its index here. */
    private final List<MdpState> busyStates = new ArrayList<>();

    /** For each state met so far, the number of the busy state that it leads to. */
    private final Map<MdpState, Integer> numbers = new HashMap<>();

    private MarkovChain(UnaryOperator<MdpState> choose) {
        this.choose = choose;
    }

    /**
     * Returns the long-run throughput under a backlog.
     *
     * @param services each worker's service time, which must be discrete and above 0
     * @param choose gives, for a state with free workers, the state after all of them have chosen
     * @throws IllegalArgumentException if there are too many states, or their probabilities do not converge
     */
    public static double jobsPerNano(
            List<Distribution> services, double jobSize, CancelSettings cancellation, UnaryOperator<MdpState> choose) {
        if (services.size() > MAX_WORKERS) {
            throw new IllegalArgumentException(
                    "the decision process is too large for more than " + MAX_WORKERS + " workers");
        }
        MarkovChain chain = new MarkovChain(choose);
        MdpTransitions transitions = new MdpTransitions(services, jobSize, cancellation);
        int start = chain.numberOf(MdpState.allFree(services.size()));
        List<MdpStep> steps = new ArrayList<>();
        while (steps.size() < chain.busyStates.size()) {
            steps.add(MdpStep.of(transitions, chain.busyStates.get(steps.size()), chain::numberOf));
        }
        int[] oldestFirst = IntStream.range(0, steps.size())
                .boxed()
                .sorted(Comparator.comparingLong(
                        state -> -chain.busyStates.get(state).oldestNanos()))
                .mapToInt(Integer::intValue)
                .toArray();
        MdpStep.Throughput throughput =
                MdpStep.throughput(steps.toArray(MdpStep[]::new), oldestFirst, start, state -> state);
        if (!throughput.converged()) {
            throw new IllegalArgumentException("its " + steps.size() + " states mix too slowly to be solved");
        }
        return throughput.jobsPerNano();
    }

    private int numberOf(MdpState state) {
        Integer known = numbers.get(state);
        if (known != null) {
            return known;
        }
        if (numbers.size() > MAX_STATES) {
            throw new IllegalArgumentException(
                    String.format(Locale.ROOT, "the decision process has more than %,d states", MAX_STATES));
        }
        int number = busyStates.size();
        if (state.count(MdpState.FREE) == 0) {
            busyStates.add(state);
        } else {
            number = numberOf(choose.apply(state));
        }
        numbers.put(state, number);
        return number;
    }
}
