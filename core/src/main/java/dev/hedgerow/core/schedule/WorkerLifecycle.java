package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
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
        worker.passedOver = false;
        worker.quiet = false;
        move(worker, Worker.State.READY);
    }

    /** Stops giving copies to a ready worker. The waiting jobs may then need a worker that was taken out, or a backend that has failed them. */
    void drain(Worker worker) {
        if (worker.state == Worker.State.READY) {
            move(worker, Worker.State.DRAINING);
            if (outliers.anyTakenOut() || worker.localQueue != null) {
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
        worker.silent = false;
        worker.retryAfterEndNanos = Nanos.NEVER;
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

    /** Stops giving copies to a worker process that has fallen silent, and adds copies for the jobs that cannot wait for it. */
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
     * Uses a silent backend last, and finds other backends for its jobs. It is also marked down, unless it is the last that
     * is ready, since silence can be mere overload, or it has been given a job that silenced another backend first.
     */
    void markSilent(Worker backend, String reason) {
        LocalQueue<?> queue = requireNonNull(backend.localQueue);
        long nowNanos = lifecycle.nowNanos();
        backend.silent = true;
        lifecycle.healthChanged(backend);
        if (lifecycle.fleet().ready().size() > (backend.isReady() ? 1 : 0)
                && !queue.unanswered().mayBeBusyWithSlowJob(nowNanos)) {
            markDown(backend, reason);
            queue.unanswered().endUnsentAndUnwanted(nowNanos);
        } else {
            queue.withdrawQueued(nowNanos);
        }
        queue.unanswered().endBrokenAsLost(nowNanos);
        replaceUnanswered(backend);
    }

    /** Adds a copy elsewhere for each job whose request the backend has not answered, as far as the job may have one. */
    void replaceUnanswered(Worker backend) {
        for (Copy copy : requireNonNull(backend.localQueue).unanswered().sent()) {
            if (copy.job().silencedBackend == null) {
                copy.job().silencedBackend = backend;
            }
            retries.backendFellSilent(copy);
        }
    }

    private void move(Worker worker, Worker.State state) {
        worker.state = state;
        lifecycle.readinessChanged(worker);
    }
}
