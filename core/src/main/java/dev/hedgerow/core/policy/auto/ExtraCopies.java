package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import java.util.Collection;
import java.util.Comparator;

/** The live copies that their jobs could do without, in the order in which they give up their slots. */
final class ExtraCopies {
    private static final Comparator<CopyState> NEWEST_FIRST = (a, b) -> Long.compare(b.copy.id(), a.copy.id());

    private final PolicyContext board;
    private final SlotPricing prices;
    private final Collection<RouteState> routes;
    private final IntrusiveList<CopyState> laterSpares = new IntrusiveList<>();
    private final IntrusiveList<CopyState> spareSeconds = new IntrusiveList<>();

    /** Takes a live view of the routes. */
    ExtraCopies(PolicyContext board, SlotPricing prices, Collection<RouteState> routes) {
        this.board = board;
        this.prices = prices;
        this.routes = routes;
    }

    boolean hasSpares() {
        return !spareSeconds.isEmpty() || !laterSpares.isEmpty();
    }

    void addSpare(CopyState attempt) {
        (attempt.copy.job().missingCopies() < -1 ? laterSpares : spareSeconds).addInOrder(attempt, NEWEST_FIRST);
    }

    void addEarned(CopyState attempt) {
        attempt.route.earned.add(attempt);
    }

    /** Cancels the copy that is worth least, on a worker that could serve the job, and says whether there was one. */
    boolean dropFor(Job needy) {
        return prices.cancelsStopWork()
                && (dropSpare(laterSpares, needy) || dropSpare(spareSeconds, needy) || dropOverdue(needy));
    }

    private boolean dropSpare(IntrusiveList<CopyState> spares, Job needy) {
        for (CopyState spare = spares.first(), next; spare != null; spare = next) {
            next = spare.next();
            if (spare.isNeeded()) {
                spare.unlink();
            } else if (hasBeenEarned(spare)) {
                addEarned(spare);
            } else if (drop(spare, needy)) {
                return true;
            }
        }
        return false;
    }

    /** Whether its job, without it, would be due an earned copy by now. */
    private boolean hasBeenEarned(CopyState spare) {
        Job job = spare.copy.job();
        Copy other = CopyState.newestLive(job, spare.copy);
        HedgeQueue rung = spare.route.rung(-job.missingCopies() - 1, other);
        return board.nowNanos() - other.launchNanos() >= rung.earnedAfterNanos(prices.ahead());
    }

    /** This bounds what is lost on a job that turns out to be big. */
    private boolean dropOverdue(Job needy) {
        for (RouteState route : routes) {
            CopyState oldest = route.earned.first();
            if (oldest != null && board.nowNanos() - oldest.copy.launchNanos() > route.tail.patienceNanos()) {
                oldest.unlink();
                if (!oldest.isNeeded() && drop(oldest, needy)) {
                    return true;
                }
            }
        }
        return false;
    }

    private boolean drop(CopyState attempt, Job needy) {
        if (!needy.accepts(attempt.copy.worker())) {
            return false;
        }
        board.cancel(attempt.copy);
        attempt.route.track(attempt.copy.job());
        return true;
    }
}
