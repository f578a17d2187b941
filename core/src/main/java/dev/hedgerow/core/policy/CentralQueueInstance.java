package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import org.jspecify.annotations.Nullable;

/**
 * Jobs wait in the dispatcher, and each free slot chooses between the next job and a copy of a running one. This is the
 * setting of Joshi and Kaushal, "Synergy via Redundancy". Left as it is, it always chooses the next job.
 */
class CentralQueueInstance implements PolicyInstance {
    static final int ALL_SLOTS = Integer.MAX_VALUE;

    final PolicyContext board;
    final FreeSlotIndex free;

    CentralQueueInstance(PolicyContext board, int slotLimit) {
        this.board = board;
        free = new FreeSlotIndex(slotLimit);
    }

    /** A running job to copy onto the worker in place of {@code next}, the next job, if there is one. */
    @Nullable
    Job chooseCopy(Worker worker, @Nullable Job next) {
        return null;
    }

    /** False only if {@link #chooseCopy} has nothing for any worker. It spares idle workers from being asked. */
    boolean mayWantCopy() {
        return false;
    }

    /** A job that may be copied has gained or lost a copy, and has all that it needs. */
    void track(Job job) {}

    @Override
    public final void decide() {
        Worker worker = free.first();
        while (worker != null) {
            boolean copying = board.hasBudget() && mayWantCopy();
            if (!copying && board.waiting().isEmpty()) {
                return;
            }
            Job next = nextJob(worker);
            Job copied = copying ? chooseCopy(worker, next) : null;
            Job job = copied != null ? copied : next;
            if (job == null) {
                worker = free.after(worker);
            } else {
                board.launch(job, worker);
                copiesChanged(job);
                worker = free.first();
            }
        }
    }

    @Override
    public final void workerChanged(Worker worker) {
        free.update(worker, board.nowNanos());
    }

    @Override
    public final void copyEnded(Copy copy) {
        if (copy.fate() == Copy.Fate.FAILED) {
            copiesChanged(copy.job());
        }
    }

    /** A job's age runs from here. */
    static long firstLaunchNanos(Job job) {
        return requireNonNull(job.firstCopy()).launchNanos();
    }

    private void copiesChanged(Job job) {
        if (job.isReplicable() && job.missingCopies() <= 0 && !job.isSettled()) {
            track(job);
        }
    }

    private @Nullable Job nextJob(Worker worker) {
        Job job = board.waiting().first();
        while (job != null && !job.accepts(worker)) {
            job = job.next();
        }
        return job;
    }
}
