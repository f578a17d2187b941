package dev.hedgerow.lab.theory;

import dev.hedgerow.core.draw.Distribution;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * What a copy asks of one worker: its service time X, times the size Y that all copies of its job share. It keeps the
 * integrals that it has done, since a sweep asks for the same ones at every point.
 */
final class CopyWork {
    private static final double RARE_SIZE = 1e-10;
    private static final double MEETINGS = 10;
    private static final double MUCH = 0.05;

    private final Distribution service;
    private final Distribution size;
    private final SurvivalFunction time;
    private final Moments randomSize;
    private final TailShape tail;
    private final Map<List<Integer>, Moments> orderStatistics = new HashMap<>();
    private final Map<List<Number>, Boolean> hiding = new HashMap<>();

    CopyWork(Distribution service, Distribution size) {
        this.service = service;
        this.size = size;
        boolean sized = !TailShape.isConstant(size);
        time = SurvivalFunction.of(service).times(sized ? 1 : size.mean());
        randomSize = sized ? Moments.of(SurvivalFunction.of(size)) : new Moments(1, 1);
        tail = TailShape.of(service);
    }

    /** Whether all jobs are of one size, so that copies are independent draws from {@link #time}. */
    boolean isIndependent() {
        return TailShape.isConstant(size);
    }

    /** With a constant size worked in, and without a random one. */
    SurvivalFunction time() {
        return time;
    }

    Moments randomSize() {
        return randomSize;
    }

    TailShape tail() {
        return tail;
    }

    /** Whether the first of so many copies ends after an exponential time. */
    boolean isExponential() {
        return (tail == TailShape.EXPONENTIAL && isIndependent())
                || (TailShape.isConstant(service) && TailShape.of(size) == TailShape.EXPONENTIAL);
    }

    /** Whether much of the spread of Y·X(1:r) lies in values that so many jobs would hardly ever meet. */
    boolean hidesFrom(long jobs, int r) {
        double chance = Math.min(0.5, MEETINGS / (double) jobs);
        return hiding.computeIfAbsent(
                List.of(jobs, r),
                key -> Stream.of(time.kthOf(1, r), SurvivalFunction.of(size))
                        .anyMatch(part -> part.shareOfMeanSquareAbove(part.above(chance)) > MUCH));
    }

    /** At least the chance that one copy takes longer: it does only if its size is rare, or its service time long for the rest. */
    double chanceAbove(double nanos) {
        return isIndependent()
                ? time.at(nanos)
                : RARE_SIZE + time.at(nanos / SurvivalFunction.of(size).above(RARE_SIZE));
    }

    /** Of Y·X(k:r). */
    Moments kthOf(int k, int r) {
        return orderStatistics.computeIfAbsent(
                List.of(k, r), key -> Moments.of(time.kthOf(k, r)).times(randomSize));
    }

    Moments firstOf(int r) {
        return kthOf(1, r);
    }

    double meanNanos() {
        return firstOf(1).mean();
    }

    /** Of the first to finish, of one copy on each worker. */
    static Moments firstOf(List<CopyWork> workers) {
        Map<CopyWork, Integer> counts = new LinkedHashMap<>();
        workers.forEach(work -> counts.merge(work, 1, Integer::sum));
        CopyWork first = workers.get(0);
        if (counts.size() == 1) {
            return first.firstOf(workers.size());
        }
        SurvivalFunction least = counts.entrySet().stream()
                .map(kind -> kind.getKey().time.kthOf(1, kind.getValue()))
                .reduce(SurvivalFunction::min)
                .orElseThrow();
        return Moments.of(least).times(first.randomSize);
    }

    /** Equal workers get the same instance. */
    static final class Cache {
        private final Map<List<Distribution>, CopyWork> known = new HashMap<>();

        CopyWork of(Distribution service, Distribution size) {
            return known.computeIfAbsent(List.of(service, size), key -> new CopyWork(service, size));
        }
    }
}
