package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.collect.Chain;
import dev.hedgerow.core.schedule.Board;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import java.util.Collection;
import java.util.Comparator;

/** The live copies that their jobs could do without, in the order in which they give up their slots. */
final class Extras {
    private static final Comparator<Attempt> NEWEST_FIRST = (a, b) -> Long.compare(b.copy.id(), a.copy.id());

    private final Board board;
    private final Prices prices;
    private final Collection<Route> routes;
    private final Chain<Attempt> laterSpares = new Chain<>();
    private final Chain<Attempt> spareSeconds = new Chain<>();

    /** Takes a live view of the routes. */
    Extras(Board board, Prices prices, Collection<Route> routes) {
        this.board = board;
        this.prices = prices;
        this.routes = routes;
    }

    boolean hasSpares() {
        return !spareSeconds.isEmpty() || !laterSpares.isEmpty();
    }

    void addSpare(Attempt attempt) {
        (attempt.copy.job().missingCopies() < -1 ? laterSpares : spareSeconds).addInOrder(attempt, NEWEST_FIRST);
    }

    void addEarned(Attempt attempt) {
        attempt.route.earned.add(attempt);
    }

    /** Cancels the copy that is worth least, on a worker that could serve the job, and says whether there was one. */
    boolean dropFor(Job needy) {
        return prices.cancelsStopWork()
                && (dropSpare(laterSpares, needy) || dropSpare(spareSeconds, needy) || dropOverdue(needy));
    }

    private boolean dropSpare(Chain<Attempt> spares, Job needy) {
        for (Attempt spare = spares.first(), next; spare != null; spare = next) {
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
    private boolean hasBeenEarned(Attempt spare) {
        Job job = spare.copy.job();
        Copy other = Attempt.newestLive(job, spare.copy);
        Rung rung = spare.route.rung(-job.missingCopies() - 1, other);
        return board.nowNanos() - other.launchNanos() >= rung.earnedAfterNanos(prices.ahead());
    }

    /** This bounds what is lost on a job that turns out to be big. */
    private boolean dropOverdue(Job needy) {
        for (Route route : routes) {
            Attempt oldest = route.earned.first();
            if (oldest != null && board.nowNanos() - oldest.copy.launchNanos() > route.tail.patienceNanos()) {
                oldest.unlink();
                if (!oldest.isNeeded() && drop(oldest, needy)) {
                    return true;
                }
            }
        }
        return false;
    }

    private boolean drop(Attempt attempt, Job needy) {
        if (!needy.accepts(attempt.copy.worker())) {
            return false;
        }
        board.cancel(attempt.copy);
        attempt.route.track(attempt.copy.job());
        return true;
    }
}
