package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.List;

/**
 * The system to simulate.
 *
 * @param workers in order of number
 * @param networkDelayNanos one way, on every message between client, dispatcher and workers
 */
public record Model(List<WorkerModel> workers, SchedulerSettings scheduler, long networkDelayNanos) {
    public record WorkerModel(Distribution service, Slots slots) {}

    public Model {
        workers = List.copyOf(workers);
    }

    long slots() {
        return workers.stream().mapToLong(worker -> worker.slots().count()).sum();
    }
}
