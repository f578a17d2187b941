package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.PolicyDecision;
import dev.hedgerow.core.schedule.PolicyInstance;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The rule of {@link AutoPolicy}. Jobs wait in the dispatcher. Slots go first to <em>earned</em> copies, which are worth the
 * wait that they cause, then to waiting jobs, and then to <em>spare</em> copies, which give way to both.
 */
final class AutoInstance implements PolicyInstance {
    /** Below any job of any dispatcher. */
    private static final int LOWEST_LEVEL = Short.MIN_VALUE;
    /** How many of a rung's due jobs may find no worker before the rest are left for now. */
    private static final int TRIES = 4;

    private final PolicyContext board;
    private final WorkerSelector seating;
    private final SlotPricing prices;
    private final ExtraCopies extras;
    private final NavigableMap<Integer, RouteState> routes = new TreeMap<>();
    /** Of all routes, those for a third or fourth copy last. */
    private final List<HedgeQueue> rungs = new ArrayList<>();

    /** Copies that have ended and are about to free their slots. */
    private int leaving;

    private long wakeNanos = Nanos.NEVER;

    AutoInstance(PolicyContext board) {
        this.board = board;
        seating = new WorkerSelector(board);
        prices = new SlotPricing(board, seating);
        extras = new ExtraCopies(board, prices, routes.values());
    }

    @Override
    public void decide() {
        do {
            wakeNanos = Nanos.NEVER;
        } while (serveEarned() || serveWaiting() || serveSpare());
    }

    @Override
    public long nextDeadlineNanos() {
        return wakeNanos;
    }

    @Override
    public void workerChanged(Worker worker) {
        seating.update(worker);
    }

    @Override
    public void copyEnded(Copy copy) {
        CopyState attempt = CopyState.of(copy);
        attempt.unlink();
        attempt.leaving = prices.cancelsStopWork();
        leaving += attempt.leaving ? 1 : 0;
        boolean cancelled = copy.fate() == Copy.Fate.CANCELLED;
        attempt.cancelledNanos = cancelled ? board.nowNanos() : Nanos.NEVER;
        if (copy.fate() == Copy.Fate.FAILED) {
            attempt.route.track(copy.job());
        } else if (copy.isExtra()) {
            attempt.route.tail.laterCopyEnded(attempt.lagNanos(), ageNanos(copy), !cancelled);
        } else if (!cancelled) {
            learn(attempt, ageNanos(copy), true);
        }
    }

    /** A copy may answer although it was cancelled, so only now is it known how long it went without. */
    @Override
    public void copyReleased(Copy copy) {
        CopyState attempt = CopyState.of(copy);
        leaving -= attempt.leaving ? 1 : 0;
        if (attempt.cancelledNanos == Nanos.NEVER || copy.fate() == Copy.Fate.FAILED) {
            return;
        }
        long tookNanos = board.nowNanos() - attempt.cancelledNanos;
        if (attempt.leaving) {
            prices.cancelTook(tookNanos);
        }
        if (!copy.isExtra()) {
            boolean answered = copy.fate() != Copy.Fate.CANCELLED;
            long stoppedNanos =
                    answered ? 0 : Math.min(tookNanos, board.cancellation().delayNanos());
            learn(attempt, ageNanos(copy) - stoppedNanos, answered);
        }
    }

    @Override
    public List<PolicyDecision> decisions() {
        return routes.values().stream().map(route -> route.decision(seating)).toList();
    }

    private void learn(CopyState attempt, long ageNanos, boolean answered) {
        LatencyModel tail = attempt.route.tail;
        // A worker is judged only up to the median age, or one stall would condemn it.
        seating.observe(
                attempt.copy.worker(),
                attempt.others,
                answered && ageNanos <= tail.medianNanos() ? 1 : 0,
                tail.expectedAnswers(Math.min(ageNanos, tail.medianNanos())));
        // A wait inside a crowded worker would pass for a tail, and more copies would lengthen it.
        if (!seating.wasCrowded(attempt)) {
            tail.firstCopyEnded(ageNanos, answered, attempt.onSlowWorker);
        }
    }

    // Each of the next three launches or drops at most one copy, and says whether it did.

    private boolean serveEarned() {
        if (!prices.cancelsStopWork() || !board.hasBudget() || !(seating.hasFreeSlot() || extras.hasSpares())) {
            return false;
        }
        for (HedgeQueue rung : rungs) {
            Job job = rung.first();
            long afterNanos = job == null ? Nanos.NEVER : rung.earnedAfterNanos(prices.ahead());
            for (int tries = 0; tries < TRIES && job != null && isDue(job, afterNanos); tries++, job = job.next()) {
                Worker worker = seating.withRoom(job, takesSlowWorkers(rung));
                if (worker == null && leaving == 0) {
                    if (extras.dropFor(job)) {
                        return true;
                    }
                    worker = seating.idle() > 0 ? null : seating.withSlot(job);
                }
                if (worker != null) {
                    // Other dispatchers' jobs are not in the price, so they give way only to a copy that saves work.
                    boolean savesWork = ageNanos(CopyState.newestLive(job)) >= rung.earnedAfterNanos(Double.MAX_VALUE);
                    extras.addEarned(launch(job, worker, savesWork ? 0 : LOWEST_LEVEL));
                    return true;
                }
            }
        }
        return false;
    }

    /** A job waits for a slot that is about to come free, or frees one, rather than crowd a worker. */
    private boolean serveWaiting() {
        int unseated = 0;
        for (Job job = board.waiting().first(); job != null; job = job.next()) {
            if (!seating.hasFreeSlot()) {
                return board.waiting().size() > leaving && extras.dropFor(job);
            }
            Worker worker = seating.forNeededCopy(job);
            if (worker == null && ++unseated > leaving) {
                if (extras.dropFor(job)) {
                    return true;
                }
                worker = seating.withSlot(job);
            }
            if (worker != null) {
                launch(job, worker, 0);
                return true;
            }
        }
        return false;
    }

    private boolean serveSpare() {
        if (!seating.hasFreeSlot() || !board.hasBudget()) {
            return false;
        }
        for (HedgeQueue rung : rungs) {
            Job job = rung.first();
            long afterNanos = job == null ? Nanos.NEVER : rung.spareAfterNanos(seating.idle());
            for (int tries = 0; tries < TRIES && job != null && isDue(job, afterNanos); tries++, job = job.next()) {
                Worker worker = seating.withRoom(job, takesSlowWorkers(rung));
                if (worker != null) {
                    extras.addSpare(launch(job, worker, LOWEST_LEVEL));
                    return true;
                }
            }
        }
        return false;
    }

    /** Of two workers, the slow one is the only rival there is. */
    private boolean takesSlowWorkers(HedgeQueue rung) {
        return rung.gainsFromSlowWorkers() || seating.workers() == 2;
    }

    private CopyState launch(Job job, Worker worker, int level) {
        RouteState route = route(job);
        board.launch(job, worker, job.launchedCopies() + 1, level);
        CopyState attempt = new CopyState(CopyState.newestLive(job), route, seating.isSlow(worker));
        attempt.copy.setNote(attempt);
        route.launched(attempt);
        return attempt;
    }

    private RouteState route(Job job) {
        RouteState route = routes.get(job.route());
        if (route == null) {
            route = new RouteState(job.route(), prices);
            routes.put(job.route(), route);
            rungs.addAll(0, List.of(route.onSlowWorker, route.trial, route.second));
            rungs.addAll(List.of(route.third, route.fourth));
        }
        return route;
    }

    /** If it is not, the policy is woken when it is. */
    private boolean isDue(Job job, long afterNanos) {
        long dueNanos = Nanos.plus(CopyState.newestLive(job).launchNanos(), afterNanos);
        if (dueNanos > board.nowNanos()) {
            wakeNanos = Math.min(wakeNanos, dueNanos);
        }
        return dueNanos <= board.nowNanos();
    }

    private long ageNanos(Copy copy) {
        return board.nowNanos() - copy.launchNanos();
    }
}
