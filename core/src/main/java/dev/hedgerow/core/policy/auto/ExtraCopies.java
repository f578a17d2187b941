package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.Worker;
import java.util.BitSet;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the live copies that their jobs could do without, and cancels the least valuable when a slot is needed.
 *
 * <p><em>Spare</em> copies, which were launched only because a slot was idle, go first: third and fourth copies before
 * second ones, and the newest first. An <em>earned</em> copy, which was worth making other jobs wait, goes only once it
 * has itself run far longer than usual.
 */
final class ExtraCopies {
    /** An earned copy is no better than the one that it was to rescue at this many times the age from which a copy is late. */
    private static final double OVERDUE_FACTOR = 3;

    private static final Comparator<AutoCopyState> NEWEST_FIRST = (a, b) -> Long.compare(b.copy.id(), a.copy.id());

    private final PolicyContext context;
    private final WorkerSelector selector;
    private final SlotPricing pricing;
    /** The kinds that have an earned copy. Each holds the list of its own, and leaves this one with the last of them. */
    private final IntrusiveList<AutoKindState> kindsWithEarned = new IntrusiveList<>();

    private final IntrusiveList<AutoCopyState> spareLaterCopies = new IntrusiveList<>();
    private final IntrusiveList<AutoCopyState> spareSecondCopies = new IntrusiveList<>();
    private final Comparator<AutoCopyState> leastValuableFirst = Comparator.<AutoCopyState>comparingInt(
                    state -> spareLaterCopies.contains(state) ? 0 : spareSecondCopies.contains(state) ? 1 : 2)
            .thenComparing(NEWEST_FIRST);
    /**
     * The numbers of the workers that may hold a spare copy. A copy leaves its list without this class hearing of it, so a number
     * stays until a search finds none there.
     */
    private final BitSet spareHolders = new BitSet();

    ExtraCopies(PolicyContext context, WorkerSelector selector, SlotPricing pricing) {
        this.context = context;
        this.selector = selector;
        this.pricing = pricing;
    }

    boolean hasSpares() {
        return !spareSecondCopies.isEmpty() || !spareLaterCopies.isEmpty();
    }

    /** Adds to the set the numbers of at least those workers on which {@link #cancelOneFor} might cancel a copy. */
    void addWorkersToFree(BitSet numbers) {
        if (!pricing.cancelsStopWork()) {
            return;
        }
        numbers.or(spareHolders);
        for (AutoKindState kind = kindsWithEarned.first(); kind != null; kind = kind.next()) {
            for (AutoCopyState state = kind.earned.first(); state != null && isOverdue(state); state = state.next()) {
                numbers.set(state.copy.worker().number());
            }
        }
    }

    void addSpare(AutoCopyState state) {
        (state.copy.job().missingCopies() < -1 ? spareLaterCopies : spareSecondCopies).addInOrder(state, NEWEST_FIRST);
        spareHolders.set(state.copy.worker().number());
    }

    void addEarned(AutoCopyState state) {
        state.kind.earned.add(state);
        if (!kindsWithEarned.contains(state.kind)) {
            kindsWithEarned.add(state.kind);
        }
    }

    /**
     * Cancels the least valuable extra copy on a worker that could serve this job, and returns whether there was one.
     */
    boolean cancelOneFor(Job needingSlot) {
        if (!pricing.cancelsStopWork()) {
            return false;
        }
        return needingSlot.hasAffinity()
                ? cancelOnReplicas(needingSlot)
                : cancelSpare(spareLaterCopies, needingSlot)
                        || cancelSpare(spareSecondCopies, needingSlot)
                        || cancelOverdue(needingSlot);
    }

    /** Looks only at the copies on the job's replicas, which in a large pool are few of all the extra ones. */
    private boolean cancelOnReplicas(Job needingSlot) {
        // A copy that is not cancelled leaves its list, so the next search finds another.
        for (AutoCopyState state = leastValuableOnReplicas(needingSlot);
                state != null;
                state = leastValuableOnReplicas(needingSlot)) {
            if (isSpare(state) ? cancelIfStillSpare(state, needingSlot) : cancelUnlessNeeded(state, needingSlot)) {
                return true;
            }
        }
        return false;
    }

    /** Returns the least valuable of the spare and the overdue copies on the replicas that the job accepts, or null. */
    private @Nullable AutoCopyState leastValuableOnReplicas(Job job) {
        AutoCopyState least = null;
        for (int number : job.candidateNumbers()) {
            Worker worker = context.fleet().worker(number);
            boolean holdsSpare = false;
            for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
                if (!copy.isExtra()) {
                    continue;
                }
                AutoCopyState state = AutoCopyState.of(copy);
                holdsSpare |= isSpare(state);
                if ((isSpare(state) || (state.kind.earned.contains(state) && isOverdue(state)))
                        && (least == null || leastValuableFirst.compare(state, least) < 0)
                        && selector.wouldUseSlotFreedOn(worker, job)) {
                    least = state;
                }
            }
            spareHolders.set(number, holdsSpare);
        }
        return least;
    }

    private boolean isSpare(AutoCopyState state) {
        return spareLaterCopies.contains(state) || spareSecondCopies.contains(state);
    }

    /** Cancels the first suitable copy in a list. */
    private boolean cancelSpare(IntrusiveList<AutoCopyState> spares, Job needingSlot) {
        for (AutoCopyState spare = spares.first(), next; spare != null; spare = next) {
            next = spare.next();
            if (cancelIfStillSpare(spare, needingSlot)) {
                return true;
            }
        }
        return false;
    }

    /** Cancels a spare copy that the job could replace. One that has become needed or earned leaves its list instead. */
    private boolean cancelIfStillSpare(AutoCopyState spare, Job needingSlot) {
        if (spare.isNeeded()) {
            spare.unlink();
            return false;
        }
        if (hasBeenEarned(spare)) {
            addEarned(spare);
            return false;
        }
        return cancelIfUsable(spare, needingSlot);
    }

    /** Whether the job of this spare copy would, without it, be due an earned copy by now. */
    private boolean hasBeenEarned(AutoCopyState spare) {
        Job job = spare.copy.job();
        Copy other = AutoCopyState.newestLive(job, spare.copy);
        HedgeQueue queue = spare.kind.queueFor(job, spare.copy);
        return context.nowNanos() - other.awaitedSinceNanos() >= queue.earnedAfterNanos(pricing.earnedPrice());
    }

    /**
     * Cancels a kind's oldest earned copy if it is overdue. This bounds the slot time lost on a job that turns out to
     * be big, and so slow on every worker.
     */
    private boolean cancelOverdue(Job needingSlot) {
        for (AutoKindState kind = kindsWithEarned.first(), next; kind != null; kind = next) {
            next = kind.next();
            AutoCopyState oldest = kind.earned.first();
            if (oldest != null && isOverdue(oldest) && cancelUnlessNeeded(oldest, needingSlot)) {
                return true;
            }
        }
        return false;
    }

    private boolean isOverdue(AutoCopyState earned) {
        return context.nowNanos() - earned.copy.awaitedSinceNanos() > OVERDUE_FACTOR * earned.kind.latency.lateNanos();
    }

    /** Takes an overdue copy out of its list, and cancels it if its own job can do without it and this one could replace it. */
    private boolean cancelUnlessNeeded(AutoCopyState overdue, Job needingSlot) {
        overdue.unlink();
        return !overdue.isNeeded() && cancelIfUsable(overdue, needingSlot);
    }

    /** Cancels the copy if the job that needs a slot could use its worker, and returns whether it did. */
    private boolean cancelIfUsable(AutoCopyState state, Job needingSlot) {
        if (!selector.wouldUseSlotFreedOn(state.copy.worker(), needingSlot)) {
            return false;
        }
        context.cancel(state.copy);
        state.kind.requeue(state.copy.job());
        return true;
    }
}
