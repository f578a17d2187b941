package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.ReleaseReport;

/**
 * Moves workers between their states, and deals with the copies and jobs that each move affects. The driver and the
 * {@link HealthChecker} say when.
 */
final class WorkerLifecycle {
    private final JobLifecycle lifecycle;
    private final OutlierDetector outliers;
    private final RetryDecider retries;
    private final SchedulerListener listener;

    WorkerLifecycle(
            JobLifecycle lifecycle, OutlierDetector outliers, RetryDecider retries, SchedulerListener listener) {
        this.lifecycle = lifecycle;
        this.outliers = outliers;
        this.retries = retries;
        this.listener = listener;
    }

    void join(Worker worker, int slots) {
        worker.slots = slots;
        worker.quiet = false;
        move(worker, Worker.State.READY);
    }

    /** Stops giving copies to a ready worker. The waiting jobs may then need a worker that was taken out. */
    void drain(Worker worker) {
        if (worker.state == Worker.State.READY) {
            move(worker, Worker.State.DRAINING);
            if (outliers.anyTakenOut()) {
                retries.findWorkersForAll();
            }
        }
    }

    /**
     * Forgets a worker and releases its copies, whose slot time is unknown and so adds no cost. Whichever worker takes
     * this number next may be another process, and starts with a clean record.
     */
    void leave(Worker worker) {
        if (worker.state == Worker.State.GONE) {
            return;
        }
        outliers.forget(worker);
        worker.health = new HealthChecker.WorkerHealth();
        worker.localQueue = null;
        worker.foreignCopies = 0;
        move(worker, Worker.State.GONE);
        for (Copy copy = worker.oldestCopy(); copy != null; copy = worker.oldestCopy()) {
            boolean wasLive = copy.isLive();
            if (wasLive) {
                lifecycle.end(copy, Copy.Fate.FAILED);
            }
            lifecycle.release(copy, new ReleaseReport(copy.started, 0, 0, 0));
            if (wasLive) {
                retries.copyLost(copy, !copy.neverWritten, "worker " + worker.number() + " was lost");
            }
        }
        retries.findWorkersForAll();
    }

    /** Stops giving copies to a worker process that has fallen silent, and moves the jobs that cannot wait for it. */
    void suspend(Worker worker, long patienceNanos) {
        worker.quiet = true;
        lifecycle.readinessChanged(worker);
        listener.workerFellQuiet(worker);
        retries.processFellSilent(worker, lifecycle.nowNanos() + patienceNanos);
    }

    /** Gives copies again to a worker process that was {@linkplain #suspend suspended}. */
    void resume(Worker worker) {
        if (worker.quiet) {
            worker.quiet = false;
            lifecycle.readinessChanged(worker);
        }
    }

    /** Gives copies to a backend, unless it is being removed. */
    void markUp(Worker backend) {
        LocalQueue<?> queue = requireNonNull(backend.localQueue);
        if (backend.state != Worker.State.READY && !queue.isRetiring()) {
            join(backend, queue.slots());
            queue.markedUp();
        }
    }

    /**
     * Stops giving copies to a backend. It drains instead of leaving, because it may still finish the responses that it
     * has begun.
     */
    void markDown(Worker backend, String reason) {
        drain(backend);
        requireNonNull(backend.localQueue).markedDown(reason, lifecycle.nowNanos());
    }

    /**
     * Marks a silent backend down and gives up its copies. Silence can be mere overload, so the last ready backend
     * stays.
     */
    void markSilent(Worker backend, String reason) {
        if (lifecycle.fleet().ready().size() > (backend.isReady() ? 1 : 0)) {
            markDown(backend, reason);
            requireNonNull(backend.localQueue).giveUpUnanswered(lifecycle.nowNanos());
        }
    }

    private void move(Worker worker, Worker.State state) {
        worker.state = state;
        lifecycle.readinessChanged(worker);
    }
}
