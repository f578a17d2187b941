package dev.hedgerow.core.queue;

/**
 * How many copies a worker takes at once, and how many of those really run at once.
 *
 * @param count the copies that may hold a slot, and so count as started
 * @param cores how many of those make progress; the others wait inside the worker, where a dispatcher cannot see it
 */
public record Slots(int count, int cores) {
    public static final int MAX_COUNT = 100_000;

    public Slots {
        if (cores < 1 || cores > count || count > MAX_COUNT) {
            throw new IllegalArgumentException(
                    "a worker needs 1 to " + MAX_COUNT + " slots, and no more cores than slots");
        }
    }

    /** Creates slots that each have a core. */
    public Slots(int count) {
        this(count, count);
    }
}
