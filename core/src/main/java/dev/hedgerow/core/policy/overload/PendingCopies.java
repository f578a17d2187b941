package dev.hedgerow.core.policy.overload;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.PerWorker;
import dev.hedgerow.core.policy.overload.ConcurrencyLimit.Departure;
import dev.hedgerow.core.policy.overload.OverloadDetector.Evidence;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The copies that take up the {@link ConcurrencyLimit}: those that have not answered yet. So a stream or a download leaves
 * at its head. A copy that is far older than the answers that come leaves too, since it is a long poll, a slow upload or
 * on a frozen worker, and would otherwise shut out the jobs that the workers can serve.
 *
 * <p>If the overload was found without answers, nothing says what is old: the workers may be choked, or idle beside
 * requests that are stuck. So now and then a new job passes the limit as a <em>canary</em>, until one is answered in time.
 */
final class PendingCopies {
    /** A copy counts until it is this many times as old as the median answer. */
    private static final int HORIZON_LATENCIES = 10;
    /** The same for the copies that are found at the start, whose latency the overload has already stretched. */
    private static final int FIRST_HORIZON_LATENCIES = 3;

    /** The factor by which each answer moves the estimate of the median towards itself. */
    private static final double MEDIAN_STEP = 1.1;

    // The copies have stalled when none has left in the time of so many answers, and for at least this long.
    private static final int STALL_ANSWERS = 10;
    private static final long MIN_STALL_NANOS = 100 * Nanos.PER_MILLI;

    private static final long CANARY_INTERVAL_NANOS = 500 * Nanos.PER_MILLI;

    private static final class WorkerCount {
        int copies;
    }

    private final Set<Copy> oldestFirst = new LinkedHashSet<>();
    private final PerWorker<WorkerCount> counts = new PerWorker<>(worker -> new WorkerCount());
    private final Evidence evidence;
    /** The copies that grew too old while the workers answered nothing, oldest first. Each still has a slot, which bounds them. */
    private final Set<Copy> expiredInSilence = new LinkedHashSet<>();
    /** The copies that were launched before this time were too old to count from the start. */
    private final long earliestLaunchNanos;
    /** How long it takes the workers to answer so many copies that a silence of this length is no chance. */
    private final long stallNanos;

    private ConcurrencyLimit limit;
    private double medianNanos;
    private long lastAnswerNanos;
    private long lastProgressNanos;
    /** When the next canary is due, or never once the latency is known. */
    private long nextCanaryNanos;

    private boolean hasHadAnswer;
    private boolean isDisproved;

    /**
     * Starts to count at the beginning of an overload.
     *
     * @param unanswered the copies that the workers hold and have not answered, oldest first
     */
    PendingCopies(List<Copy> unanswered, Evidence evidence, long nowNanos) {
        this.evidence = evidence;
        medianNanos = evidence.latencyNanos();
        lastAnswerNanos = nowNanos;
        nextCanaryNanos = evidence.isGuess() ? nowNanos : Nanos.NEVER;
        earliestLaunchNanos = nowNanos - (long) (FIRST_HORIZON_LATENCIES * medianNanos);
        stallNanos = Math.max(MIN_STALL_NANOS, (long) (STALL_ANSWERS / evidence.answersPerNano()));
        lastProgressNanos = nowNanos;
        for (Copy copy : unanswered) {
            if (copy.launchNanos() >= earliestLaunchNanos) {
                oldestFirst.add(copy);
                counts.of(copy.worker()).copies++;
            }
        }
        limit = new ConcurrencyLimit(evidence, oldestFirst.size(), nowNanos);
    }

    ConcurrencyLimit limit() {
        return limit;
    }

    int size() {
        return oldestFirst.size();
    }

    /** Whether the first timely answer after a guess overtook more copies than the limit holds, so quickly that they are only stuck. */
    boolean isDisproved() {
        return isDisproved;
    }

    int countOn(Worker worker) {
        return counts.of(worker).copies;
    }

    /** Returns whether a job that arrives now is to be a canary, and if so puts off the next. */
    boolean takeCanary(long nowNanos) {
        boolean isDue = nowNanos >= nextCanaryNanos;
        if (isDue) {
            nextCanaryNanos = nowNanos + CANARY_INTERVAL_NANOS;
        }
        return isDue;
    }

    void add(Copy copy, long nowNanos) {
        oldestFirst.add(copy);
        counts.of(copy.worker()).copies++;
        limit.copyAdded(nowNanos);
    }

    /** Stops counting a copy that has answered, failed or left its worker. */
    void remove(Copy copy, long nowNanos) {
        if (copy.fate() == Copy.Fate.WON || copy.fate() == Copy.Fate.LOST) {
            if (expiredInSilence.contains(copy)) {
                restartAfterHang(nowNanos - copy.launchNanos(), nowNanos);
            }
            expiredInSilence.clear();
            if (nextCanaryNanos != Nanos.NEVER
                    && copy.fate() == Copy.Fate.WON
                    && !copy.job().hasClientLeft()) {
                replaceGuess(nowNanos - copy.launchNanos(), nowNanos);
            }
            lastAnswerNanos = nowNanos;
            hasHadAnswer = true;
        } else {
            expiredInSilence.remove(copy);
        }
        if (copy.launchNanos() >= earliestLaunchNanos) {
            scaleMedian(nowNanos - copy.launchNanos() > medianNanos ? MEDIAN_STEP : 1 / MEDIAN_STEP);
        }
        if (oldestFirst.contains(copy)) {
            Job job = copy.job();
            drop(
                    copy,
                    job.isSettled() && job.status() == Status.TIMED_OUT ? Departure.TIMED_OUT : Departure.ENDED,
                    nowNanos);
        }
    }

    /**
     * Stops counting the copies that are too old. If long polls have filled the limit, no answer comes to correct the median,
     * so that is halved for as long as the copies stall.
     */
    void expire(long nowNanos) {
        if (nowNanos - lastProgressNanos >= stallNanos) {
            lastProgressNanos = nowNanos;
            scaleMedian(0.5);
        }
        while (oldestExpiryNanos() <= nowNanos) {
            Copy oldest = oldestFirst.iterator().next();
            if (nowNanos - lastAnswerNanos >= stallNanos) {
                expiredInSilence.add(oldest);
            }
            drop(oldest, Departure.EXPIRED, nowNanos);
        }
    }

    /** The time at which {@link #expire} must be called again. */
    long nextExpiryNanos() {
        return Math.min(oldestExpiryNanos(), lastProgressNanos + stallNanos);
    }

    /** Returns the worker with the fewest of these copies that has a free slot for the job, or null. */
    @Nullable
    Worker leastBusyFor(Job job, List<Worker> workers) {
        Worker best = null;
        for (Worker worker : workers) {
            if ((best == null || weightedCount(worker) < weightedCount(best))
                    && worker.hasFreeSlot()
                    && job.accepts(worker)) {
                best = worker;
            }
        }
        return best;
    }

    /**
     * Learns from the first timely answer after a guess. If no late one came before it, the workers were not working off
     * a backlog, so the search for the limit starts anew as if they could run all their copies at this latency.
     */
    private void replaceGuess(long latencyNanos, long nowNanos) {
        nextCanaryNanos = Nanos.NEVER;
        medianNanos = (double) Math.max(latencyNanos, Nanos.PER_MILLI);
        isDisproved = size() > limit.maxCopies() && oldestExpiryNanos() <= nowNanos;
        if (!hasHadAnswer) {
            Evidence measured = new Evidence(Math.max(1, size()) / medianNanos, medianNanos, medianNanos, false);
            limit = new ConcurrencyLimit(measured, size(), nowNanos);
        }
    }

    /**
     * Counts again the copies that were taken for long polls. One of them has ended the silence, so the workers had hung, and
     * now have all of them to serve. What was measured meanwhile says nothing, so the search for the limit starts anew.
     */
    private void restartAfterHang(long latencyNanos, long nowNanos) {
        expiredInSilence.forEach(copy -> counts.of(copy.worker()).copies++);
        expiredInSilence.addAll(oldestFirst);
        oldestFirst.clear();
        oldestFirst.addAll(expiredInSilence);
        medianNanos = (double) latencyNanos;
        limit = new ConcurrencyLimit(evidence, oldestFirst.size(), nowNanos);
    }

    private void drop(Copy copy, Departure departure, long nowNanos) {
        lastProgressNanos = nowNanos;
        oldestFirst.remove(copy);
        counts.of(copy.worker()).copies--;
        limit.copyLeft(departure, nowNanos);
    }

    private double weightedCount(Worker worker) {
        return countOn(worker) / worker.relativeWeight();
    }

    private void scaleMedian(double factor) {
        medianNanos = Math.max(medianNanos * factor, ConcurrencyLimit.QUEUE_ALLOWANCE_NANOS);
    }

    private long oldestExpiryNanos() {
        return oldestFirst.isEmpty()
                ? Nanos.NEVER
                : oldestFirst.iterator().next().launchNanos() + (long) (HORIZON_LATENCIES * medianNanos);
    }
}
