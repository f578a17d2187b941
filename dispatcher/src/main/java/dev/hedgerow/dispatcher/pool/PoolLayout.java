package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.config.HttpRoute;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The pools and routes that a {@link PoolSet} is to have. It is immutable, so it can be made off the event loop, and be
 * given to several loops.
 *
 * @param defaultPool the name of the pool for the jobs to which no route gives one, or null if those are refused
 */
public record PoolLayout(List<PoolConfig> pools, @Nullable String defaultPool, List<HttpRoute> routes) {
    /** Returns a layout with only the default pool. */
    public static PoolLayout ofOnePool(
            List<WorkerEndpoint> workers, SchedulerSettings scheduler, List<HttpRoute> routes) {
        return new PoolLayout(
                List.of(new PoolConfig(PoolSpec.DEFAULT_NAME, workers, scheduler, "")), PoolSpec.DEFAULT_NAME, routes);
    }

    /** Whether the pool of this name can get a request, as the default pool or by a route. */
    boolean leadsTo(String name) {
        return name.equals(defaultPool) || routes.stream().anyMatch(route -> name.equals(route.pool()));
    }

    /** The workers of all pools. */
    public List<WorkerEndpoint> workers() {
        return pools.stream().flatMap(pool -> pool.workers().stream()).toList();
    }
}
