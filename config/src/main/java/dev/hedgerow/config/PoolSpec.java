package dev.hedgerow.config;

import dev.hedgerow.config.Scenario.WorkerSpec;
import dev.hedgerow.core.schedule.SchedulerSettings;
import java.util.List;

/**
 * One pool of a scenario: a scheduler's settings, and the workers that it chooses among.
 *
 * @param workers the workers, in order of number
 * @param http the {@code http} section as this pool's backends see it, with the pool's own health check. It has no routes,
 *     so that a change of those leaves the backends as they are
 */
public record PoolSpec(String name, List<WorkerSpec> workers, SchedulerSettings scheduler, HttpSettings http) {
    /** The name of the pool that the top-level {@code workers} form. */
    public static final String DEFAULT_NAME = "default";

    /** Returns whether the workers are HTTP backends. Either all of them are or none is. */
    public boolean hasBackends() {
        return workers.get(0).url() != null;
    }

    /** Returns how many workers have no address, and so must be started or named by a flag. */
    public int localWorkers() {
        return (int) workers.stream().filter(worker -> worker.address() == null).count();
    }

    /** Returns the words that start a log line about the named pool. The default pool has none, as it is often the only one. */
    public static String logPrefix(String name) {
        return name.equals(DEFAULT_NAME) ? "" : "pool " + name + ": ";
    }
}
