package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import java.util.List;

/**
 * What a {@link WorkerPool} is made from, or is brought up to date with.
 *
 * @param workers at least one worker, all of one kind. They need not be running yet
 * @param fixedSettings the text of the settings that a running pool cannot change. When it differs, a new pool takes over
 */
public record PoolConfig(
        String name, List<WorkerEndpoint> workers, SchedulerSettings scheduler, String fixedSettings) {}
