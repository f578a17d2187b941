package dev.hedgerow.core.policy.auto;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.Chain;
import dev.hedgerow.core.schedule.Board;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Decision;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The rule of {@link Auto}. Jobs wait in the dispatcher, and slots go first to <em>earned</em> copies, which are worth
 * the wait that they cause, then to waiting jobs, and then to <em>spare</em> copies, which are dropped when either
 * needs the slot.
 */
final class AutoPolicy implements Policy {
    private static final int SPARE_LEVEL = Short.MIN_VALUE;
    /** How many due jobs of a rung are tried before the free workers are taken as of no use to it. */
    private static final int TRIES = 4;

    private final Board board;
    private final Seating seating;
    private final Prices prices;
    private final NavigableMap<Integer, Route> routes = new TreeMap<>();
    /** Of all routes, those for a third copy last. */
    private final List<Rung> rungs = new ArrayList<>();

    private final Chain<Attempt> spareSeconds = new Chain<>();
    private final Chain<Attempt> spareThirds = new Chain<>();

    /** Copies that have ended and are about to free their slots. */
    private int leaving;

    private long wakeNanos = Nanos.NEVER;

    AutoPolicy(Board board) {
        this.board = board;
        seating = new Seating(board);
        prices = new Prices(board, seating);
    }

    @Override
    public void decide() {
        do {
            wakeNanos = Nanos.NEVER;
        } while (launchEarned() || launchWaiting() || launchSpare());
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
        Attempt attempt = Attempt.of(copy);
        attempt.unlink();
        attempt.endNanos = board.nowNanos();
        attempt.cancelled = copy.fate() == Copy.Fate.CANCELLED;
        attempt.leaving = prices.cancelsStopWork();
        leaving += attempt.leaving ? 1 : 0;
        if (copy.fate() == Copy.Fate.FAILED) {
            attempt.route.track(copy.job());
            return;
        }
        boolean answered = copy.fate() != Copy.Fate.CANCELLED;
        if (attempt.extra) {
            long lagNanos =
                    copy.launchNanos() - requireNonNull(copy.job().firstCopy()).launchNanos();
            attempt.route.tail.laterCopyEnded(lagNanos, ageNanos(copy), answered, prices.cancelNanos());
        } else if (answered || prices.cancelsStopWork()) {
            learn(attempt, answered);
        } else {
            attempt.runsOn = true;
        }
    }

    @Override
    public void copyReleased(Copy copy) {
        Attempt attempt = Attempt.of(copy);
        if (attempt.leaving) {
            leaving--;
            if (attempt.cancelled) {
                prices.cancelTook(board.nowNanos() - attempt.endNanos);
            }
        } else if (attempt.runsOn && copy.fate() != Copy.Fate.FAILED) {
            learn(attempt, copy.fate() != Copy.Fate.CANCELLED);
        }
    }

    @Override
    public List<Decision> decisions() {
        return routes.values().stream().map(route -> route.decision(seating)).toList();
    }

    private void learn(Attempt attempt, boolean answered) {
        Tail tail = attempt.route.tail;
        long ageNanos = ageNanos(attempt.copy);
        // Only the time up to the median counts, or one stall would condemn a worker.
        seating.observe(
                attempt.copy.worker(),
                attempt.others,
                answered && ageNanos <= tail.medianNanos() ? 1 : 0,
                tail.expectedAnswers(Math.min(ageNanos, tail.medianNanos())));
        tail.firstCopyEnded(ageNanos, answered, attempt.onSlowWorker, prices.cancelNanos());
    }

    private boolean launchEarned() {
        if (!prices.cancelsStopWork() || !board.hasBudget()) {
            return false;
        }
        if (!seating.hasFreeSlot() && spareSeconds.isEmpty() && spareThirds.isEmpty()) {
            return false;
        }
        double price = prices.ahead();
        for (Rung rung : rungs) {
            Job job = rung.first();
            long afterNanos = job == null ? Nanos.NEVER : rung.earnedAfterNanos(price);
            for (int tries = 0; tries < TRIES && job != null && isDue(job, afterNanos); tries++, job = job.next()) {
                Worker worker = seating.withRoom(job, slowWillDo(rung));
                if (worker == null && leaving == 0 && drop(job)) {
                    return true;
                }
                if (worker == null && leaving == 0 && seating.idle() <= 0) {
                    worker = seating.withSlot(job);
                }
                if (worker != null) {
                    boolean savesWork = ageNanos(Rung.newest(job)) >= rung.earnedAfterNanos(Double.MAX_VALUE);
                    Attempt attempt = launch(job, worker, savesWork ? 0 : SPARE_LEVEL);
                    attempt.route.earned.add(attempt);
                    return true;
                }
            }
        }
        return false;
    }

    private boolean launchWaiting() {
        int ahead = 0;
        for (Job job = board.waiting().first(); job != null; job = job.next()) {
            Worker worker = seating.forJob(job);
            if (worker == null && ++ahead > leaving) {
                if (drop(job)) {
                    return true;
                }
                worker = seating.withSlot(job);
            }
            if (worker != null) {
                launch(job, worker, 0);
                return true;
            }
            if (!seating.hasFreeSlot()) {
                return board.waiting().size() > leaving && drop(job);
            }
        }
        return false;
    }

    private boolean launchSpare() {
        if (!seating.hasFreeSlot() || !board.hasBudget()) {
            return false;
        }
        for (Rung rung : rungs) {
            Job job = rung.first();
            long afterNanos = job == null ? Nanos.NEVER : rung.spareAfterNanos(seating.idle());
            for (int tries = 0; tries < TRIES && job != null && isDue(job, afterNanos); tries++, job = job.next()) {
                Worker worker = seating.withRoom(job, slowWillDo(rung));
                if (worker != null) {
                    Chain<Attempt> spares = job.missingCopies() == 0 ? spareSeconds : spareThirds;
                    spares.addInOrder(launch(job, worker, SPARE_LEVEL), Attempt.NEWEST_FIRST);
                    return true;
                }
            }
        }
        return false;
    }

    private boolean slowWillDo(Rung rung) {
        return rung.tail.slowWorkersCanWin() || board.fleet().ready().size() - seating.slowWorkers() < 2;
    }

    /** Cancels the extra copy that is worth least, on a worker that could serve the job. */
    private boolean drop(Job needy) {
        return prices.cancelsStopWork()
                && (dropSpare(spareThirds, needy) || dropSpare(spareSeconds, needy) || dropOverdue(needy));
    }

    private boolean dropSpare(Chain<Attempt> spares, Job needy) {
        for (Attempt spare = spares.first(), next; spare != null; spare = next) {
            next = spare.next();
            Job job = spare.copy.job();
            Copy other = Attempt.newestLive(job, spare.copy);
            if (other == null || job.missingCopies() >= 0) {
                spare.unlink();
            } else if (ageNanos(other)
                    >= spare.route.rung(-job.missingCopies() - 1, other).earnedAfterNanos(prices.ahead())) {
                spare.route.earned.add(spare);
            } else if (needy.accepts(spare.copy.worker())) {
                cancel(spare);
                return true;
            }
        }
        return false;
    }

    private boolean dropOverdue(Job needy) {
        for (Route route : routes.values()) {
            Attempt oldest = route.earned.first();
            if (oldest != null && ageNanos(oldest.copy) > route.tail.patienceNanos()) {
                oldest.unlink();
                if (oldest.copy.job().missingCopies() < 0 && needy.accepts(oldest.copy.worker())) {
                    cancel(oldest);
                    return true;
                }
            }
        }
        return false;
    }

    private void cancel(Attempt attempt) {
        board.cancel(attempt.copy);
        attempt.route.track(attempt.copy.job());
    }

    private Attempt launch(Job job, Worker worker, int level) {
        boolean extra = job.missingCopies() <= 0;
        Route route = route(job);
        board.launch(job, worker, job.launchedCopies() + 1, level);
        Attempt attempt = new Attempt(Rung.newest(job), route, extra, seating.isSlow(worker));
        attempt.copy.setNote(attempt);
        route.track(job);
        Tradeoff tradeoff = route.tail.tradeoff(attempt.onSlowWorker);
        if (!extra && tradeoff != null) {
            prices.jobLaunched(
                    job.isReplicable() && prices.cancelsStopWork() ? tradeoff.leastCostNanos() : tradeoff.meanNanos());
        }
        return attempt;
    }

    private Route route(Job job) {
        Route route = routes.get(job.route());
        if (route == null) {
            route = new Route(job.route(), prices);
            routes.put(job.route(), route);
            rungs.addAll(0, List.of(route.onSlowWorker, route.trial, route.second));
            rungs.add(route.third);
        }
        return route;
    }

    /** If it is not, the policy is woken when it is. */
    private boolean isDue(Job job, long afterNanos) {
        long dueNanos = Nanos.plus(Rung.newest(job).launchNanos(), afterNanos);
        if (dueNanos > board.nowNanos()) {
            wakeNanos = Math.min(wakeNanos, dueNanos);
        }
        return dueNanos <= board.nowNanos();
    }

    private long ageNanos(Copy copy) {
        return board.nowNanos() - copy.launchNanos();
    }
}
