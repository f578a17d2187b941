package dev.hedgerow.config;

import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Url;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One point of a study, checked and ready to run.
 *
 * @param workers in order of number
 * @param notes warnings that belong in its result
 */
public record Scenario(
        List<WorkerSpec> workers,
        SchedulerSettings scheduler,
        LoadProfile load,
        int repeats,
        long networkDelayNanos,
        HttpSettings http,
        List<String> notes) {
    private static final int LEAST_BACKLOG = 1000;
    private static final int MOST_BACKLOG = 50_000;
    private static final int BACKLOG_PER_SLOT = 50;

    /**
     * Without an address it is yet to be started. With one, it keeps its own slots or service where these are null.
     *
     * @param url null unless it is an HTTP backend, which always has an address and slots
     */
    public record WorkerSpec(
            @Nullable Address address,
            @Nullable Slots slots,
            @Nullable Distribution service,
            @Nullable Url url) {
        public Slots slotsOrOne() {
            return slots == null ? new Slots(1) : slots;
        }
    }

    /** Smaller than a simulation's, because what is left at the end has to be cancelled or served in real time. */
    public int liveBacklog() {
        long slots = workers.stream()
                .mapToLong(worker -> worker.slotsOrOne().count())
                .sum();
        return (int) Math.max(LEAST_BACKLOG, Math.min(MOST_BACKLOG, BACKLOG_PER_SLOT * slots));
    }

    /** Either all workers are HTTP backends or none is. */
    public boolean hasBackends() {
        return workers.get(0).url != null;
    }

    /** How many workers have no address. */
    public int localWorkers() {
        return (int) workers.stream().filter(worker -> worker.address == null).count();
    }

    public Scenario withLoad(LoadProfile other) {
        return new Scenario(workers, scheduler, other, repeats, networkDelayNanos, http, notes);
    }
}
