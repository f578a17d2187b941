package dev.hedgerow.core.policy;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.collect.SortedTiers;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import java.util.BitSet;
import java.util.Comparator;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the workers that have a free slot in the order in which they get work: the lowest {@linkplain Worker#weightedLoad load}
 * first, then the earliest {@linkplain Worker#turn turn}, then the longest idle, then the lowest number. Its owner must call {@link #update} whenever a worker changes.
 */
public final class FreeSlotIndex {
    private static final Comparator<WorkerEntry> WITHIN_TIER = (one, other) -> {
        if (one.turn != other.turn) {
            return Double.compare(one.turn, other.turn);
        }
        return one.sinceNanos != other.sinceNanos
                ? Long.compare(one.sinceNanos, other.sinceNanos)
                : Integer.compare(one.worker.number(), other.worker.number());
    };
    private static final Comparator<WorkerEntry> FIRST_TO_GET_WORK =
            Comparator.<WorkerEntry>comparingDouble(entry -> entry.load).thenComparing(WITHIN_TIER);

    private final ToIntFunction<Worker> usableSlots;
    /** The free workers, grouped by their load. No group is empty. */
    private final SortedTiers<WorkerEntry> tiers = new SortedTiers<>();

    private final PerWorker<WorkerEntry> entries = new PerWorker<>(WorkerEntry::new);
    private final BitSet numbers = new BitSet();
    private int freeWorkers;
    /**
     * The number of the worker that changed last and may be out of place in the tiers, or 0. It is moved only when the order is needed,
     * since a worker often gains and loses a copy before that.
     */
    private int unsortedNumber;

    /** Creates an index that uses at most {@code slotLimit} of each worker's slots. */
    FreeSlotIndex(int slotLimit) {
        this(worker -> Math.min(worker.slots(), slotLimit));
    }

    /** Creates an index in which a ready worker is free while it has fewer copies than {@code usableSlots} gives it. */
    public FreeSlotIndex(ToIntFunction<Worker> usableSlots) {
        this.usableSlots = usableSlots;
    }

    public boolean isEmpty() {
        return freeWorkers == 0;
    }

    /** Whether any free worker is no backup. */
    public boolean hasRegular() {
        Worker worker = first();
        while (worker != null && worker.traits().backup()) {
            worker = after(worker);
        }
        return worker != null;
    }

    /** Returns a new set of the free workers' numbers. */
    public BitSet numbers() {
        return (BitSet) numbers.clone();
    }

    boolean contains(Worker worker) {
        if (!worker.isReady()) {
            return false;
        }
        int usable = usableSlots.applyAsInt(worker);
        return worker.copyCount() < usable && (worker.hasFreeSlot() || usable > worker.slots());
    }

    @Nullable
    Worker first() {
        placeUnsorted();
        return workerOf(tiers.first());
    }

    /** Returns the free worker that comes after this one, which must itself be free, or null if it is the last. */
    @Nullable
    Worker after(Worker worker) {
        placeUnsorted();
        WorkerEntry entry = entries.of(worker);
        WorkerEntry next = entry.next();
        return next != null ? next.worker : workerOf(tiers.firstAbove(entry.load));
    }

    /** Returns the first free worker that may take a copy of the job, or null if there is none. */
    public @Nullable Worker firstFor(Job job) {
        return job.hasAffinity() ? firstReplicaOf(job, null) : firstAccepted(job, first());
    }

    /** Returns the next free worker that may take a copy of the job, or null. The given one must itself be free. */
    public @Nullable Worker nextFor(Job job, Worker worker) {
        return job.hasAffinity() ? firstReplicaOf(job, entries.of(worker)) : firstAccepted(job, after(worker));
    }

    /** Returns the first free worker that is among these numbers and passes the test, or null. It changes the set. */
    @Nullable
    Worker firstAmong(BitSet among, Predicate<Worker> test) {
        among.and(numbers);
        WorkerEntry best = null;
        for (int number = among.nextSetBit(0); number >= 0; number = among.nextSetBit(number + 1)) {
            WorkerEntry entry = entries.find(number);
            if (entry != null && goesBefore(entry, best) && test.test(entry.worker)) {
                best = entry;
            }
        }
        return best == null ? null : best.worker;
    }

    /** Returns when the worker last gained or lost a copy. */
    long sinceNanos(Worker worker) {
        return entries.of(worker).sinceNanos;
    }

    /** Adds, moves or removes the worker to match its present state. */
    public void update(Worker worker, long nowNanos) {
        WorkerEntry entry = entries.of(worker);
        boolean isFree = contains(worker);
        if ((isFree || entry.isFree) && unsortedNumber != worker.number()) {
            placeUnsorted();
            unsortedNumber = worker.number();
        }
        // Joining does not count, so that workers start out in order of number however they raced to connect.
        if (entry.copies != worker.copyCount()) {
            entry.copies = worker.copyCount();
            entry.sinceNanos = nowNanos;
        }
        if (isFree) {
            entry.load = worker.weightedLoad();
            entry.turn = worker.turn();
        }
        if (isFree != entry.isFree) {
            entry.isFree = isFree;
            numbers.flip(worker.number());
            freeWorkers += isFree ? 1 : -1;
        }
    }

    /** Moves the worker that changed last to its place in the tiers. */
    private void placeUnsorted() {
        WorkerEntry entry = unsortedNumber == 0 ? null : entries.find(unsortedNumber);
        if (entry == null) {
            return;
        }
        unsortedNumber = 0;
        if (entry.tier != null && (!entry.isFree || entry.tierLoad != entry.load)) {
            entry.unlink();
            if (entry.tier.isEmpty()) {
                tiers.remove(entry.tierLoad);
            }
            entry.tier = null;
        }
        if (entry.isFree) {
            if (entry.tier == null) {
                entry.tier = tiers.listOf(entry.load);
                entry.tierLoad = entry.load;
            }
            entry.tier.addInOrder(entry, WITHIN_TIER);
        }
    }

    private @Nullable Worker firstAccepted(Job job, @Nullable Worker from) {
        Worker worker = from;
        while (worker != null && !job.accepts(worker)) {
            worker = after(worker);
        }
        return worker;
    }

    /**
     * Returns the job's first free replica, after the given one if any. It compares only the job's own replicas, since most
     * free workers of a large pool are of no use to it.
     */
    private @Nullable Worker firstReplicaOf(Job job, @Nullable WorkerEntry after) {
        WorkerEntry best = null;
        for (int number : job.candidateNumbers()) {
            WorkerEntry entry = entries.find(number);
            if (entry != null
                    && entry.isFree
                    && goesBefore(entry, best)
                    && (after == null || goesBefore(after, entry))
                    && job.accepts(entry.worker)) {
                best = entry;
            }
        }
        return best == null ? null : best.worker;
    }

    private static boolean goesBefore(WorkerEntry entry, @Nullable WorkerEntry other) {
        return other == null || FIRST_TO_GET_WORK.compare(entry, other) < 0;
    }

    private static @Nullable Worker workerOf(@Nullable WorkerEntry entry) {
        return entry == null ? null : entry.worker;
    }

    private static final class WorkerEntry extends IntrusiveList.Node<WorkerEntry> {
        final Worker worker;

        @Nullable
        IntrusiveList<WorkerEntry> tier;

        /** The load under which the tier is listed. */
        double tierLoad;

        boolean isFree;
        int copies;
        double load;
        double turn;
        long sinceNanos;

        WorkerEntry(Worker worker) {
            this.worker = worker;
        }
    }
}
