package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.queue.Slots;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Learns how many copies a worker really runs at once. A server may accept a thousand and have four cores, and then the
 * fifth copy is slower than the fourth.
 *
 * <p>It keeps the {@link HazardRatio} of copies by how many others they found on their worker. The room ends at the first
 * level that is clearly slower than those below it. Until one is found the room grows a level at a time, ahead of the
 * evidence. After that only jobs that had to go past it can show that there is more.
 */
final class ConcurrencyEstimator {
    /** The fewest other copies of each level. */
    private static final int[] LEVELS = IntStream.iterate(
                    0, others -> others <= Slots.MAX_COUNT, others -> others + Math.max(1, others / 4))
            .toArray();

    private static final int COPIES_PER_REVIEW = 64;
    private static final double MEMORY = 31.0 / 32;
    /** In expected answers. */
    private static final double ENOUGH_EVIDENCE = 24;

    private static final double SLOWER = 0.85;
    private static final double STANDARD_ERRORS = 3;

    private final HazardRatio[] paces =
            Stream.generate(HazardRatio::new).limit(LEVELS.length).toArray(HazardRatio[]::new);
    private int room = 1;
    private boolean foundLimit;
    private int copies;

    /** The copies that a worker can hold without slowing any. */
    int room() {
        return room;
    }

    boolean hasFoundLimit() {
        return foundLimit;
    }

    /** Whether a copy that finds so many others on its worker is known to be slowed by them. */
    boolean slows(int others) {
        return foundLimit && others >= room;
    }

    /** Takes a copy's early answers, actual and expected, and says whether the room has changed. */
    boolean observe(int others, double answers, double expected) {
        int found = Arrays.binarySearch(LEVELS, others);
        paces[found >= 0 ? found : -found - 2].add(answers, expected);
        int before = room;
        if (++copies % COPIES_PER_REVIEW == 0) {
            review();
            for (HazardRatio pace : paces) {
                pace.fade(MEMORY);
            }
        }
        return room != before;
    }

    private void review() {
        HazardRatio below = new HazardRatio();
        int proven = room;
        for (int level = 0; level + 2 < LEVELS.length; level++) {
            HazardRatio pace = paces[level];
            if (isSlower(pace, below, STANDARD_ERRORS)) {
                room = Math.min(proven, LEVELS[level]);
                foundLimit = true;
                return;
            }
            if (pace.expected() >= ENOUGH_EVIDENCE && !isSlower(pace, below, 0)) {
                proven = Math.max(proven, LEVELS[level + (foundLimit ? 1 : 2)]);
            }
            below.add(pace.answers(), pace.expected());
        }
        room = proven;
    }

    /** Were the two alike, the answers would be shared in proportion to those expected. */
    private static boolean isSlower(HazardRatio pace, HazardRatio below, double standardErrors) {
        double answers = pace.answers() + below.answers();
        double share = pace.expected() / (pace.expected() + below.expected());
        return pace.ratio() < SLOWER * below.ratio()
                && answers * share - pace.answers() > standardErrors * Math.sqrt(answers * share * (1 - share));
    }
}
