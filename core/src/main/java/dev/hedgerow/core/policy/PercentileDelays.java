package dev.hedgerow.core.policy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Copy;
import java.util.Arrays;
import java.util.List;

/**
 * Learns percentile delays from recent copies' latency, launch to answer.
 *
 * <p>A cancelled copy shows only that its latency was above its age. Leaving those out would drag the tail down with
 * every hedge that works, so this is a Kaplan–Meier estimate: S(t) = Π over answers up to t of (1 − 1/copies at risk).
 */
final class PercentileDelays {
    private static final int LEAST_WINDOW = 1000;
    /** A worker that loses this many copies in a row is taken as sick, and not heard until it answers again. */
    private static final int SICK_STREAK = 12;

    private final List<HedgeDelay> delays;
    private final long[] learnedNanos;
    /** Twice the age, plus one if the copy was cancelled: so sorted, answers come before cancels of the same age. */
    private final long[] window;

    private int[] streaks = new int[0];
    private long observed;
    private long nextEstimate;

    PercentileDelays(List<HedgeDelay> delays) {
        double highestShare =
                delays.stream().mapToDouble(PercentileDelays::share).max().orElse(0);
        this.delays = delays;
        learnedNanos = new long[delays.size()];
        Arrays.fill(learnedNanos, Nanos.NEVER);
        window = new long[(int) Math.max(LEAST_WINDOW, 10 / (1 - highestShare))];
        nextEstimate = (long) Math.max(20, 2 / (1 - highestShare));
    }

    /** {@link Nanos#NEVER} until there are enough copies to tell. */
    long delayNanos(int index) {
        return learnedNanos[index];
    }

    void observe(Copy copy, long nowNanos) {
        if (copy.fate() == Copy.Fate.FAILED) {
            return;
        }
        int worker = copy.worker().number();
        if (worker >= streaks.length) {
            streaks = Arrays.copyOf(streaks, 2 * worker);
        }
        boolean cancelled = copy.fate() == Copy.Fate.CANCELLED;
        streaks[worker] = cancelled ? Math.min(streaks[worker] + 1, SICK_STREAK) : 0;
        if (streaks[worker] == SICK_STREAK) {
            return;
        }
        window[(int) (observed++ % window.length)] = 2 * (nowNanos - copy.launchNanos()) + (cancelled ? 1 : 0);
        if (observed >= nextEstimate) {
            int count = (int) Math.min(observed, window.length);
            nextEstimate = observed + count / 10;
            long[] sorted = Arrays.copyOf(window, count);
            Arrays.sort(sorted);
            Arrays.setAll(learnedNanos, index -> percentileNanos(sorted, share(delays.get(index))));
        }
    }

    /** Where cancels hide the percentile, the longest age seen is the best there is, and hedging later reveals more. */
    private static long percentileNanos(long[] sorted, double share) {
        double survival = 1;
        for (int index = 0; index < sorted.length; index++) {
            if (sorted[index] % 2 == 0) {
                survival *= 1 - 1.0 / (sorted.length - index);
                if (survival <= 1 - share + 1e-12) {
                    return sorted[index] / 2;
                }
            }
        }
        return sorted[sorted.length - 1] / 2;
    }

    private static double share(HedgeDelay delay) {
        return delay instanceof HedgeDelay.Percentile percentile ? percentile.share() : 0;
    }
}
