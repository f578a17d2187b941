package dev.hedgerow.dispatcher.pool;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.dispatcher.transport.SharedHealth;
import dev.hedgerow.dispatcher.transport.SharedSlots;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;

/**
 * Numbers a pool's workers, so that each has the same number on every event loop although the loops add and remove it at different
 * moments. A new worker takes the lowest number that no loop uses. Any thread may call it.
 */
final class SharedWorkers {
    /** One worker, with what the loops share of it if it is a backend. */
    static final class Entry {
        final int number;
        final SharedSlots slots = new SharedSlots();
        final SharedHealth health = new SharedHealth();
        private final String place;
        private int users;
        private boolean listed = true;

        private Entry(int number, String place) {
            this.number = number;
            this.place = place;
        }
    }

    private final BitSet usedNumbers = new BitSet();
    /** The workers that no loop has removed yet, by where they are. */
    private final Map<String, List<Entry>> listedByPlace = new HashMap<>();

    /**
     * Returns the entry that another loop has made for this worker, or else a new one.
     *
     * @param isFree says whether the calling loop has no worker of a number
     */
    synchronized Entry acquire(WorkerEndpoint endpoint, IntPredicate isFree) {
        String place = endpoint.address() + endpoint.shownPath();
        List<Entry> there = listedByPlace.computeIfAbsent(place, key -> new ArrayList<>());
        Entry entry = there.stream()
                .filter(each -> isFree.test(each.number))
                .findFirst()
                .orElse(null);
        if (entry == null) {
            entry = new Entry(usedNumbers.nextClearBit(1), place);
            usedNumbers.set(entry.number);
            there.add(entry);
        }
        entry.users++;
        return entry;
    }

    /** Notes that the worker has been removed, so that one which is added in its place is another. */
    synchronized void unlist(Entry entry) {
        if (entry.listed) {
            entry.listed = false;
            List<Entry> there = requireNonNull(listedByPlace.get(entry.place));
            there.remove(entry);
            if (there.isEmpty()) {
                listedByPlace.remove(entry.place);
            }
        }
    }

    /** Ends one loop's use of the entry. Its number is free after the last. */
    synchronized void release(Entry entry) {
        if (--entry.users == 0) {
            unlist(entry);
            usedNumbers.clear(entry.number);
        }
    }
}
