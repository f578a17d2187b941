package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
import org.jspecify.annotations.Nullable;

/** Each copy goes to the next worker in turn. */
final class RoundRobinPlacement implements PlacementRule {
    private final WorkerSet fleet;
    private int lastNumber;

    RoundRobinPlacement(WorkerSet fleet) {
        this.fleet = fleet;
    }

    @Override
    public @Nullable Worker next(Job job) {
        for (int step = 0; step < fleet.size(); step++) {
            lastNumber = lastNumber % fleet.size() + 1;
            Worker worker = fleet.worker(lastNumber);
            if (job.accepts(worker)) {
                return worker;
            }
        }
        return null;
    }
}
