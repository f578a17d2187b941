package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import java.util.Collection;
import java.util.Comparator;

/**
 * Tracks the live copies that their jobs could do without, and cancels the least valuable when a slot is needed.
 *
 * <p><em>Spare</em> copies, which were launched only because a slot was idle, go first: third and fourth copies before
 * second ones, and the newest first. An <em>earned</em> copy, which was worth making other jobs wait, goes only once it
 * has itself run far longer than usual.
 */
final class ExtraCopies {
    private static final Comparator<AutoCopyState> NEWEST_FIRST = (a, b) -> Long.compare(b.copy.id(), a.copy.id());

    private final PolicyContext context;
    private final SlotPricing pricing;
    private final Collection<AutoRouteState> routes;
    private final IntrusiveList<AutoCopyState> spareLaterCopies = new IntrusiveList<>();
    private final IntrusiveList<AutoCopyState> spareSecondCopies = new IntrusiveList<>();

    /** Takes a live view of the routes, since each route holds the list of its own earned copies. */
    ExtraCopies(PolicyContext context, SlotPricing pricing, Collection<AutoRouteState> routes) {
        this.context = context;
        this.pricing = pricing;
        this.routes = routes;
    }

    boolean hasSpares() {
        return !spareSecondCopies.isEmpty() || !spareLaterCopies.isEmpty();
    }

    void addSpare(AutoCopyState state) {
        (state.copy.job().missingCopies() < -1 ? spareLaterCopies : spareSecondCopies).addInOrder(state, NEWEST_FIRST);
    }

    void addEarned(AutoCopyState state) {
        state.route.earned.add(state);
    }

    /**
     * Cancels the least valuable extra copy on a worker that could serve this job, and returns whether there was one.
     */
    boolean cancelOneFor(Job needingSlot) {
        return pricing.cancelsStopWork()
                && (cancelSpare(spareLaterCopies, needingSlot)
                        || cancelSpare(spareSecondCopies, needingSlot)
                        || cancelOverdue(needingSlot));
    }

    /** Cancels the first suitable copy in a list. On the way it takes out those that have become needed or earned. */
    private boolean cancelSpare(IntrusiveList<AutoCopyState> spares, Job needingSlot) {
        for (AutoCopyState spare = spares.first(), next; spare != null; spare = next) {
            next = spare.next();
            if (spare.isNeeded()) {
                spare.unlink();
            } else if (hasBeenEarned(spare)) {
                addEarned(spare);
            } else if (cancelIfUsable(spare, needingSlot)) {
                return true;
            }
        }
        return false;
    }

    /** Whether the job of this spare copy would, without it, be due an earned copy by now. */
    private boolean hasBeenEarned(AutoCopyState spare) {
        Job job = spare.copy.job();
        Copy other = AutoCopyState.newestLive(job, spare.copy);
        HedgeQueue queue = spare.route.queueFor(-job.missingCopies() - 1, other);
        return context.nowNanos() - other.launchNanos() >= queue.earnedAfterNanos(pricing.earnedPrice());
    }

    /**
     * Cancels a route's oldest earned copy if it is overdue. This bounds the slot time lost on a job that turns out to
     * be big, and so slow on every worker.
     */
    private boolean cancelOverdue(Job needingSlot) {
        for (AutoRouteState route : routes) {
            AutoCopyState oldest = route.earned.first();
            if (oldest != null && context.nowNanos() - oldest.copy.launchNanos() > route.latency.overdueAfterNanos()) {
                oldest.unlink();
                if (!oldest.isNeeded() && cancelIfUsable(oldest, needingSlot)) {
                    return true;
                }
            }
        }
        return false;
    }

    /** Cancels the copy if the job that needs a slot could use its worker, and returns whether it did. */
    private boolean cancelIfUsable(AutoCopyState state, Job needingSlot) {
        if (!needingSlot.accepts(state.copy.worker())) {
            return false;
        }
        context.cancel(state.copy);
        state.route.requeue(state.copy.job());
        return true;
    }
}
