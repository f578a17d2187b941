package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import org.jspecify.annotations.Nullable;

/** What has been learned of one route: how long its copies take, and whether a slow job's second copy is any quicker. */
final class Tail {
    private static final int WINDOW = 2048;
    /** Slow workers get few jobs. */
    private static final int SLOW_WINDOW = 256;

    /** The share of the evidence on freshness that outlives an estimate. */
    private static final double MEMORY = 7.0 / 8;

    // Evidence on freshness, in expected answers. Below the first, trials gather more; the second keeps it nimble.
    private static final double LITTLE_EVIDENCE = 10;
    private static final double MOST_EVIDENCE = 128;

    /** A change in freshness that does not wait for the next estimate. */
    private static final double SURPRISE = 0.15;

    private static final double FRESH_ENOUGH = 0.5;
    /** A slow worker still makes a useful rival if it takes at most so many times as long. */
    private static final double RIVAL_FACTOR = 3;

    private final Window usualTimes = new Window(WINDOW);
    private final Window slowTimes = new Window(SLOW_WINDOW);
    private final Pace secondCopies = new Pace();

    private @Nullable Survival usual;
    private @Nullable Survival slow;
    private @Nullable Tradeoff onUsual;
    private @Nullable Tradeoff onSlow;
    private long medianNanos;
    private long slowMedianNanos;
    private long patienceNanos;
    private double plannedFreshness;

    /** For a job that a slow worker holds, or any other. Null until enough copies have been seen. */
    @Nullable
    Tradeoff tradeoff(boolean onSlowWorker) {
        return onSlowWorker ? onSlow : onUsual;
    }

    long medianNanos() {
        return medianNanos;
    }

    /** An extra copy that has run this long is no better than the one it was to rescue. */
    long patienceNanos() {
        return patienceNanos;
    }

    /** The hazard of a slow job's later copies, as a share of that of a first copy. */
    double freshness() {
        return Math.min(1, secondCopies.ratio());
    }

    boolean isSlowEverywhere() {
        return freshness() < FRESH_ENOUGH;
    }

    boolean needsTrials() {
        return secondCopies.expected() < LITTLE_EVIDENCE;
    }

    boolean slowWorkersCanWin() {
        return slowMedianNanos <= RIVAL_FACTOR * medianNanos;
    }

    /** The share of jobs that get this old without a copy. */
    double shareReaching(long ageNanos) {
        return usual == null || ageNanos == Nanos.NEVER ? 0 : usual.at(ageNanos);
    }

    double expectedAnswers(long ageNanos) {
        return usual == null ? 0 : usual.expectedAnswers(ageNanos);
    }

    /** Only first copies count here: later ones belong to slow jobs, which need not be like the others. */
    void firstCopyEnded(long ageNanos, boolean answered, boolean onSlowWorker, double cancelNanos) {
        Survival estimate = (onSlowWorker ? slowTimes : usualTimes).add(ageNanos, answered);
        if (estimate == null) {
            return;
        }
        if (onSlowWorker) {
            slow = estimate;
            slowMedianNanos = estimate.quantileNanos(0.5);
        } else {
            usual = estimate;
            medianNanos = estimate.quantileNanos(0.5);
            patienceNanos = 4 * estimate.quantileNanos(0.9);
            secondCopies.fade(MEMORY);
        }
        plan(cancelNanos);
    }

    /** Copies that start together win equally often whether or not they differ, so only a late one tells. */
    void laterCopyEnded(long lagNanos, long ageNanos, boolean answered, double cancelNanos) {
        if (lagNanos >= medianNanos) {
            secondCopies.add(answered ? 1 : 0, expectedAnswers(ageNanos));
            secondCopies.fade(Math.min(1, MOST_EVIDENCE / secondCopies.expected()));
            if (Math.abs(freshness() - plannedFreshness) > SURPRISE) {
                plan(cancelNanos);
            }
        }
    }

    private void plan(double cancelNanos) {
        if (usual != null) {
            plannedFreshness = freshness();
            onUsual = new Tradeoff(usual, usual, plannedFreshness, cancelNanos);
            onSlow = slow == null ? onUsual : new Tradeoff(slow, usual, plannedFreshness, cancelNanos);
        }
    }
}
