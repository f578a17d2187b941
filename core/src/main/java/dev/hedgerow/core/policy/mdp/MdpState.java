package dev.hedgerow.core.policy.mdp;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A state of the {@link DecisionProcess}, which says what each worker is doing and for how long it has done so. Workers
 * count from 0 here, and a job is known by the index of the lowest worker that holds it.
 */
public final class MdpState implements Comparable<MdpState> {
    /** The {@link #job} of a worker that is about to choose. */
    public static final int FREE = -1;
    /**
     * The {@link #job} of a worker that is waiting out the cancel delay. Its {@link #nanos} are the time that remains.
     */
    public static final int IN_CANCEL_DELAY = -2;
    /** The {@link #nanos} of a copy that has just been launched, and may yet turn out to take no time. */
    public static final long FRESH = -1;

    /** Each worker's job and then each worker's time, so that states which share jobs in the same way sort together. */
    private final long[] cells;

    private MdpState(long[] cells) {
        this.cells = cells;
    }

    public static MdpState allFree(int workers) {
        long[] cells = new long[2 * workers];
        Arrays.fill(cells, 0, workers, FREE);
        return new MdpState(cells);
    }

    public int workers() {
        return cells.length / 2;
    }

    /** Returns the job that the worker runs, or {@link #FREE} or {@link #IN_CANCEL_DELAY}. */
    public int job(int worker) {
        return (int) cells[worker];
    }

    /** Returns the age of the worker's copy, or what remains of its cancel delay. */
    public long nanos(int worker) {
        return cells[workers() + worker];
    }

    /** Returns one of the values by which states are sorted: all the jobs come first, and then all the times. */
    long cell(int index) {
        return cells[index];
    }

    /** Returns how many workers have this {@link #job}. */
    int count(int job) {
        int count = 0;
        for (int worker = 0; worker < workers(); worker++) {
            count += job(worker) == job ? 1 : 0;
        }
        return count;
    }

    /** Returns the age of the oldest running copy, or 0 if none runs. */
    public long oldestNanos() {
        return IntStream.range(0, workers())
                .filter(worker -> job(worker) >= 0)
                .mapToLong(this::nanos)
                .reduce(0, Math::max);
    }

    /** Sets what one worker is doing. Call it only while building a state, because states are used as keys. */
    public void set(int worker, int job, long nanos) {
        cells[worker] = job;
        cells[workers() + worker] = nanos;
    }

    /** Returns the state after a free worker starts a copy of {@code job}. Its own index stands for a new job. */
    public MdpState afterLaunch(int worker, int job) {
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
