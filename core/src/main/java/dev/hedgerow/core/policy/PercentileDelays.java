package dev.hedgerow.core.policy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.stats.KaplanMeier;
import dev.hedgerow.core.stats.SampleWindow;
import dev.hedgerow.core.stats.SlowWorkerDetector;
import java.util.Arrays;
import java.util.List;

/**
 * Turns hedge delays that are given as percentiles, such as {@code p95}, into times. It learns them from the latency of
 * one route's recent copies, from launch to answer, with a {@link KaplanMeier} estimate that counts cancelled copies
 * too.
 */
final class PercentileDelays {
    private static final int MIN_WINDOW = 1000;
    private static final int MIN_FIRST_SAMPLES = 20;
    private static final int ESTIMATES_PER_WINDOW = 10;

    private final List<HedgeDelay> delays;
    private final long[] learnedNanos;
    private final SampleWindow window;
    private final SlowWorkerDetector slowWorkers = new SlowWorkerDetector(SlowWorkerDetector.Thresholds.LOST_COPIES);

    PercentileDelays(List<HedgeDelay> delays) {
        this.delays = delays;
        learnedNanos = new long[delays.size()];
        Arrays.fill(learnedNanos, Nanos.NEVER);
        // The window is to hold ten copies above the highest percentile, and the first estimate two.
        double tailShare =
                1 - delays.stream().mapToDouble(PercentileDelays::share).max().orElse(0);
        long firstSamples = (long) Math.max(MIN_FIRST_SAMPLES, 2 / tailShare);
        window = new SampleWindow(
                (int) Math.max(MIN_WINDOW, 10 / tailShare),
                new SampleWindow.Schedule(firstSamples, ESTIMATES_PER_WINDOW, ESTIMATES_PER_WINDOW, 0),
                KaplanMeier.RiskSet.OBSERVED);
    }

    /**
     * Returns the learned time of the delay at this index, or {@link Nanos#NEVER} until enough copies have been seen.
     */
    long delayNanos(int index) {
        return learnedNanos[index];
    }

    /**
     * Learns from a copy that has just ended. One that has failed or is still being sent says nothing about latency. The
     * copies of a slow worker are left out too, so that one frozen worker does not raise the delay for all.
     */
    void observe(Copy copy, long nowNanos) {
        if (copy.fate() == Copy.Fate.FAILED || copy.job().isUploading()) {
            return;
        }
        int worker = copy.worker().number();
        boolean answered = copy.fate() != Copy.Fate.CANCELLED;
        slowWorkers.observe(worker, answered ? 1 : 0, 1);
        if (slowWorkers.isSlow(worker)) {
            return;
        }
        KaplanMeier estimate = window.add(nowNanos - copy.awaitedSinceNanos(), answered, nowNanos);
        if (estimate != null) {
            Arrays.setAll(learnedNanos, index -> estimate.upperQuantileNanos(share(delays.get(index))));
        }
    }

    private static double share(HedgeDelay delay) {
        return delay instanceof HedgeDelay.Percentile percentile ? percentile.share() : 0;
    }
}
