package dev.hedgerow.core.collect;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import java.util.Arrays;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A priority queue of deadlines, each of which can be moved or withdrawn in logarithmic time. Equal deadlines fall due
 * in the order in which they were set, so that a simulation replays exactly. It is not thread-safe.
 */
public final class DeadlineHeap<T> {
    /** The handle by which an owner sets, moves and withdraws its deadline. It can be reused, in one heap at a time. */
    public static final class Entry<T> {
        private final T owner;
        private int index = ABSENT;
        private long order;

        public Entry(T owner) {
            this.owner = owner;
        }
    }

    private static final int ABSENT = -1;
    /** Four children a node halve the depth of a binary heap, and their times share a cache line. */
    private static final int ARITY = 4;

    private long[] dueNanos = new long[2];

    @SuppressWarnings("unchecked")
    private @Nullable Entry<T>[] entries = (Entry<T>[]) new Entry<?>[2];

    private int size;
    private long nextOrder;

    /** Returns the earliest deadline, or {@link Nanos#NEVER} if there is none. */
    public long nextNanos() {
        return size == 0 ? Nanos.NEVER : dueNanos[0];
    }

    /** Sets or moves a deadline. {@link Nanos#NEVER} withdraws it. */
    public void set(Entry<T> entry, long atNanos) {
        if (atNanos == Nanos.NEVER) {
            withdraw(entry);
        } else if (entry.index == ABSENT) {
            if (size == entries.length) {
                entries = Arrays.copyOf(entries, 2 * size);
                dueNanos = Arrays.copyOf(dueNanos, 2 * size);
            }
            entry.order = nextOrder++;
            sift(size++, entry, atNanos);
        } else if (dueNanos[entry.index] != atNanos) {
            entry.order = nextOrder++;
            sift(entry.index, entry, atNanos);
        }
    }

    /** Removes the entry's deadline. It does nothing if the entry is null or has none. */
    public void withdraw(@Nullable Entry<T> entry) {
        if (entry == null || entry.index == ABSENT) {
            return;
        }
        int hole = entry.index;
        entry.index = ABSENT;
        Entry<T> moved = at(--size);
        entries[size] = null;
        if (hole < size) {
            sift(hole, moved, dueNanos[size]);
        }
    }

    /** Withdraws the earliest deadline and returns its owner, if it is due. Otherwise it returns null. */
    public @Nullable T pollDue(long nowNanos) {
        if (size == 0 || dueNanos[0] > nowNanos) {
            return null;
        }
        Entry<T> due = at(0);
        withdraw(due);
        return due.owner;
    }

    /** Gives the action each owner that has a deadline, in no particular order. The action must not change the heap. */
    public void forEachOwner(Consumer<? super T> action) {
        for (int index = 0; index < size; index++) {
            action.accept(at(index).owner);
        }
    }

    /** Moves an empty position up or down to where the entry belongs, and puts the entry there. */
    private void sift(int hole, Entry<T> entry, long atNanos) {
        while (hole > 0 && !precedes((hole - 1) / ARITY, entry, atNanos)) {
            hole = moveInto(hole, (hole - 1) / ARITY);
        }
        for (int child = ARITY * hole + 1; child < size; child = ARITY * hole + 1) {
            int earliest = child;
            for (int other = child + 1; other < Math.min(child + ARITY, size); other++) {
                if (precedes(other, earliest)) {
                    earliest = other;
                }
            }
            if (!precedes(earliest, entry, atNanos)) {
                break;
            }
            hole = moveInto(hole, earliest);
        }
        put(hole, entry, atNanos);
    }

    private boolean precedes(int index, int other) {
        return dueNanos[index] == dueNanos[other]
                ? at(index).order < at(other).order
                : dueNanos[index] < dueNanos[other];
    }

    private boolean precedes(int index, Entry<T> entry, long atNanos) {
        return dueNanos[index] == atNanos ? at(index).order < entry.order : dueNanos[index] < atNanos;
    }

    /** Fills the empty position with the entry at {@code from}, and returns the position that is now empty. */
    private int moveInto(int hole, int from) {
        put(hole, at(from), dueNanos[from]);
        return from;
    }

    private void put(int index, Entry<T> entry, long atNanos) {
        entries[index] = entry;
        dueNanos[index] = atNanos;
        entry.index = index;
    }

    private Entry<T> at(int index) {
        return requireNonNull(entries[index]);
    }
}
