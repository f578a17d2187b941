package dev.hedgerow.core.policy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The base of the policies whose jobs wait in the dispatcher, where each free slot chooses between the next job and a
 * copy of a running one. This is the setting of Joshi and Kaushal, "Synergy via Redundancy".
 *
 * <p>By itself it always chooses the next job. A subclass that makes copies overrides {@link #chooseCopy} and
 * {@link #mayWantCopy}.
 */
class CentralQueueInstance implements PolicyInstance {
    /** The slot limit of a policy that uses every slot of each worker. */
    static final int ALL_SLOTS = Integer.MAX_VALUE;

    final PolicyContext context;
    final FreeSlotIndex free;

    private boolean hasSeenAffinity;

    /** Creates an instance that uses at most {@code slotLimit} of each worker's slots. */
    CentralQueueInstance(PolicyContext context, int slotLimit) {
        this.context = context;
        free = new FreeSlotIndex(slotLimit);
    }

    /**
     * Returns the running job to copy onto the worker, or null to leave the slot to the next job.
     *
     * @param next the waiting job that the worker would otherwise take, or null if there is none
     */
    @Nullable
    Job chooseCopy(Worker worker, @Nullable Job next) {
        return null;
    }

    /**
     * Returns false only if {@link #chooseCopy} would return null for every worker. That saves asking it about each
     * idle worker.
     */
    boolean mayWantCopy() {
        return false;
    }

    /** Adds to the set the numbers of at least those workers for which {@link #chooseCopy} would return a job. */
    void addCopyTargets(BitSet numbers) {
        numbers.set(1, context.fleet().size() + 1);
    }

    /**
     * Tells a subclass that a job which may be copied has gained or lost a copy, so that it can file the job among its
     * candidates. The job has all the copies that it needs.
     */
    void updateCandidate(Job job) {}

    @Override
    public final void jobAdmitted(Job job) {
        hasSeenAffinity |= job.hasAffinity();
    }

    @Override
    public final void decide() {
        Worker worker = firstToAsk();
        while (worker != null) {
            boolean copying = isCopying();
            if (!copying && context.waiting().isEmpty() && context.stalled().isEmpty()) {
                return;
            }
            Job job = jobFor(worker, copying);
            if (job == null) {
                worker = free.after(worker);
            } else {
                context.launch(job, worker);
                copiesChanged(job);
                worker = firstToAsk();
            }
        }
    }

    @Override
    public final void workerChanged(Worker worker) {
        free.update(worker, context.nowNanos());
    }

    @Override
    public final void copyEnded(Copy copy) {
        if (copy.fate() == Copy.Fate.FAILED) {
            copiesChanged(copy.job());
        }
    }

    @Override
    public void requestEnded(Job job) {
        copiesChanged(job);
    }

    @Override
    public final void pushbackEnded(Job job) {
        copiesChanged(job);
    }

    /** Returns when the job's age starts to count, which is at its first copy's launch unless its request ended later. */
    static long firstLaunchNanos(Job job) {
        return requireNonNull(job.firstCopy()).awaitedSinceNanos();
    }

    /**
     * Returns the free worker from which to look for one that has something to do, or null. Where jobs have replicas, most free
     * workers of a large pool have nothing, and so are not asked.
     */
    private @Nullable Worker firstToAsk() {
        if (!hasSeenAffinity) {
            return free.first();
        }
        boolean copying = isCopying();
        BitSet numbers = context.waiting().awaitedWorkers();
        numbers.or(context.stalled().awaitedWorkers());
        if (copying) {
            addCopyTargets(numbers);
        }
        return free.firstAmong(numbers, worker -> jobFor(worker, copying) != null);
    }

    private boolean isCopying() {
        return context.hasBudget() && mayWantCopy();
    }

    /** Returns the job that the worker should take a copy of, or null. Restarted jobs go before all that wait. */
    private @Nullable Job jobFor(Worker worker, boolean copying) {
        Job restarted = context.stalled().isEmpty() ? null : context.stalled().firstFor(worker);
        Job next = restarted != null ? restarted : context.waiting().firstFor(worker);
        Job copied = copying ? chooseCopy(worker, next) : null;
        return copied != null ? copied : next;
    }

    private void copiesChanged(Job job) {
        if (job.isReplicable() && job.missingCopies() <= 0 && !job.isSettled()) {
            updateCandidate(job);
        }
    }
}
