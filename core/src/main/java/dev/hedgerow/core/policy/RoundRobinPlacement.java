package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
import org.jspecify.annotations.Nullable;

/**
 * Sends each copy to the next worker in turn that can take it. Jobs that list different workers cannot share one rotation, so
 * such a job's copy goes to the one of its workers whose last turn is the longest ago. Unequal weights take the place of both rules.
 */
final class RoundRobinPlacement implements PlacementRule {
    private final WorkerSet workers;
    private final PerWorker<LastTurn> lastTurns = new PerWorker<>(worker -> new LastTurn());
    private long turns;
    private int lastNumber;

    RoundRobinPlacement(WorkerSet workers) {
        this.workers = workers;
    }

    @Override
    public @Nullable Worker next(Job job) {
        if (workers.isWeighted()) {
            return PlacementRule.mostBehind(workers.candidatesFor(job), job);
        }
        Worker worker = job.workers().isEmpty() ? nextInRotation(job) : longestWithoutTurn(job);
        if (worker != null) {
            lastTurns.of(worker).turn = ++turns;
        }
        return worker;
    }

    private @Nullable Worker nextInRotation(Job job) {
        for (int step = 0; step < workers.size(); step++) {
            lastNumber = lastNumber % workers.size() + 1;
            Worker worker = workers.worker(lastNumber);
            if (job.accepts(worker)) {
                return worker;
            }
        }
        return null;
    }

    private @Nullable Worker longestWithoutTurn(Job job) {
        Worker best = null;
        for (Worker worker : workers.candidatesFor(job)) {
            if (job.accepts(worker) && (best == null || lastTurns.of(worker).turn < lastTurns.of(best).turn)) {
                best = worker;
            }
        }
        return best;
    }

    /** The number of the last turn that went to a worker, or 0 if it has had none. */
    private static final class LastTurn {
        long turn;
    }
}
