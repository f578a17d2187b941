package dev.hedgerow.core.policy.mdp;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.schedule.CancelSettings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Holds every {@link MdpState} that a backlogged system can reach, and the transitions between them. A free worker
 * chooses what to run, which takes no time. When no worker is free, time passes until a copy may finish or a cancel
 * delay ends.
 */
public final class DecisionProcess {
    private static final int MAX_STATES = 1_000_000;
    /** Eleven workers have more than {@link #MAX_STATES} ways to share jobs before any time has passed. */
    private static final int MAX_WORKERS = 10;

    final MdpTransitions transitions;
    private final int workers;
    private final MdpState[] sorted;

    /**
     * Finds all the states that can be reached from an idle system.
     *
     * @param services each worker's service time, which must be discrete
     * @throws IllegalArgumentException if there are too many states
     */
    public DecisionProcess(List<Distribution> services, double jobSize, CancelSettings cancellation) {

        if (services.size() > MAX_WORKERS) {
            throw tooLarge(String.format(
                    Locale.ROOT, "%d workers alone give more than %,d states", services.size(), MAX_STATES));
        }
        workers = services.size();
        transitions = new MdpTransitions(services, jobSize, cancellation);
        sorted = explore();
    }

    int size() {
        return sorted.length;
    }

    MdpState state(int index) {
        return sorted[index];
    }

    /** Returns the index of a state of this process, from 0 to below {@link #size}. */
    public int indexOf(MdpState state) {
        return Arrays.binarySearch(sorted, state);
    }

    /**
     * Returns the state in which the workers share jobs as they do in the observed one and whose times are nearest to
     * it, taken worker by worker. Returns null if no state shares jobs in that way.
     */
    public @Nullable MdpState nearest(MdpState observed) {
        int from = 0;
        int to = sorted.length;
        for (int cell = 0; cell < 2 * observed.workers() && from < to; cell++) {
            long wanted = observed.cell(cell);
            if (cell >= observed.workers()) {
                int above = firstAtLeast(wanted, cell, from, to);
                long high = sorted[Math.min(above, to - 1)].cell(cell);
                long low = sorted[Math.max(above - 1, from)].cell(cell);
                wanted = Math.abs(high - wanted) <= Math.abs(wanted - low) ? high : low;
            }
            from = firstAtLeast(wanted, cell, from, to);
            to = firstAtLeast(wanted + 1, cell, from, to);
        }
        return from < to ? sorted[from] : null;
    }

    /** Returns the states that a free worker can choose: first the one with the next job, then one for each copy. */
    static List<MdpState> choices(MdpState state, int worker) {
        List<MdpState> choices = new ArrayList<>();
        choices.add(state.afterLaunch(worker, worker));
        for (int holder = 0; holder < state.workers(); holder++) {
            if (state.job(holder) == holder) {
                choices.add(state.afterLaunch(worker, holder));
            }
        }
        return choices;
    }

    private MdpState[] explore() {
        List<MdpState> found = new ArrayList<>(List.of(MdpState.allFree(workers)));
        Set<MdpState> seen = new HashSet<>(found);
        for (int index = 0; index < found.size(); index++) {
            for (MdpState next : successors(found.get(index))) {
                if (seen.add(next)) {
                    found.add(next);
                }
            }
            if (found.size() > MAX_STATES) {
                throw tooLarge(
                        String.format(Locale.ROOT, "the count reached %,d states with no end in sight", found.size()));
            }
        }
        return found.stream().sorted().toArray(MdpState[]::new);
    }

    /** Returns the states that can follow this one. Any of the free workers may be the first to choose. */
    private List<MdpState> successors(MdpState state) {
        List<MdpState> successors = new ArrayList<>();
        for (int worker = 0; worker < state.workers(); worker++) {
            if (state.job(worker) == MdpState.FREE) {
                successors.addAll(choices(state, worker));
            }
        }
        return successors.isEmpty()
                ? transitions.outcomes(state).stream()
                        .map(MdpTransitions.Transition::next)
                        .toList()
                : successors;
    }

    /** Returns the first index in the range whose state has at least this value in that cell, by binary search. */
    private int firstAtLeast(long value, int cell, int from, int to) {
        while (from < to) {
            int middle = (from + to) >>> 1;
            if (sorted[middle].cell(cell) < value) {
                from = middle + 1;
            } else {
                to = middle;
            }
        }
        return from;
    }

    private static IllegalArgumentException tooLarge(String count) {
        return new IllegalArgumentException(String.format(
                Locale.ROOT,
                "the decision process is too large: %s, and the limit is %,d. Use fewer workers, fewer service times on a coarser common grid, or maxrate",
                count,
                MAX_STATES));
    }
}
