package dev.hedgerow.core.policy.auto;

import java.util.HashMap;
import java.util.Map;

/** Counts workers by their slots, so that their room is known without a scan when the limit on it changes. */
final class CapacityTotals {
    private final Map<Integer, Integer> workersBySlots = new HashMap<>();
    private int limit;
    private long room;
    private int workers;

    CapacityTotals(int limit) {
        this.limit = limit;
    }

    int workers() {
        return workers;
    }

    /** Their slots, with no more than the limit for each. */
    long room() {
        return room;
    }

    /** Whether the limit keeps any slot out of the room. */
    boolean isLimited() {
        return workersBySlots.keySet().stream().anyMatch(slots -> slots > limit);
    }

    /** One worker's slots have changed. A worker with none is not counted. */
    void change(int fromSlots, int toSlots) {
        if (fromSlots != toSlots) {
            count(fromSlots, -1);
            count(toSlots, 1);
        }
    }

    void setLimit(int newLimit) {
        limit = newLimit;
        room = 0;
        workersBySlots.forEach((slots, count) -> room += (long) count * Math.min(slots, limit));
    }

    private void count(int slots, int change) {
        if (slots > 0) {
            workersBySlots.merge(slots, change, (a, b) -> a + b == 0 ? null : a + b);
            workers += change;
            room += (long) change * Math.min(slots, limit);
        }
    }
}
