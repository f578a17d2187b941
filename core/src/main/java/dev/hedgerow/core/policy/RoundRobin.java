package dev.hedgerow.core.policy;

import dev.hedgerow.core.schedule.Fleet;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import org.jspecify.annotations.Nullable;

/** Each copy goes to the next worker in turn. */
final class RoundRobin implements Placer {
    private final Fleet fleet;
    private int lastNumber;

    RoundRobin(Fleet fleet) {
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
