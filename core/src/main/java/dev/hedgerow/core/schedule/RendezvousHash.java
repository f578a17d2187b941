package dev.hedgerow.core.schedule;

import dev.hedgerow.core.JobKey;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Predicate;

/**
 * Puts workers in order for a key, by weighted rendezvous hashing. Each pair of a key and a worker's name is hashed to a
 * uniform u, and workers come in rising order of −ln(u) / weight. That is exponential with the weight as its rate, so a worker is
 * first for its share of the keys. No worker's score depends on another's, so removing one moves only its own keys.
 *
 * <p>Dispatchers of different releases must agree on the order, so the arithmetic must never change.
 */
final class RendezvousHash {
    private record Scored(double score, Worker worker) {}

    private static final Comparator<Scored> BEST_FIRST = Comparator.comparingDouble(Scored::score)
            .thenComparing(scored -> scored.worker.name())
            .thenComparingInt(scored -> scored.worker.number());

    private final List<Worker> workers;
    private final long[] nameHashes;
    private final double[] weights;

    RendezvousHash(List<Worker> workers) {
        this.workers = workers;
        nameHashes = workers.stream()
                .mapToLong(worker -> mix(JobKey.of(worker.name()).hash()))
                .toArray();
        weights =
                workers.stream().mapToDouble(worker -> worker.traits().weight()).toArray();
    }

    List<Worker> workers() {
        return workers;
    }

    int size() {
        return workers.size();
    }

    RendezvousHash filter(Predicate<Worker> test) {
        return new RendezvousHash(workers.stream().filter(test).toList());
    }

    /** Returns a new list of the key's first workers, in order. */
    List<Worker> first(int count, JobKey key) {
        PriorityQueue<Scored> best = new PriorityQueue<>(BEST_FIRST.reversed());
        double worstScore = Double.POSITIVE_INFINITY;
        for (int index = 0; index < nameHashes.length; index++) {
            double uniform = ((mix(key.hash() ^ nameHashes[index]) >>> 12) + 0.5) * 0x1p-52;
            // Since 1 − u is at most −ln(u), this rules out most workers of a large pool without a logarithm.
            if (1 - uniform > worstScore * weights[index]) {
                continue;
            }
            best.add(new Scored(-StrictMath.log(uniform) / weights[index], workers.get(index)));
            if (best.size() > count) {
                best.remove();
                worstScore = best.element().score;
            }
        }
        List<Worker> first = new ArrayList<>(best.size());
        while (!best.isEmpty()) {
            first.add(best.remove().worker);
        }
        Collections.reverse(first);
        return first;
    }

    /** The finalizer of SplitMix64. */
    private static long mix(long value) {
        long mixed = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
        mixed = (mixed ^ (mixed >>> 27)) * 0x94d049bb133111ebL;
        return mixed ^ (mixed >>> 31);
    }
}
