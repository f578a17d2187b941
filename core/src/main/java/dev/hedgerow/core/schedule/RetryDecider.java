package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Status;
import java.util.ArrayList;
import java.util.List;

/** What becomes of a job when its copies fail or its workers go. */
final class RetryDecider {
    /** So that a job that kills its workers cannot kill them all. */
    private static final int MAX_RELAUNCHES = 2;

    private final PolicyContext board;
    private final WorkerSet fleet;
    private final OutlierDetector health;

    RetryDecider(PolicyContext board, OutlierDetector health) {
        this.board = board;
        this.fleet = board.fleet();
        this.health = health;
    }

    /** A worker that starts copies and never answers shows in no other way than this. */
    void timeOut(Job job) {
        List<Copy> overdue = new ArrayList<>();
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive() && copy.started && job.isHalfTimeout(board.nowNanos - copy.startNanos)) {
                overdue.add(copy);
            }
        }
        board.settle(job, Status.TIMED_OUT, "no answer within the job's timeout");
        overdue.forEach(this::blame);
    }

    void blame(Copy copy) {
        if (health.failed(copy)) {
            findWorkersForAll();
        }
    }

    /** A live copy went without a verdict. */
    void lose(Copy copy, boolean mayHaveRun, String reason) {
        if (mayHaveRun && !copy.job().request().repeatable()) {
            board.settle(copy.job(), Status.FAILED, "outcome unknown: " + reason);
        } else {
            recover(copy, mayHaveRun, reason);
        }
    }

    /** Lets the job go on with the copies it has left, launches it again, or fails it. */
    void recover(Copy lost, boolean mayHaveRun, String reason) {
        Job job = lost.job();
        if (job.isSettled()) {
            return;
        }
        board.updateHolds(job);
        if (job.missingCopies() <= 0) {
            return;
        }
        // A lost worker may come back, so that is worth a wait. An error with nobody else to ask is final.
        boolean hopeless = lost.spentWorker && !fleet.hasAtLeast(job.missingAnswers, job, RetryDecider::canAnswerNow);
        if (hopeless || (mayHaveRun && !board.isQueued(job) && job.relaunches++ == MAX_RELAUNCHES)) {
            board.settle(job, Status.FAILED, reason);
        } else {
            board.waiting().addInOrder(job, Job.BY_ARRIVAL);
            findWorkers(job);
        }
    }

    /** Moves the jobs whose deadlines come by then off a quiet worker. The others can wait, and may keep their work. */
    void rescueFrom(Worker worker, long byNanos) {
        findWorkersForAll();
        for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
            Job job = copy.job();
            if (copy.isLive()
                    && job.request().repeatable()
                    && job.deadlineNanos <= byNanos
                    && job.relaunches < MAX_RELAUNCHES
                    && fleet.hasAtLeast(1, job, Job::accepts)) {
                board.cancel(copy);
                recover(copy, true, "worker " + worker.number() + " fell quiet");
            }
        }
    }

    /**
     * Where too few workers are left for a job that lacks copies, it turns to those that failed it and to those that
     * were taken out, and else waits. But a job that set its own quorum fails.
     */
    void findWorkers(Job job) {
        if (job.hasOwnQuorum() && !isWithinReach(job)) {
            board.settle(
                    job,
                    Status.FAILED,
                    "quorum out of reach: too few of the job's workers are left for the " + job.need()
                            + " that must answer");
            return;
        }
        if (job.forgivenCopies < job.launched && !isWithinReach(job)) {
            job.forgivenCopies = job.launched;
            board.waiting().addInOrder(job, Job.BY_ARRIVAL);
        }
        health.recallFor(job);
    }

    void findWorkersForAll() {
        board.lackingCopies().forEach(this::findWorkers);
    }

    private boolean isWithinReach(Job job) {
        return fleet.hasAtLeast(job.missingAnswers, job, Job::mayYetUse);
    }

    private static boolean canAnswerNow(Job job, Worker worker) {
        return job.racesOn(worker) || (worker.state == Worker.State.READY && job.mayYetUse(worker));
    }
}
