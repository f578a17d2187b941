package dev.hedgerow.core.policy.auto;

import java.util.HashMap;
import java.util.Map;

/**
 * Adds up the <em>room</em> of a set of workers: each one's slots, up to a limit that they share. It counts workers by
 * their number of slots, so that a change of the limit needs no scan of the workers.
 */
final class CapacityTotals {
    private final Map<Integer, Integer> workersBySlots = new HashMap<>();
    /** The slots of the workers that stand for many servers, to which the limit does not apply. */
    private long unlimitedSlots;

    private int limit;
    private long room;
    private int workers;

    CapacityTotals(int limit) {
        this.limit = limit;
    }

    int workers() {
        return workers;
    }

    /** The sum of the workers' slots, counting no more than the limit for each single server. */
    long room() {
        return room + unlimitedSlots;
    }

    /** Whether any worker has more slots than the limit. */
    boolean isLimited() {
        return workersBySlots.keySet().stream().anyMatch(slots -> slots > limit);
    }

    /** Records that one worker's number of slots has changed. A worker with none is not counted. */
    void change(int fromSlots, int toSlots) {
        if (fromSlots != toSlots) {
            count(fromSlots, -1);
            count(toSlots, 1);
        }
    }

    /** The same for a worker that stands for many servers. */
    void changeUnlimited(int fromSlots, int toSlots) {
        unlimitedSlots += toSlots - fromSlots;
        workers += Integer.signum(toSlots) - Integer.signum(fromSlots);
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
