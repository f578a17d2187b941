package dev.hedgerow.core.policy;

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
 * Every {@link MdpState} that a backlogged system can reach, and the ways between them. Where a worker is free it
 * chooses, which takes no time. Where none is, time passes until a copy may finish or a cancel delay ends.
 */
final class DecisionProcess {
    static final int MAX_STATES = 1_000_000;
    /** Eleven workers have more than {@link #MAX_STATES} ways to share jobs before any time has passed. */
    private static final int MAX_WORKERS = 10;

    final MdpTransitions progression;
    private final int workers;
    private final MdpState[] sorted;

    DecisionProcess(List<Distribution> services, double size, CancelSettings cancellation) {

        if (services.size() > MAX_WORKERS) {
            throw tooLarge(String.format(
                    Locale.ROOT, "%d workers alone give more than %,d states", services.size(), MAX_STATES));
        }
        workers = services.size();
        progression = new MdpTransitions(services, size, cancellation);
        sorted = explore();
    }

    int size() {
        return sorted.length;
    }

    MdpState situation(int index) {
        return sorted[index];
    }

    int indexOf(MdpState situation) {
        return Arrays.binarySearch(sorted, situation);
    }

    /** The state of the same shape whose times are nearest, worker by worker, or null if no state has that shape. */
    @Nullable
    MdpState nearest(MdpState observed) {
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

    /** What a free worker can do: the next job first, then a copy of each running one. */
    static List<MdpState> choices(MdpState situation, int worker) {
        List<MdpState> choices = new ArrayList<>();
        choices.add(situation.start(worker, worker));
        for (int holder = 0; holder < situation.workers(); holder++) {
            if (situation.job(holder) == holder) {
                choices.add(situation.start(worker, holder));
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

    /** Any free worker may be the one to choose first. */
    private List<MdpState> successors(MdpState situation) {
        List<MdpState> successors = new ArrayList<>();
        for (int worker = 0; worker < situation.workers(); worker++) {
            if (situation.job(worker) == MdpState.FREE) {
                successors.addAll(choices(situation, worker));
            }
        }
        return successors.isEmpty()
                ? progression.chances(situation).stream()
                        .map(MdpTransitions.Chance::next)
                        .toList()
                : successors;
    }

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
