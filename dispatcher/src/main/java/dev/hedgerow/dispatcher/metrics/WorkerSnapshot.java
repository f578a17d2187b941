package dev.hedgerow.dispatcher.metrics;

import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerCapacity;
import dev.hedgerow.dispatcher.pool.PoolMember;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import java.util.Optional;

/**
 * One worker at one moment, as the live page shows it.
 *
 * @param slots this dispatcher's share of the slots, while {@code running} and {@code queued} count all dispatchers' copies
 * @param busyNanos the slot time of this dispatcher's copies, those that still run included
 * @param uncheckedNanos see {@link WorkerTransport#uncheckedNanos}
 */
public record WorkerSnapshot(
        int number,
        String address,
        Condition condition,
        boolean takesCopies,
        int slots,
        WorkerCapacity capacity,
        int running,
        int queued,
        long busyNanos,
        long uncheckedNanos) {
    /** How the page classes a worker, from best to worst. */
    public enum WorkerState {
        READY,
        DRAINING,
        CONNECTING,
        TAKEN_OUT,
        SILENT,
        DOWN
    }

    /** A worker's state, and the reason for it in words. That is empty for a worker that is simply ready. */
    public record Condition(WorkerState state, String reason) {}

    /** Reads a worker on its event loop. {@code releasedNanos} is the slot time of its copies that have been released. */
    static WorkerSnapshot of(PoolMember member, Scheduler scheduler, long releasedNanos, long nowNanos) {
        Worker worker = scheduler.fleet().worker(member.number());
        WorkerTransport transport = member.transport();
        return new WorkerSnapshot(
                member.number(),
                SeriesCollector.shownAddress(member),
                conditionOf(transport, worker),
                worker.isReady(),
                worker.slots(),
                scheduler.capacityOf(worker),
                transport.runningCopies(),
                transport.queuedCopies(),
                releasedNanos + runningNanos(worker, nowNanos),
                transport.uncheckedNanos());
    }

    private static Condition conditionOf(WorkerTransport transport, Worker worker) {
        Optional<String> downReason = transport.downReason();
        if (downReason.isPresent()) {
            return transport.hasFailed()
                    ? new Condition(WorkerState.DOWN, downReason.get())
                    : new Condition(WorkerState.CONNECTING, "it has not answered the first attempt to reach it yet");
        } else if (worker.isQuiet()) {
            return new Condition(WorkerState.SILENT, "it misses its heartbeats, so it may be frozen or cut off");
        } else if (worker.isSilent()) {
            return new Condition(WorkerState.SILENT, "it did not answer a check, so it may be frozen or overloaded");
        } else if (worker.isTakenOut()) {
            return new Condition(WorkerState.TAKEN_OUT, "it fails more than the others, and will be tried again");
        } else if (transport.isRetired()) {
            return new Condition(WorkerState.DRAINING, "it is no longer listed, and finishes its copies");
        } else if (!worker.isReady()) {
            return new Condition(WorkerState.DRAINING, "it is shutting down, or is behind in reading its connection");
        } else if (worker.isUsedLast()) {
            String cause = worker.isOnTrial() ? "is on trial after its errors" : "has asked for a pause";
            return new Condition(WorkerState.READY, "it " + cause + ", and is used last");
        }
        return new Condition(WorkerState.READY, "");
    }

    /**
     * Returns how long the worker's running copies have run so far, without which a worker with long jobs would look idle
     * until each ended. It looks only at the oldest copies, because the queue may be long.
     */
    private static long runningNanos(Worker worker, long nowNanos) {
        long nanos = 0;
        Copy copy = worker.oldestCopy();
        for (int seen = 0; seen < worker.slots() && copy != null; seen++, copy = copy.next()) {
            nanos += copy.hasStarted() ? nowNanos - copy.startNanos() : 0;
        }
        return nanos;
    }
}
