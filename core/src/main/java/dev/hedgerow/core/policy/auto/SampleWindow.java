package dev.hedgerow.core.policy.auto;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The ages at which the latest first copies ended. */
final class SampleWindow {
    private static final int FEWEST = 32;
    private static final int ESTIMATES_PER_WINDOW = 8;

    private final long[] samples;
    private long seen;
    private long nextEstimate = FEWEST;

    SampleWindow(int size) {
        samples = new long[size];
    }

    /** Gives a new estimate now and then, often at first. */
    @Nullable
    KaplanMeier add(long ageNanos, boolean answered) {
        samples[(int) (seen++ % samples.length)] = KaplanMeier.sample(ageNanos, answered);
        if (seen < nextEstimate) {
            return null;
        }
        nextEstimate = seen + Math.min(seen / 2, samples.length / ESTIMATES_PER_WINDOW);
        long[] sorted = Arrays.copyOf(samples, (int) Math.min(seen, samples.length));
        Arrays.sort(sorted);
        return new KaplanMeier(sorted);
    }
}
