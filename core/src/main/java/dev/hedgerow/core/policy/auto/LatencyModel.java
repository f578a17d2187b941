package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.stats.KaplanMeier;
import dev.hedgerow.core.stats.SampleWindow;
import org.jspecify.annotations.Nullable;

/**
 * Learns how long the first copies of one kind of job take. Later copies belong to slow jobs, which need not be like the
 * others. There is a curve for each {@link WorkerCondition}, so that neither one sick worker nor the wait inside a crowded
 * one passes for a tail of all.
 */
final class LatencyModel {
    private static final int WINDOW = 2048;
    /** The windows for slow and for crowded workers are shorter, because those get few jobs. */
    private static final int SHORT_WINDOW = 256;

    /** Estimates first after 32 copies, then each time that they have grown by half, and at least 8 times a window. Past 10,000 copies a second, estimates come no more often. */
    private static final SampleWindow.Schedule SCHEDULE = new SampleWindow.Schedule(32, 2, 8, 100_000);

    /** A copy is late once it is clearly older than this quantile. */
    private static final double LATE_QUANTILE = 0.9;

    private static final int OVERDUE_MEDIANS = 3;
    /**
     * Two times or rates differ clearly if they do so by this factor. Without such a margin, a server that is a little slower than its
     * peers would always be late where times barely vary.
     */
    static final double CLEAR_FACTOR = 1.25;

    /** Where times barely vary, one that is within this share of the median counts as the median. */
    private static final double JITTER_SHARE = 0.1;

    /** Times barely vary if fewer than this share are further above the median than that. */
    private static final double MOST_BEYOND_JITTER = 0.25;

    /** The latest copies on workers in one condition, and the curve that was last made of them. */
    private static final class History {
        private final int windowSize;
        private @Nullable SampleWindow window;
        private @Nullable KaplanMeier curve;

        History(int windowSize) {
            this.windowSize = windowSize;
        }

        SampleWindow window() {
            if (window == null) {
                window = new SampleWindow(windowSize, SCHEDULE, KaplanMeier.RiskSet.OBSERVED_PLUS_ONE);
            }
            return window;
        }
    }

    private final History onUsual = new History(WINDOW);
    private final History onCrowded = new History(SHORT_WINDOW);
    private final History onSlow = new History(SHORT_WINDOW);

    private long medianNanos;
    private long jitterNanos;
    private long lateNanos = Nanos.NEVER;

    /** Whether enough copies on usual workers have been seen for a first curve. */
    boolean isKnown() {
        return lateNanos != Nanos.NEVER;
    }

    /** Returns the curve for workers in this condition. The usual one stands in until there is one, and is itself null at first. */
    @Nullable
    KaplanMeier curve(WorkerCondition condition) {
        KaplanMeier own = history(condition).curve;
        return own != null ? own : onUsual.curve;
    }

    /** The median time of a first copy on a usual worker, or 0 until it is known. */
    long medianNanos() {
        return medianNanos;
    }

    /**
     * Returns the age, or the median if only jitter tells the two apart. Copies that take the same time to within microseconds would
     * otherwise be ranked by those microseconds, and a worker would seem crowded by its second copy.
     */
    long withoutJitter(long ageNanos) {
        return Math.abs(ageNanos - medianNanos) <= jitterNanos ? medianNanos : ageNanos;
    }

    /** The age from which a copy is late, or {@link Nanos#NEVER} until that is known. */
    long lateNanos() {
        return lateNanos;
    }

    /** The age from which a copy is late or has taken a few medians. Unlike {@link #lateNanos}, a burst of slow copies hardly moves it. */
    long overdueNanos() {
        return isKnown() ? Math.min(lateNanos, OVERDUE_MEDIANS * medianNanos) : Nanos.NEVER;
    }

    /** Returns the share of jobs on usual workers that would get this old without an extra copy. */
    double shareReaching(long ageNanos) {
        KaplanMeier usual = onUsual.curve;
        return usual == null || ageNanos == Nanos.NEVER ? 0 : usual.survivalAt(ageNanos);
    }

    /** Returns the answers to be expected of a first copy on a usual worker that is watched up to this age. */
    double expectedAnswers(long ageNanos) {
        KaplanMeier usual = onUsual.curve;
        return usual == null ? 0 : usual.expectedAnswers(ageNanos);
    }

    /** Learns from the end of a first copy, and returns whether that has led to a new curve. */
    boolean firstCopyEnded(long ageNanos, boolean answered, WorkerCondition condition, long nowNanos) {
        History history = history(condition);
        KaplanMeier estimate = history.window().add(ageNanos, answered, nowNanos);
        if (estimate == null) {
            return false;
        }
        history.curve = estimate;
        if (condition == WorkerCondition.USUAL) {
            medianNanos = estimate.lowerQuantileNanos(0.5);
            long nearNanos = Nanos.round(JITTER_SHARE * medianNanos);
            jitterNanos = estimate.survivalAt(medianNanos + nearNanos) < MOST_BEYOND_JITTER ? nearNanos : 0;
            lateNanos = Nanos.round(CLEAR_FACTOR * lateQuantileNanos(estimate));
        }
        return true;
    }

    /** Returns the late quantile from below, unless so many times are equal that most copies would be older than that. */
    private static long lateQuantileNanos(KaplanMeier curve) {
        long lowerNanos = curve.lowerQuantileNanos(LATE_QUANTILE);
        return curve.survivalAt(lowerNanos) > 0.5 ? curve.upperQuantileNanos(LATE_QUANTILE) : lowerNanos;
    }

    private History history(WorkerCondition condition) {
        if (condition == WorkerCondition.USUAL) {
            return onUsual;
        }
        return condition == WorkerCondition.SLOW ? onSlow : onCrowded;
    }
}
