package dev.hedgerow.core.result;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Measures the slot time that an average job asks of each worker, and from that the rate of jobs that would fill the
 * busiest worker.
 *
 * <p>Where copies wait in the workers' queues, a backlog drifts towards the slowest worker only slowly. Until it is all
 * there the others keep answering, so a saturated run shows a throughput that cannot last. The limit that this class
 * finds shows from the start.
 */
public final class WorkerDemand implements SchedulerListener {
    /** The margin on a limit is wide, since the least of many workers' limits is low by chance alone. */
    private static final double MARGIN_STANDARD_ERRORS = 5;

    private static final int MIN_COPIES = 10;

    /**
     * The most jobs a second that one worker can keep up with.
     *
     * @param perSecond the estimate of that rate
     * @param surelyBelowPerSecond a rate that the true limit is surely below, allowing for chance
     */
    public record Limit(int worker, double perSecond, double surelyBelowPerSecond) {
        /** Whether a saturated run answered faster than this worker can keep up with. */
        public boolean isExceededBy(RunRecorder run) {
            return run.throughputPerSecond()
                    .filter(rate -> rate.value() > surelyBelowPerSecond)
                    .isPresent();
        }

        /** Returns the warning to show for a run that exceeded this limit. */
        public String warning() {
            return String.format(
                    Locale.ROOT,
                    "this throughput cannot last: worker %d keeps up with only about %.1f jobs/s, which is the capacity. The backlog had not settled; raise load.warmup",
                    worker,
                    perSecond);
        }
    }

    private final int[] slots;
    private final long[] launched;
    private final long[] served;
    private final double[] heldNanos;
    private final double[] heldSquares;

    /** Takes the number of slots of each worker, in the order of the workers' numbers. */
    public WorkerDemand(int... slots) {
        this.slots = slots.clone();
        launched = new long[slots.length];
        served = new long[slots.length];
        heldNanos = new double[slots.length];
        heldSquares = new double[slots.length];
    }

    @Override
    public void copyLaunched(Copy copy) {
        launched(copy.worker().number());
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        served(copy.worker().number(), release.heldNanos());
    }

    /** Records that a copy was launched on the worker of this number. */
    public void launched(int worker) {
        launched[worker - 1]++;
    }

    /** Records how long a copy held its slot, perhaps not at all. Its job must have run its course. */
    public void served(int worker, long nanos) {
        served[worker - 1]++;
        heldNanos[worker - 1] += (double) nanos;
        heldSquares[worker - 1] += (double) nanos * (double) nanos;
    }

    /**
     * Returns the lowest of the workers' limits, given how many jobs the launches were for. It is empty until some
     * worker has served enough copies.
     */
    public Optional<Limit> lowest(long jobs) {
        return IntStream.range(0, slots.length)
                .filter(index -> served[index] >= MIN_COPIES && heldNanos[index] > 0)
                .mapToObj(index -> limit(index, jobs))
                .min(Comparator.comparingDouble(Limit::perSecond));
    }

    private Limit limit(int index, long jobs) {
        double meanNanos = heldNanos[index] / served[index];
        double share = (double) launched[index] / jobs;
        double perSecond = slots[index] * Nanos.PER_SECOND / (meanNanos * share);
        double relativeVariance =
                (heldSquares[index] / heldNanos[index] / meanNanos - 1) / served[index] + (1 - share) / launched[index];
        return new Limit(
                index + 1,
                perSecond,
                perSecond * StrictMath.exp(MARGIN_STANDARD_ERRORS * Math.sqrt(Math.max(1e-6, relativeVariance))));
    }
}
