package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.LocalCopy.Progress;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * Serves the {@link WorkerQueue} of a {@link LocalQueue}. It has the transport send and abort the copies that get and lose slots,
 * says which of them may be preempted, and notes their starts and releases for the scheduler.
 */
final class LocalService<T extends LocalCopy<T>> implements WorkerQueue.Service<T>, WorkerQueue.Effects<T> {
    private final Scheduler scheduler;
    private final Worker worker;
    private final LocalQueue.Transport<T> transport;
    private final UnansweredCopies<T> unanswered;
    private final PendingReports reports;
    /** The copies that were preempted after they had been sent, and that the budget will not pay to send again. */
    private final Queue<Copy> unaffordable = new ArrayDeque<>();

    LocalService(
            Scheduler scheduler,
            Worker worker,
            LocalQueue.Transport<T> transport,
            UnansweredCopies<T> unanswered,
            PendingReports reports) {
        this.scheduler = scheduler;
        this.worker = worker;
        this.transport = transport;
        this.unanswered = unanswered;
        this.reports = reports;
    }

    /** Cancels the preempted copies that cannot be sent again. That calls the queue, so it must wait until the queue has decided. */
    void cancelUnaffordable(long nowNanos) {
        for (Copy copy = unaffordable.poll(); copy != null; copy = unaffordable.poll()) {
            scheduler.lifecycle().setNow(nowNanos);
            scheduler.lifecycle().cancel(copy);
        }
    }

    @Override
    public void run(T copy, long nowNanos) {
        copy.progress = Progress.CONNECTING;
        copy.slotSinceNanos = nowNanos;
        transport.send(copy);
    }

    /** A live copy is halted only to be preempted. The backend would then get it twice, which costs an extra copy. */
    @Override
    public void halt(T copy, long nowNanos) {
        if (copy.progress == Progress.SENT
                && copy.copy().isLive()
                && !scheduler.lifecycle().trySpendExtraCopy()) {
            unaffordable.add(copy.copy());
        }
        unanswered.closing(copy);
        copy.progress = Progress.QUEUED;
        transport.abort(copy);
    }

    @Override
    public boolean mayPreempt(T copy) {
        Job job = copy.copy().job();
        return worker.cancelReach() == CancelReach.RUNNING
                && job.mayRepeatNow()
                && (copy.progress == Progress.CONNECTING
                        || (copy.progress == Progress.SENT
                                && (job.missingCopies() < 0
                                        || scheduler.lifecycle().hasBudget())));
    }

    @Override
    public void started(T copy) {
        reports.addStart(copy.copy());
    }

    /** Does nothing, because the transport reported the answer when it began, long before the slot is free. */
    @Override
    public void answered(T copy, long heldNanos) {}

    @Override
    public void released(T copy, ReleaseReport release) {
        reports.addRelease(
                copy.copy(),
                copy.copy().neverWritten
                        ? new ReleaseReport(false, release.waitNanos(), release.heldNanos(), 0)
                        : release);
    }
}
