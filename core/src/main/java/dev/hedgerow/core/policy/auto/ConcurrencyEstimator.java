package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.queue.Slots;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Learns a worker's <em>room</em>: how many copies it really runs at once. A server may accept a thousand and have four
 * cores, and then the fifth copy is slower than the fourth. There is one estimate for all workers.
 *
 * <p>It sorts copies into buckets by how many others they found on their worker, and keeps a {@link HazardRatio} for
 * each bucket. The room ends at the first bucket that is clearly slower than those below it. Until one is found the
 * room grows a bucket at a time, ahead of the evidence. After that only jobs that had to go past the room can show that
 * there is more.
 */
final class ConcurrencyEstimator {
    /** The fewest other copies in each bucket. Each bucket starts about a quarter above the one before. */
    private static final int[] BUCKET_STARTS = IntStream.iterate(
                    0,
                    otherCopies -> otherCopies <= Slots.MAX_COUNT,
                    otherCopies -> otherCopies + Math.max(1, otherCopies / 4))
            .toArray();

    private static final int COPIES_PER_REVIEW = 64;
    /** The share of the evidence that is kept at each review, so that the estimate follows a change. */
    private static final double KEPT_PER_REVIEW = 31.0 / 32;
    /** The expected answers that a bucket must hold before the room may grow on its account. */
    private static final double ENOUGH_EVIDENCE = 24;

    /**
     * A bucket must fall short of those below it by this many standard errors to end the room. They are many, because the test is
     * repeated for ever and one false alarm cuts the room.
     */
    private static final double STANDARD_ERRORS = 4;

    private final HazardRatio[] buckets =
            Stream.generate(HazardRatio::new).limit(BUCKET_STARTS.length).toArray(HazardRatio[]::new);
    private int room = 1;
    private boolean foundLimit;
    private int observed;
    /** The buckets from this one on have never had a copy. */
    private int usedBuckets;

    /** The number of copies that a worker can hold without slowing any. */
    int room() {
        return room;
    }

    /** Whether a number of copies has ever been found that slows a worker down. */
    boolean hasFoundLimit() {
        return foundLimit;
    }

    /** Whether a copy that finds so many others on its worker is known to be slowed by them. */
    boolean isSlowedBy(int otherCopies) {
        return foundLimit && otherCopies >= room;
    }

    /** Records a copy's actual and expected answers up to the median age, and returns whether the room has changed. */
    boolean observe(int otherCopies, double answers, double expected) {
        int bucket = 0;
        while (bucket + 1 < BUCKET_STARTS.length && BUCKET_STARTS[bucket + 1] <= otherCopies) {
            bucket++;
        }
        buckets[bucket].add(answers, expected);
        usedBuckets = Math.max(usedBuckets, bucket + 1);
        int before = room;
        if (++observed % COPIES_PER_REVIEW == 0) {
            review();
            for (int each = 0; each < usedBuckets; each++) {
                buckets[each].decay(KEPT_PER_REVIEW);
            }
        }
        return room != before;
    }

    /** Sets the room anew from the buckets, lowest first. */
    private void review() {
        HazardRatio below = new HazardRatio();
        int provenRoom = room;
        for (int bucket = 0; bucket < Math.min(usedBuckets, BUCKET_STARTS.length - 2); bucket++) {
            HazardRatio hazard = buckets[bucket];
            if (isSlower(hazard, below, STANDARD_ERRORS)) {
                room = Math.min(provenRoom, BUCKET_STARTS[bucket]);
                foundLimit = true;
                return;
            }
            if (hazard.expected() >= ENOUGH_EVIDENCE && !isSlower(hazard, below, 0)) {
                provenRoom = Math.max(provenRoom, BUCKET_STARTS[bucket + (foundLimit ? 1 : 2)]);
            }
            below.add(hazard.answers(), hazard.expected());
        }
        room = provenRoom;
    }

    /**
     * Whether a bucket's copies answer clearly more slowly than those below it, by a binomial test: were the two alike, they
     * would share the answers in proportion to those expected of each.
     */
    private static boolean isSlower(HazardRatio hazard, HazardRatio below, double standardErrors) {
        double answers = hazard.answers() + below.answers();
        double share = hazard.expected() / (hazard.expected() + below.expected());
        return LatencyModel.CLEAR_FACTOR * hazard.ratio() < below.ratio()
                && answers * share - hazard.answers() > standardErrors * Math.sqrt(answers * share * (1 - share));
    }
}
