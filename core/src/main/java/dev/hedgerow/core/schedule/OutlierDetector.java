package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.DeadlineHeap;

/**
 * Takes out a worker whose copies fail far more often than its peers', and brings it back on probation after a back-off.
 * It serves worker processes and backends alike.
 *
 * <p>The peers are the ready workers whose last copy did not fail. With p as their error rate, the evidence against a
 * worker is Page's cumulative sum of log-likelihood ratios for "it fails at (1 + p) / 2" against "it fails at p". So five
 * errors in a row take a worker out among sound peers, while a rate of errors that all workers share takes out none.
 */
final class OutlierDetector {
    private static final Backoff BACKOFF = new Backoff(Nanos.PER_SECOND, 30 * Nanos.PER_SECOND);
    /**
     * The evidence that takes a worker out. One that fails at p reaches it less than once in e^11.5, or 100,000,
     * copies.
     */
    private static final double EVIDENCE_LIMIT = 11.5;

    private static final double EVIDENCE_PER_ANSWER = StrictMath.log(0.5);
    private static final double MIN_PEER_RATE = 0.05;
    // An error rate is the higher of two moving averages: a short one that sees a new fault quickly, and a steady one.
    private static final int SHORT_AVERAGE_COPIES = 8;
    private static final int LONG_AVERAGE_COPIES = 64;

    /** How many unattributed errors in a row make a worker a suspect. As many plain ones take it out among sound peers. */
    private static final int SUSPECT_ERRORS = 5;

    /** One worker's recent errors. */
    static final class ErrorHistory {
        private final DeadlineHeap.Entry<Worker> returnTime;
        private double shortRate;
        private double longRate;
        private double evidence;
        private boolean lastFailed;
        /** How often the worker has been taken out since the evidence against it was last 0. */
        private int takeouts;

        /** The errors that may have been the jobs' own, since its last answer on the route of the latest. */
        private int unattributedErrors;
        /** The route of the latest. An answer on another proves nothing, since that route may count no such error as one. */
        private int unattributedRoute;
        /** Whether one of those jobs has failed elsewhere too. */
        private boolean sharesErrors;

        ErrorHistory(Worker worker) {
            returnTime = new DeadlineHeap.Entry<>(worker);
        }

        private void add(boolean failed) {
            lastFailed = failed;
            shortRate += ((failed ? 1 : 0) - shortRate) / SHORT_AVERAGE_COPIES;
            longRate += ((failed ? 1 : 0) - longRate) / LONG_AVERAGE_COPIES;
        }
    }

    private final JobLifecycle lifecycle;
    private final SchedulerListener listener;
    private final int fewestPeers;
    private final DeadlineHeap<Worker> returnTimes = new DeadlineHeap<>();
    private int takenOut;

    /** Makes a detector that takes a worker out only while at least {@code fewestPeers} sound workers remain. */
    OutlierDetector(JobLifecycle lifecycle, SchedulerListener listener, int fewestPeers) {
        this.lifecycle = lifecycle;
        this.listener = listener;
        this.fewestPeers = fewestPeers;
    }

    boolean anyTakenOut() {
        return takenOut > 0;
    }

    /** Counts an answer, which lowers the evidence against its worker. */
    void answered(Copy copy) {
        Worker worker = copy.worker();
        ErrorHistory errors = worker.errors;
        errors.add(false);
        if (copy.job().route() == errors.unattributedRoute) {
            errors.unattributedErrors = 0;
            errors.sharesErrors = false;
        }
        worker.endTrial();
        if (errors.evidence > 0 && worker.isReady()) {
            errors.evidence = Math.max(0, errors.evidence + EVIDENCE_PER_ANSWER);
            errors.takeouts = errors.evidence == 0 ? 0 : errors.takeouts;
        }
    }

    /** Counts an error against the copy's worker, and returns whether that took the worker out. */
    boolean failed(Copy copy) {
        Worker worker = copy.worker();
        ErrorHistory errors = worker.errors;
        errors.add(true);
        int peers = 0;
        double sumOfRates = 0;
        for (Worker peer : lifecycle.fleet().ready()) {
            if (!peer.errors.lastFailed) {
                peers++;
                sumOfRates += Math.max(peer.errors.shortRate, peer.errors.longRate);
            }
        }
        if (!worker.isReady() || peers < fewestPeers) {
            return false;
        }
        double peerRate = Math.max(MIN_PEER_RATE, sumOfRates / peers);
        errors.evidence += StrictMath.log((1 + peerRate) / 2 / peerRate);
        if (errors.evidence >= EVIDENCE_LIMIT) {
            takeOut(
                    worker,
                    BACKOFF.nanos(errors.takeouts++, copy.job().request().key()));
        }
        return worker.takenOut;
    }

    /** Notes an error that is no evidence yet, because it may be the job's own. */
    void failedUnattributed(Copy copy) {
        ErrorHistory errors = copy.worker().errors;
        errors.unattributedErrors = Math.min(SUSPECT_ERRORS, errors.unattributedErrors + 1);
        errors.unattributedRoute = copy.job().route();
        for (Copy other = copy.job().firstCopy(); other != null; other = other.sibling) {
            if (other != copy && other.hasUnattributedError) {
                errors.sharesErrors = true;
                other.worker().errors.sharesErrors = true;
            }
        }
    }

    /**
     * Whether the worker keeps failing jobs and will probably be taken out once their retries answer. A job that failed elsewhere
     * too speaks against that, unless the worker has been taken out before and has not cleared its record since.
     */
    boolean isSuspect(Worker worker) {
        ErrorHistory errors = worker.errors;
        return errors.unattributedErrors == SUSPECT_ERRORS && (!errors.sharesErrors || errors.takeouts > 0);
    }

    /**
     * Returns the slots of the workers that are taken out, or 0 if more workers are failing than are sound. Then the fault is
     * the pool's, and not theirs.
     *
     * @param erring the worker whose copy has just failed. If it is down or a suspect, it counts as if it were taken out
     */
    long slotsOfFailingMinority(Worker erring) {
        WorkerSet fleet = lifecycle.fleet();
        int failing = 0;
        int sound = 0;
        long slots = 0;
        for (int number = 1; number <= fleet.size(); number++) {
            Worker worker = fleet.worker(number);
            if (worker.state != Worker.State.READY && worker != erring) {
                continue;
            }
            boolean isOut =
                    worker.takenOut || worker.state != Worker.State.READY || (worker == erring && isSuspect(worker));
            if (isOut || worker.errors.lastFailed) {
                failing++;
            } else {
                sound++;
            }
            slots += isOut ? worker.slots : 0;
        }
        return failing <= sound ? slots : 0;
    }

    /** Clears the record of a worker that has left. */
    void forget(Worker worker) {
        if (worker.takenOut) {
            endTakeout(worker);
        }
        returnTimes.withdraw(worker.errors.returnTime);
        worker.endTrial();
        worker.errors = new ErrorHistory(worker);
    }

    /**
     * Brings workers back early if the job cannot complete without them, because a doubtful worker is better than none. Such a
     * backend serves only the jobs that need it. Otherwise each job ahead of this one would take its trial, fail and use up a retry.
     */
    void bringBackFor(Job job) {
        WorkerSet fleet = lifecycle.fleet();
        for (int number = 1; takenOut > 0 && number <= fleet.size(); number++) {
            Worker worker = fleet.worker(number);
            if (worker.takenOut
                    && WorkerEligibility.mayYetAsk(job, worker)
                    && !fleet.hasAtLeast(job.missingAnswers, job, OutlierDetector::canAnswerAsItIs)) {
                bringBack(worker, true);
            }
        }
    }

    /** Brings back the workers whose back-off is over. */
    void advance() {
        long nowNanos = lifecycle.nowNanos();
        while (returnTimes.nextNanos() <= nowNanos) {
            Worker worker = requireNonNull(returnTimes.pollDue(nowNanos));
            if (worker.takenOut) {
                bringBack(worker, false);
            } else {
                worker.backEarly = false;
                lifecycle.readinessChanged(worker);
            }
        }
    }

    long nextDeadlineNanos() {
        return returnTimes.nextNanos();
    }

    private static boolean canAnswerAsItIs(Job job, Worker worker) {
        return WorkerEligibility.countsOn(job, worker)
                || (worker.isReady() && WorkerEligibility.mayYetAsk(job, worker));
    }

    private void takeOut(Worker worker, long awayNanos) {
        returnTimes.set(worker.errors.returnTime, lifecycle.nowNanos() + awayNanos);
        takenOut++;
        worker.takenOut = true;
        lifecycle.readinessChanged(worker);
        listener.workerTakenOut(worker, awayNanos);
    }

    /** Puts the worker on probation: the evidence stays at its limit, so an error that comes next takes it out again. */
    private void bringBack(Worker worker, boolean early) {
        endTakeout(worker);
        worker.errors.evidence = EVIDENCE_LIMIT;
        worker.onTrial = worker.localQueue != null;
        worker.backEarly = early && worker.onTrial;
        if (!worker.backEarly) {
            returnTimes.withdraw(worker.errors.returnTime);
        }
        lifecycle.readinessChanged(worker);
        listener.workerBroughtBack(worker);
    }

    private void endTakeout(Worker worker) {
        takenOut--;
        worker.takenOut = false;
    }
}
