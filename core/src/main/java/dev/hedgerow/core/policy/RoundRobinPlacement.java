package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
import org.jspecify.annotations.Nullable;

/** Sends each copy to the next worker in turn that can take it. */
final class RoundRobinPlacement implements PlacementRule {
    private final WorkerSet workers;
    private int lastNumber;

    RoundRobinPlacement(WorkerSet workers) {
        this.workers = workers;
    }

    @Override
    public @Nullable Worker next(Job job) {
        for (int step = 0; step < workers.size(); step++) {
            lastNumber = lastNumber % workers.size() + 1;
            Worker worker = workers.worker(lastNumber);
            if (job.accepts(worker)) {
                return worker;
            }
        }
        return null;
    }
}
