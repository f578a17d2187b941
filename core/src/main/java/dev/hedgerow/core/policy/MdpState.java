package dev.hedgerow.core.policy;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A state of the {@link DecisionProcess}: what each worker does, and for how long it has done it. Workers count from 0
 * here, and a job is named after the lowest worker that holds it.
 */
final class MdpState implements Comparable<MdpState> {
    static final int FREE = -1;
    /** Waiting out the cancel delay. Its time is what remains. */
    static final int COOLING = -2;
    /** The age of a copy that may yet turn out to take no time. */
    static final long FRESH = -1;

    /** All the jobs and then all the times, so that situations of one shape sort together. */
    private final long[] cells;

    private MdpState(long[] cells) {
        this.cells = cells;
    }

    static MdpState allFree(int workers) {
        long[] cells = new long[2 * workers];
        Arrays.fill(cells, 0, workers, FREE);
        return new MdpState(cells);
    }

    int workers() {
        return cells.length / 2;
    }

    int job(int worker) {
        return (int) cells[worker];
    }

    long nanos(int worker) {
        return cells[workers() + worker];
    }

    long cell(int index) {
        return cells[index];
    }

    int count(int job) {
        int count = 0;
        for (int worker = 0; worker < workers(); worker++) {
            count += job(worker) == job ? 1 : 0;
        }
        return count;
    }

    /** The age of the oldest running copy. */
    long oldestNanos() {
        return IntStream.range(0, workers())
                .filter(worker -> job(worker) >= 0)
                .mapToLong(this::nanos)
                .reduce(0, Math::max);
    }

    /** Only while it is being made. */
    void set(int worker, int job, long nanos) {
        cells[worker] = job;
        cells[workers() + worker] = nanos;
    }

    /** After a free worker starts a copy of {@code job}. Its own index stands for a new job. */
    MdpState start(int worker, int job) {
        MdpState next = new MdpState(cells.clone());
        next.set(worker, job, FRESH);
        for (int other = 0; other < workers(); other++) {
            if (next.job(other) == job) {
                next.cells[other] = Math.min(job, worker);
            }
        }
        return next;
    }

    @Override
    public int compareTo(MdpState other) {
        return Arrays.compare(cells, other.cells);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof MdpState that && Arrays.equals(cells, that.cells);
    }

    @Override
    public int hashCode() {
        // Times are multiples of one another, and a small multiplier would make many collide.
        long hash = 0;
        for (long cell : cells) {
            hash = (hash + cell) * 0x9e3779b97f4a7c15L;
        }
        return Long.hashCode(hash);
    }
}
