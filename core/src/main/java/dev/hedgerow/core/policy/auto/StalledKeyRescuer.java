package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.Worker;
import java.util.BitSet;

/**
 * Moves keys past a worker that has stalled with all its slots taken. The jobs that wait for it have no copy that could grow late
 * and be given another, so they would sit out the whole stall beside idle replicas.
 */
final class StalledKeyRescuer {
    private final PolicyContext context;
    private final WorkerSelector selector;
    private boolean hasSeenKeys;
    private long nextDeadlineNanos = Nanos.NEVER;

    StalledKeyRescuer(PolicyContext context, WorkerSelector selector) {
        this.context = context;
        this.selector = selector;
    }

    void jobAdmitted(Job job) {
        hasSeenKeys |= job.hasKey();
    }

    /** The earliest time at which a full worker that jobs wait for would count as stalled. */
    long nextDeadlineNanos() {
        return nextDeadlineNanos;
    }

    /** Passes over the full and stalled workers that jobs wait for. Returns whether there was a new one. */
    boolean passOverStalledWorkers() {
        nextDeadlineNanos = Nanos.NEVER;
        if (!hasSeenKeys || !context.waiting().anyHasAffinity()) {
            return false;
        }
        BitSet full = context.waiting().awaitedWorkers();
        full.andNot(selector.freeWorkers());
        boolean any = false;
        for (int number = full.nextSetBit(0); number >= 0; number = full.nextSetBit(number + 1)) {
            Worker worker = context.fleet().worker(number);
            if (!worker.isReady() || worker.isPassedOver() || worker.hasFreeSlot()) {
                continue;
            }
            long fromNanos = selector.stalledFromNanos(worker);
            if (fromNanos <= context.nowNanos()) {
                context.waiting().passOver(worker);
                any = true;
            } else {
                nextDeadlineNanos = Math.min(nextDeadlineNanos, fromNanos);
            }
        }
        return any;
    }
}
