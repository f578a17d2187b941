package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.DeadlineHeap;

/**
 * Takes out a worker that fails far more than its peers, and brings it back on probation after a back-off.
 *
 * <p>The peers are the ready workers whose last copy did not fail. With p their error rate, the evidence against a
 * worker is Page's cumulative sum of log-likelihood ratios, for "it fails at (1 + p) / 2" against "it fails at p". So
 * five errors in a row take it out among sound peers, and a rate of errors that all share does not.
 */
final class OutlierDetector {
    private static final Backoff BACKOFF = new Backoff(Nanos.PER_SECOND, 30 * Nanos.PER_SECOND);
    /** A worker that fails at p reaches this less than once in e^11.5, or 100,000, copies. */
    private static final double PROOF = 11.5;

    private static final double PER_ANSWER = StrictMath.log(0.5);
    private static final double LEAST_PEER_RATE = 0.05;
    /** The error rate is the higher of two averages: one quick to see a new fault, and one steady. */
    private static final int QUICK_COPIES = 8;

    private static final int STEADY_COPIES = 64;

    private final PolicyContext board;
    private final SchedulerListener listener;
    private final int leastReady;
    private final DeadlineHeap<Worker> returns = new DeadlineHeap<>();
    private int out;

    /** One worker's record. */
    static final class Chart {
        private final DeadlineHeap.Entry<Worker> comeback;
        private double quickRate;
        private double steadyRate;
        private double evidence;
        private boolean lastFailed;
        /** How often it has been taken out since it was last above suspicion. */
        private int strikes;

        Chart(Worker worker) {
            comeback = new DeadlineHeap.Entry<>(worker);
        }

        private void add(boolean failed) {
            lastFailed = failed;
            quickRate += ((failed ? 1 : 0) - quickRate) / QUICK_COPIES;
            steadyRate += ((failed ? 1 : 0) - steadyRate) / STEADY_COPIES;
        }
    }

    OutlierDetector(PolicyContext board, SchedulerListener listener, int leastReady) {
        this.board = board;
        this.listener = listener;
        this.leastReady = leastReady;
    }

    boolean anyOut() {
        return out > 0;
    }

    void answered(Worker worker) {
        Chart chart = worker.chart;
        chart.add(false);
        if (chart.evidence > 0 && worker.isReady()) {
            chart.evidence = Math.max(0, chart.evidence + PER_ANSWER);
            chart.strikes = chart.evidence == 0 ? 0 : chart.strikes;
        }
    }

    /** Returns whether that took the worker out. */
    boolean failed(Copy copy) {
        Worker worker = copy.worker();
        Chart chart = worker.chart;
        chart.add(true);
        int peers = 0;
        double sum = 0;
        for (Worker peer : board.fleet().ready()) {
            if (!peer.chart.lastFailed) {
                peers++;
                sum += Math.max(peer.chart.quickRate, peer.chart.steadyRate);
            }
        }
        if (!worker.isReady() || peers < leastReady) {
            return false;
        }
        double peerRate = Math.max(LEAST_PEER_RATE, sum / peers);
        chart.evidence += StrictMath.log((1 + peerRate) / 2 / peerRate);
        if (chart.evidence >= PROOF) {
            long awayNanos = BACKOFF.nanos(chart.strikes++, copy.job().request().key());
            returns.set(chart.comeback, board.nowNanos + awayNanos);
            out++;
            worker.takenOut = true;
            board.changed(worker);
            listener.workerTakenOut(worker, awayNanos);
        }
        return worker.takenOut;
    }

    /** Whoever joins under this number next may be another process, and starts with a clean record. */
    void forget(Worker worker) {
        if (worker.takenOut) {
            returns.withdraw(worker.chart.comeback);
            out--;
            worker.takenOut = false;
        }
        worker.chart = new Chart(worker);
    }

    /** Brings workers back early if the job cannot complete without them: a doubtful worker is better than none. */
    void recallFor(Job job) {
        WorkerSet fleet = board.fleet();
        for (int number = 1; out > 0 && number <= fleet.size(); number++) {
            Worker worker = fleet.worker(number);
            if (worker.takenOut
                    && job.mayYetUse(worker)
                    && !fleet.hasAtLeast(job.missingAnswers, job, OutlierDetector::servesUnaided)) {
                bringBack(worker);
            }
        }
    }

    void advance() {
        while (returns.nextNanos() <= board.nowNanos) {
            bringBack(requireNonNull(returns.pollDue(board.nowNanos)));
        }
    }

    long nextDeadlineNanos() {
        return returns.nextNanos();
    }

    private static boolean servesUnaided(Job job, Worker worker) {
        return job.racesOn(worker) || (worker.isReady() && job.mayYetUse(worker));
    }

    private void bringBack(Worker worker) {
        returns.withdraw(worker.chart.comeback);
        out--;
        worker.takenOut = false;
        worker.chart.evidence = PROOF;
        board.changed(worker);
        listener.workerBroughtBack(worker);
    }
}
