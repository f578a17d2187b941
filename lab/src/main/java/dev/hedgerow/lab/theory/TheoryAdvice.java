package dev.hedgerow.lab.theory;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.schedule.QueueDiscipline;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** The settings that theory recommends. */
public final class TheoryAdvice {
    /** Up to here every way to group unequal workers is tried. Beyond, groups are merged while that helps. */
    private static final int MAX_WORKERS_TO_TRY_ALL = 8;

    /** Exponential service makes every grouping equal, and rounding must not decide. */
    private static final double TIE = 1 + 1e-6;

    private static final int VALUES = 2000;

    private TheoryAdvice() {}

    /**
     * Definition 8 of Joshi, Soljanin and Wornell: all the copies allowed, and keep the number whose estimated latency
     * is least within the cost limit. Empty if no number is within it and keeps up with the rate.
     */
    public static Optional<ForkPolicy> forkAndKeep(
            Distribution service, int workers, int mostCopies, int need, double ratePerSecond, double costLimitNanos) {
        return forkAndKeep(
                SurvivalFunction.of(service),
                workers,
                mostCopies,
                need,
                ratePerSecond / Nanos.PER_SECOND,
                costLimitNanos);
    }

    /** The groups of at most {@code mostCopies} workers, numbered from 1, with which {@code upfront} carries the most. */
    public static List<List<Integer>> bestGroups(List<Distribution> services, long cancelDelayNanos, int mostCopies) {
        CopyWork.Cache cache = new CopyWork.Cache();
        return bestGroupsOf(
                services.stream()
                        .map(service -> cache.of(service, new Distribution.Constant(1)))
                        .toList(),
                cancelDelayNanos,
                mostCopies);
    }

    static Optional<ForkPolicy> forkAndKeep(
            SurvivalFunction service,
            int workers,
            int mostCopies,
            int need,
            double jobsPerNano,
            double costLimitNanos) {
        SurvivalFunction time = service.simplified(VALUES, false);
        int copies = Math.min(mostCopies, workers);
        Optional<ForkPolicy> best = Optional.empty();
        double bestNanos = Double.POSITIVE_INFINITY;
        for (int keep = need; keep <= copies; keep++) {
            Moments done = Moments.of(time.kthOf(need, keep));
            double latencyNanos = done.mean() + done.waitNanos(jobsPerNano * keep / workers);
            if (keep * done.mean() <= costLimitNanos && latencyNanos * TIE < bestNanos) {
                best = Optional.of(
                        new ForkPolicy(copies, keep, need, Placement.RANDOM, List.of(), QueueDiscipline.FIFO));
                bestNanos = latencyNanos;
            }
        }
        return best;
    }

    static List<List<Integer>> bestGroupsOf(List<CopyWork> workers, long delayNanos, int mostCopies) {
        Map<List<CopyWork>, Double> rates = new HashMap<>();
        ToDoubleFunction<List<Integer>> rate = group -> group.size() > mostCopies
                ? 0
                : rates.computeIfAbsent(
                        group.stream().map(number -> workers.get(number - 1)).toList(),
                        members -> jobsPerNano(members, delayNanos));
        List<Integer> all = IntStream.rangeClosed(1, workers.size()).boxed().toList();
        if (workers.stream().distinct().count() == 1) {
            return equalGroups(all, mostCopies, rate);
        }
        return all.size() <= MAX_WORKERS_TO_TRY_ALL ? tryAll(all, rate) : merge(all, rate);
    }

    /** A group of one cancels nothing, so it pays no Δ. */
    static double jobsPerNano(List<CopyWork> group, long delayNanos) {
        return 1 / (CopyWork.firstOf(group).mean() + (group.size() > 1 ? delayNanos : 0));
    }

    /** The sizes are a knapsack: the best for n workers is a group, and the best for the rest. */
    private static List<List<Integer>> equalGroups(
            List<Integer> all, int mostCopies, ToDoubleFunction<List<Integer>> rate) {
        double[] rates = IntStream.rangeClosed(1, Math.min(mostCopies, all.size()))
                .mapToDouble(size -> rate.applyAsDouble(all.subList(0, size)))
                .toArray();
        double[] best = new double[all.size() + 1];
        int[] sizes = new int[all.size() + 1];
        for (int count = 1; count <= all.size(); count++) {
            for (int size = 1; size <= Math.min(count, rates.length); size++) {
                double total = rates[size - 1] + best[count - size];
                if (size == 1 || total > best[count] + (TIE - 1) * rates[size - 1]) {
                    best[count] = total;
                    sizes[count] = size;
                }
            }
        }
        List<List<Integer>> groups = new ArrayList<>();
        for (int from = 0;
                from < all.size();
                from += groups.get(groups.size() - 1).size()) {
            groups.add(all.subList(from, from + sizes[all.size() - from]));
        }
        return groups;
    }

    /** Each set of partners for the first worker, with the best for those left over. */
    private static List<List<Integer>> tryAll(List<Integer> workers, ToDoubleFunction<List<Integer>> rate) {
        List<List<Integer>> best = List.of();
        for (int members = 1; members < 1 << workers.size(); members += 2) {
            int bits = members;
            List<Integer> group = IntStream.range(0, workers.size())
                    .filter(index -> (bits >> index & 1) == 1)
                    .mapToObj(workers::get)
                    .toList();
            List<List<Integer>> groups = new ArrayList<>(List.of(group));
            groups.addAll(tryAll(
                    workers.stream().filter(worker -> !group.contains(worker)).toList(), rate));
            if (best.isEmpty() || total(groups, rate) > TIE * total(best, rate)) {
                best = groups;
            }
        }
        return best;
    }

    private static List<List<Integer>> merge(List<Integer> workers, ToDoubleFunction<List<Integer>> rate) {
        List<List<Integer>> groups =
                new ArrayList<>(workers.stream().map(List::of).toList());
        while (true) {
            List<List<Integer>> bestPair = List.of();
            double bestGain = 0;
            for (int one = 0; one < groups.size(); one++) {
                for (int other = 0; other < one; other++) {
                    List<List<Integer>> pair = List.of(groups.get(other), groups.get(one));
                    double gain = rate.applyAsDouble(union(pair)) - TIE * total(pair, rate);
                    if (gain > bestGain) {
                        bestPair = pair;
                        bestGain = gain;
                    }
                }
            }
            if (bestPair.isEmpty()) {
                return groups;
            }
            groups.set(groups.indexOf(bestPair.get(0)), union(bestPair));
            groups.remove(bestPair.get(1));
        }
    }

    private static List<Integer> union(List<List<Integer>> groups) {
        return groups.stream().flatMap(List::stream).sorted().toList();
    }

    private static double total(List<List<Integer>> groups, ToDoubleFunction<List<Integer>> rate) {
        return groups.stream().mapToDouble(rate).sum();
    }
}
