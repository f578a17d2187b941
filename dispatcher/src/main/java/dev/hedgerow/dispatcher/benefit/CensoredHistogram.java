package dev.hedgerow.dispatcher.benefit;

import dev.hedgerow.core.Nanos;
import java.util.Arrays;

/**
 * Counts latencies, of which some are only known to be at least so long. It is accurate to 2% from 32 µs to an hour. Unlike an
 * HdrHistogram it can take a lower bound back, for when the true time becomes known.
 */
final class CensoredHistogram {
    /** The bucket of a rank whose latency has no known limit. */
    static final int UNBOUNDED = Integer.MAX_VALUE / 2;

    /** The narrowest buckets are 2 to the power of this many nanoseconds wide. */
    private static final int UNIT_BITS = 10;
    /** Each doubling of the latency has 2 to the power of this many buckets. */
    private static final int PRECISION_BITS = 5;

    private static final long MAX_NANOS = 3600 * Nanos.PER_SECOND;
    private static final int BUCKETS = bucketOf(MAX_NANOS) + 1;

    private final int[] exact = new int[BUCKETS];
    private final int[] lowerBounds = new int[BUCKETS];
    private long count;

    /** Returns the latency in the middle of the bucket. */
    static long nanosOf(int bucket) {
        int shift = Math.max(0, (bucket >> PRECISION_BITS) - 1);
        long lowest = bucket - ((long) shift << PRECISION_BITS);
        return (2 * lowest + 1) << (shift + UNIT_BITS - 1);
    }

    void add(long nanos, boolean isLowerBound) {
        (isLowerBound || nanos > MAX_NANOS ? lowerBounds : exact)[bucketOf(nanos)]++;
        count++;
    }

    /** Takes back a lower bound that was added. */
    void removeLowerBound(long nanos) {
        lowerBounds[bucketOf(nanos)]--;
        count--;
    }

    void addAll(CensoredHistogram other) {
        for (int bucket = 0; bucket < BUCKETS; bucket++) {
            exact[bucket] += other.exact[bucket];
            lowerBounds[bucket] += other.lowerBounds[bucket];
        }
        count += other.count;
    }

    void clear() {
        Arrays.fill(exact, 0);
        Arrays.fill(lowerBounds, 0);
        count = 0;
    }

    long count() {
        return count;
    }

    /** Returns the lowest bucket that the latency of this rank can be in. Ranks run from 1, which is the fastest. */
    int lowestBucketOf(long rank) {
        return bucketOfRank(rank, true);
    }

    /** Returns the highest bucket that it can be in, which it is in if no job that has a lower bound would ever have ended. */
    int highestBucketOf(long rank) {
        return bucketOfRank(rank, false);
    }

    private int bucketOfRank(long rank, boolean countsLowerBounds) {
        long seen = 0;
        for (int bucket = 0; bucket < BUCKETS; bucket++) {
            seen += exact[bucket] + (countsLowerBounds ? lowerBounds[bucket] : 0L);
            if (seen >= rank) {
                return bucket;
            }
        }
        return UNBOUNDED;
    }

    private static int bucketOf(long nanos) {
        long units = Math.min(Math.max(0, nanos), MAX_NANOS) >> UNIT_BITS;
        int shift = Math.max(0, Long.SIZE - 1 - Long.numberOfLeadingZeros(units) - PRECISION_BITS);
        return (shift << PRECISION_BITS) + (int) (units >> shift);
    }
}
