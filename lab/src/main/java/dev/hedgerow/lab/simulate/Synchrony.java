package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.load.Traffic;
import dev.hedgerow.core.policy.Fork;
import dev.hedgerow.core.schedule.Cancellation;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Discipline;
import dev.hedgerow.core.schedule.Job;
import java.util.ArrayDeque;
import java.util.OptionalDouble;
import java.util.Queue;

/**
 * Measures the share of time in which all workers have the same workload, an empty system included (Raaijmakers, Borst
 * and Boxma).
 *
 * <p>A worker's workload is the time until every job that it has been given is over. That is known only afterwards, so
 * jobs are kept until they settle and then taken in order of arrival.
 */
final class Synchrony {
    private final Queue<Job> pending = new ArrayDeque<>();
    /** When each worker runs dry, by number. */
    private final long[] dryNanos;

    private long latestDryNanos;
    private int workersAtLatest;
    private long fromNanos = Nanos.NEVER;
    private long untilNanos;
    private long synchronisedNanos;

    Synchrony(int workers) {
        dryNanos = new long[workers + 1];
        workersAtLatest = workers;
    }

    /** Workloads are well defined only where a copy keeps its place in one queue until its job is over. */
    static boolean isDefined(Model model, Load load) {
        Cancellation cancellation = model.scheduler().cancellation();
        return model.scheduler().policy() instanceof Fork fork
                && fork.need() == 1
                && fork.keep() == fork.copies()
                && fork.delays().isEmpty()
                && fork.discipline() == Discipline.FIFO
                && cancellation.reach() == Reach.RUNNING
                && cancellation.delayNanos() == 0
                && model.networkDelayNanos() == 0
                && model.slots() == model.workers().size()
                && !load.isSaturated();
    }

    void arrived(Job job, Traffic traffic) {
        if (fromNanos == Nanos.NEVER && traffic.progress() > 0) {
            fromNanos = traffic.measuredFromNanos();
        }
        pending.add(job);
        catchUp();
    }

    OptionalDouble share() {
        catchUp();
        return untilNanos > fromNanos
                ? OptionalDouble.of((double) synchronisedNanos / (untilNanos - fromNanos))
                : OptionalDouble.empty();
    }

    private void catchUp() {
        for (Job job = pending.peek(); job != null && job.isSettled(); job = pending.peek()) {
            pending.remove();
            long equalFromNanos =
                    workersAtLatest == dryNanos.length - 1 ? untilNanos : Math.max(untilNanos, latestDryNanos);
            untilNanos = job.arrivalNanos();
            synchronisedNanos += Math.max(0, untilNanos - Math.max(equalFromNanos, fromNanos));
            for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling()) {
                extend(copy.worker().number(), job.settledNanos());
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
