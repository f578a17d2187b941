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

/** Works out the policy settings that theory recommends: how many copies to keep, and how to group workers. */
public final class TheoryAdvice {
    /** Up to so many unequal workers, every grouping is tried. With more, groups are merged while that helps. */
    private static final int MAX_WORKERS_TO_TRY_ALL = 8;

    /**
     * A choice must be better by this factor to win. Exponential service makes all groupings equal, and rounding must
     * not decide between them.
     */
    private static final double TIE_FACTOR = 1 + 1e-6;

    private static final int SIMPLIFIED_VALUES = 2000;

    private TheoryAdvice() {}

    /**
     * Recommends a {@code fork} policy by Definition 8 of Joshi, Soljanin and Wornell: launch all the copies allowed,
     * and keep the number whose estimated latency is least within the cost limit. It is empty if no number is within
     * the limit and keeps up with the rate.
     */
    public static Optional<ForkPolicy> forkAndKeep(
            Distribution service, int workers, int maxCopies, int need, double ratePerSecond, double costLimitNanos) {
        return forkAndKeep(
                SurvivalFunction.of(service),
                workers,
                maxCopies,
                need,
                ratePerSecond / Nanos.PER_SECOND,
                costLimitNanos);
    }

    /**
     * Returns the groups of at most {@code maxCopies} workers, numbered from 1, with which {@code upfront} carries the
     * most.
     */
    public static List<List<Integer>> bestGroups(List<Distribution> services, long cancelDelayNanos, int maxCopies) {
        CopyWork.Cache cache = new CopyWork.Cache();
        return bestGroupsOf(
                services.stream()
                        .map(service -> cache.of(service, new Distribution.Constant(1)))
                        .toList(),
                cancelDelayNanos,
                maxCopies);
    }

    static Optional<ForkPolicy> forkAndKeep(
            SurvivalFunction service, int workers, int maxCopies, int need, double jobsPerNano, double costLimitNanos) {
        SurvivalFunction time = service.simplified(SIMPLIFIED_VALUES, false);
        int copies = Math.min(maxCopies, workers);
        Optional<ForkPolicy> best = Optional.empty();
        double bestNanos = Double.POSITIVE_INFINITY;
        for (int keep = need; keep <= copies; keep++) {
            Moments done = Moments.of(time.kthOf(need, keep));
            double latencyNanos = done.mean() + done.waitNanos(jobsPerNano * keep / workers);
            if (keep * done.mean() <= costLimitNanos && latencyNanos * TIE_FACTOR < bestNanos) {
                best = Optional.of(
                        new ForkPolicy(copies, keep, need, Placement.RANDOM, List.of(), QueueDiscipline.FIFO));
                bestNanos = latencyNanos;
            }
        }
        return best;
    }

    static List<List<Integer>> bestGroupsOf(List<CopyWork> workers, long delayNanos, int maxCopies) {
        Map<List<CopyWork>, Double> rates = new HashMap<>();
        ToDoubleFunction<List<Integer>> rate = group -> group.size() > maxCopies
                ? 0
                : rates.computeIfAbsent(
                        group.stream().map(number -> workers.get(number - 1)).toList(),
                        members -> jobsPerNano(members, delayNanos));
        List<Integer> all = IntStream.rangeClosed(1, workers.size()).boxed().toList();
        if (workers.stream().distinct().count() == 1) {
            return equalGroups(all, maxCopies, rate);
        }
        return all.size() <= MAX_WORKERS_TO_TRY_ALL ? tryAll(all, rate) : mergeGreedily(all, rate);
    }

    /** Returns the rate at which one group serves jobs. A group of one cancels nothing, so it pays no cancel delay. */
    static double jobsPerNano(List<CopyWork> group, long delayNanos) {
        return 1 / (CopyWork.firstOf(group).mean() + (group.size() > 1 ? delayNanos : 0));
    }

    /** Groups equal workers, as a knapsack problem: the best for n workers is one group, plus the best for the rest. */
    private static List<List<Integer>> equalGroups(
            List<Integer> all, int maxCopies, ToDoubleFunction<List<Integer>> rate) {
        double[] rates = IntStream.rangeClosed(1, Math.min(maxCopies, all.size()))
                .mapToDouble(size -> rate.applyAsDouble(all.subList(0, size)))
                .toArray();
        double[] best = new double[all.size() + 1];
        int[] sizes = new int[all.size() + 1];
        for (int count = 1; count <= all.size(); count++) {
            for (int size = 1; size <= Math.min(count, rates.length); size++) {
                double total = rates[size - 1] + best[count - size];
                if (size == 1 || total > best[count] + (TIE_FACTOR - 1) * rates[size - 1]) {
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

    /**
     * Finds the best grouping by trying each set of partners for the first worker, with the best grouping of the rest.
     */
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
            if (best.isEmpty() || total(groups, rate) > TIE_FACTOR * total(best, rate)) {
                best = groups;
            }
        }
        return best;
    }

    /** Starts from groups of one, and keeps merging the pair that gains the most until no pair gains. */
    private static List<List<Integer>> mergeGreedily(List<Integer> workers, ToDoubleFunction<List<Integer>> rate) {
        List<List<Integer>> groups =
                new ArrayList<>(workers.stream().map(List::of).toList());
        while (true) {
            List<List<Integer>> bestPair = List.of();
            double bestGain = 0;
            for (int one = 0; one < groups.size(); one++) {
                for (int other = 0; other < one; other++) {
                    List<List<Integer>> pair = List.of(groups.get(other), groups.get(one));
                    double gain = rate.applyAsDouble(union(pair)) - TIE_FACTOR * total(pair, rate);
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
