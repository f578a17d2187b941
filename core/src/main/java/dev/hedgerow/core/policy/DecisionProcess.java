package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.schedule.Cancellation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Every {@link Situation} that a backlogged system can reach, and the ways between them. Where a worker is free it
 * chooses, which takes no time. Where none is, time passes until a copy may finish or a cancel delay ends.
 */
final class DecisionProcess {
    static final int MAX_STATES = 1_000_000;
    /** Eleven workers have more than {@link #MAX_STATES} ways to share jobs before any time has passed. */
    private static final int MAX_WORKERS = 10;

    /** One thing that may happen while all workers are busy. */
    record Chance(double probability, int jobsDone, Situation next) {}

    /** For each worker and each of its service times, the chance of finishing then, having lasted so long. */
    private final List<NavigableMap<Long, Double>> hazards;

    private final Cancellation cancellation;
    private final Situation[] sorted;

    DecisionProcess(List<Distribution> services, double size, Cancellation cancellation) {
        this.cancellation = cancellation;
        if (services.size() > MAX_WORKERS) {
            throw tooLarge(String.format(
                    Locale.ROOT, "%d workers alone give more than %,d states", services.size(), MAX_STATES));
        }
        hazards = services.stream().map(service -> hazards(service, size)).toList();
        sorted = explore();
    }

    int size() {
        return sorted.length;
    }

    Situation situation(int index) {
        return sorted[index];
    }

    int indexOf(Situation situation) {
        return Arrays.binarySearch(sorted, situation);
    }

    /** The state of the same shape whose times are nearest, worker by worker, or null if no state has that shape. */
    @Nullable
    Situation nearest(Situation observed) {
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
    static List<Situation> choices(Situation situation, int worker) {
        List<Situation> choices = new ArrayList<>();
        choices.add(situation.start(worker, worker));
        for (int holder = 0; holder < situation.workers(); holder++) {
            if (situation.job(holder) == holder) {
                choices.add(situation.start(worker, holder));
            }
        }
        return choices;
    }

    /** How long nothing can happen while all workers are busy. */
    long stepNanos(Situation busy) {
        long step = Nanos.NEVER;
        for (int worker = 0; worker < busy.workers(); worker++) {
            step = Math.min(step, untilEventNanos(busy, worker));
        }
        return step;
    }

    /** What can happen after {@link #stepNanos}: each copy that is at one of its service times finishes or goes on. */
    List<Chance> chances(Situation busy) {
        long stepNanos = stepNanos(busy);
        double[] finishing = new double[busy.workers()];
        int candidates = 0;
        for (int worker = 0; worker < busy.workers(); worker++) {
            if (busy.job(worker) >= 0 && untilEventNanos(busy, worker) == stepNanos) {
                finishing[worker] = nextEnd(busy, worker).getValue();
                candidates |= 1 << worker;
            }
        }
        List<Chance> chances = new ArrayList<>();
        int finished = candidates;
        do {
            double probability = 1;
            for (int worker = 0; worker < busy.workers(); worker++) {
                probability *= has(finished, worker) ? finishing[worker] : 1 - finishing[worker];
            }
            if (probability > 0) {
                chances.add(after(busy, stepNanos, finished, probability));
            }
            finished = (finished - 1) & candidates;
        } while (finished != candidates);
        return chances;
    }

    private Chance after(Situation busy, long stepNanos, int finished, double probability) {
        int doneJobs = 0;
        for (int worker = 0; worker < busy.workers(); worker++) {
            doneJobs |= has(finished, worker) ? 1 << busy.job(worker) : 0;
        }
        Situation next = Situation.allFree(busy.workers());
        for (int worker = 0; worker < busy.workers(); worker++) {
            int job = busy.job(worker);
            long coolingNanos = 0;
            if (job == Situation.COOLING) {
                coolingNanos = busy.nanos(worker) - stepNanos;
            } else if (!has(doneJobs, job)) {
                next.set(worker, job, Math.max(0, busy.nanos(worker)) + stepNanos);
            } else if (!has(finished, worker)
                    || (cancellation.paidBy() == Cancellation.PaidBy.ALL && busy.count(job) > 1)) {
                coolingNanos = cancellation.delayNanos();
            }
            if (coolingNanos > 0) {
                next.set(worker, Situation.COOLING, coolingNanos);
            }
        }
        return new Chance(probability, Integer.bitCount(doneJobs), next);
    }

    private long untilEventNanos(Situation busy, int worker) {
        return busy.job(worker) == Situation.COOLING
                ? busy.nanos(worker)
                : nextEnd(busy, worker).getKey() - Math.max(0, busy.nanos(worker));
    }

    private Map.Entry<Long, Double> nextEnd(Situation busy, int worker) {
        return requireNonNull(hazards.get(worker).higherEntry(busy.nanos(worker)));
    }

    private Situation[] explore() {
        List<Situation> found = new ArrayList<>(List.of(Situation.allFree(hazards.size())));
        Set<Situation> seen = new HashSet<>(found);
        for (int index = 0; index < found.size(); index++) {
            for (Situation next : successors(found.get(index))) {
                if (seen.add(next)) {
                    found.add(next);
                }
            }
            if (found.size() > MAX_STATES) {
                throw tooLarge(
                        String.format(Locale.ROOT, "the count reached %,d states with no end in sight", found.size()));
            }
        }
        return found.stream().sorted().toArray(Situation[]::new);
    }

    /** Any free worker may be the one to choose first. */
    private List<Situation> successors(Situation situation) {
        List<Situation> successors = new ArrayList<>();
        for (int worker = 0; worker < situation.workers(); worker++) {
            if (situation.job(worker) == Situation.FREE) {
                successors.addAll(choices(situation, worker));
            }
        }
        return successors.isEmpty()
                ? chances(situation).stream().map(Chance::next).toList()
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

    private static NavigableMap<Long, Double> hazards(Distribution service, double size) {
        NavigableMap<Long, Double> hazards = new TreeMap<>();
        double reached = 1;
        for (double atom : service.atoms().sorted().distinct().toArray()) {
            double survival = service.survival(atom);
            hazards.merge(Nanos.round(atom * size), 1 - survival / reached, (a, b) -> 1 - (1 - a) * (1 - b));
            reached = survival;
        }
        // Whatever the rounding, a copy ends at its longest time.
        hazards.put(hazards.lastKey(), 1.0);
        return hazards;
    }

    private static boolean has(int bits, int index) {
        return (bits & (1 << index)) != 0;
    }

    private static IllegalArgumentException tooLarge(String count) {
        return new IllegalArgumentException(String.format(
                Locale.ROOT,
                "the decision process is too large: %s, and the limit is %,d. Use fewer workers, fewer service times on a coarser common grid, or maxrate",
                count,
                MAX_STATES));
    }
}
