package dev.hedgerow.core;

import dev.hedgerow.core.schedule.Worker;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Works out a key's order of workers as docs/guides/keys.md states it, with none of the scheduler's shortcuts. */
public final class ExpectedOrder {
    private ExpectedOrder() {}

    /** Returns the key's first regular workers, as many as it has replicas, and then the backups. */
    public static List<Worker> of(JobKey key, int replicas, List<Worker> listed) {
        List<Worker> sorted = listed.stream()
                .sorted(Comparator.comparingDouble(worker -> score(key, worker)))
                .toList();
        return Stream.concat(
                        sorted.stream()
                                .filter(worker -> !worker.traits().backup())
                                .limit(replicas),
                        sorted.stream().filter(worker -> worker.traits().backup()))
                .toList();
    }

    private static double score(JobKey key, Worker worker) {
        long bits = mix(key.hash() ^ mix(JobKey.of(worker.name()).hash())) >>> 12;
        return -StrictMath.log((bits + 0.5) / (1L << 52)) / worker.traits().weight();
    }

    private static long mix(long z) {
        z = (z ^ (z >>> 30)) * 0xbf58476d1ce4e5b9L;
        z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
        return z ^ (z >>> 31);
    }
}
