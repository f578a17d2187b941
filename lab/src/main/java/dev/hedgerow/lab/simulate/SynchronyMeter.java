package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.load.TrafficSource;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import java.util.ArrayDeque;
import java.util.OptionalDouble;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * Measures the share of time in which all workers have the same workload, an empty system included (Raaijmakers, Borst
 * and Boxma).
 *
 * <p>A worker's workload is the time until every job that it has been given is over. That is known only afterwards, so
 * jobs are kept until they settle and then taken in order of arrival.
 */
final class SynchronyMeter {
    /** One job that outlasts so many later ones makes this give up, rather than keep them all. */
    private static final int MOST_PENDING = 1 << 20;
    /** The little that is needed of a job. In a large system thousands wait here behind one slow one. */
    static final class Stay {
        private final long arrivalNanos;
        private long endNanos;
        private int @Nullable [] workers;

        private Stay(long arrivalNanos) {
            this.arrivalNanos = arrivalNanos;
        }

        void end(Job job) {
            endNanos = job.settledNanos();
            workers = new int[job.launchedCopies()];
            int index = 0;
            for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
                workers[index++] = copy.worker().number();
            }
        }
    }

    private final Queue<Stay> pending = new ArrayDeque<>();
    /** When each worker runs dry, by number. */
    private final long[] dryNanos;

    private long latestDryNanos;
    private int workersAtLatest;
    private long fromNanos = Nanos.NEVER;
    private long lastArrivalNanos;
    private long untilNanos;
    private boolean overflowed;
    private long synchronisedNanos;

    SynchronyMeter(int workers) {
        dryNanos = new long[workers + 1];
        workersAtLatest = workers;
    }

    /** Workloads are well defined only where a copy keeps its place in one queue until its job is over. */
    static boolean isDefined(ClusterModel model, LoadProfile load) {
        CancelSettings cancellation = model.scheduler().cancellation();
        Policy policy = model.scheduler().policy();
        return policy.queuesAtWorkers()
                && policy.need() == 1
                && policy.racingCopies() == policy.queuedCopies()
                && policy.copiesAtOnce() == policy.queuedCopies()
                && policy.discipline() == QueueDiscipline.FIFO
                && cancellation.reach() == CancelReach.RUNNING
                && cancellation.delayNanos() == 0
                && model.networkDelayNanos() == 0
                && model.slots() == model.workers().size()
                && !load.isSaturated();
    }

    Stay arrive(TrafficSource traffic, long nowNanos) {
        if (fromNanos == Nanos.NEVER && traffic.isMeasuring(nowNanos)) {
            fromNanos = lastArrivalNanos;
        }
        lastArrivalNanos = nowNanos;
        catchUp();
        Stay stay = new Stay(nowNanos);
        overflowed |= pending.size() == MOST_PENDING;
        if (!overflowed) {
            pending.add(stay);
        }
        return stay;
    }

    OptionalDouble share() {
        catchUp();
        return untilNanos > fromNanos && !overflowed
                ? OptionalDouble.of((double) synchronisedNanos / (untilNanos - fromNanos))
                : OptionalDouble.empty();
    }

    private void catchUp() {
        for (Stay stay = pending.peek(); stay != null && stay.workers != null; stay = pending.peek()) {
            pending.remove();
            long equalFromNanos =
                    workersAtLatest == dryNanos.length - 1 ? untilNanos : Math.max(untilNanos, latestDryNanos);
            untilNanos = stay.arrivalNanos;
            synchronisedNanos += Math.max(0, untilNanos - Math.max(equalFromNanos, fromNanos));
            for (int worker : stay.workers) {
                extend(worker, stay.endNanos);
            }
        }
    }

    private void extend(int worker, long toNanos) {
        if (toNanos <= dryNanos[worker]) {
            return;
        }
        dryNanos[worker] = toNanos;
        if (toNanos > latestDryNanos) {
            latestDryNanos = toNanos;
            workersAtLatest = 1;
        } else if (toNanos == latestDryNanos) {
            workersAtLatest++;
        }
    }
}
