package dev.hedgerow.config;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.queue.Sharing;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SpellKind;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.WorkerTraits;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Url;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A scenario, or one point of its sweep, that has been checked and is ready to run.
 *
 * @param pools the pools, of which that of the top-level workers comes first. A simulation or a run has only the one that
 *     its load goes to
 * @param defaultPool the name of the pool for TCP jobs, and for the requests to which no route gives one. It is null if those
 *     are refused
 * @param dispatchers how many dispatchers share the jobs, each with a scheduler of its own
 * @param repeats how many times the load is run
 * @param networkDelayNanos the one-way delay that a simulation gives each message
 * @param notes the warnings that belong in its result
 */
public record Scenario(
        List<PoolSpec> pools,
        @Nullable String defaultPool,
        int dispatchers,
        LoadProfile load,
        int repeats,
        long networkDelayNanos,
        HttpSettings http,
        List<String> notes) {
    /** The jobs that a live dispatcher holds at most, unless the scenario gives a {@code queue_limit}. */
    public static final int LIVE_QUEUE_LIMIT = 100_000;

    private static final int MIN_BACKLOG = 1000;
    private static final int MAX_BACKLOG = 50_000;
    private static final int BACKLOG_PER_SLOT = 50;

    /**
     * Describes one worker. A running worker keeps its own slots or service time where these are null.
     *
     * @param address where it runs, or null if it is yet to be started
     * @param sharing how it divides its cores, if its work is synthetic or simulated
     * @param spells how it pauses or slows down, if its work is synthetic or simulated
     * @param url null unless it is an HTTP backend, which always has an address and slots
     * @param cancelReach what a cancel can stop on it: {@code cancel.reaches}, or else the default of its protocol
     * @param traits its weight and its role in the pool
     * @param rewrite what is changed in each request to it, if it is a backend
     */
    public record WorkerSpec(
            @Nullable Address address,
            @Nullable Slots slots,
            @Nullable Distribution service,
            Sharing sharing,
            List<SpellKind> spells,
            @Nullable Url url,
            CancelReach cancelReach,
            WorkerTraits traits,
            RequestRewrite rewrite) {
        public Slots slotsOrOne() {
            return slots == null ? new Slots(1) : slots;
        }
    }

    /** Returns the first pool's workers, in order of number. */
    public List<WorkerSpec> workers() {
        return pools.get(0).workers();
    }

    /** Returns the settings of the first pool's scheduler. */
    public SchedulerSettings scheduler() {
        return pools.get(0).scheduler();
    }

    /** Returns whether the scenario names its pools, and does not only have top-level workers. */
    public boolean hasNamedPools() {
        return pools.stream().anyMatch(pool -> !pool.name().equals(PoolSpec.DEFAULT_NAME));
    }

    /** Returns whether jobs can come over TCP. They name no pool, and only worker processes can serve them. */
    public boolean takesTcpJobs() {
        return pools.stream().anyMatch(pool -> pool.name().equals(defaultPool) && !pool.hasBackends());
    }

    /**
     * Returns a warning for each pool that can get no request. Such a pool is allowed, so that it can be watched before a route
     * is switched to it.
     */
    public List<String> unusedPoolWarnings() {
        return pools.stream()
                .map(PoolSpec::name)
                .filter(name -> !name.equals(defaultPool)
                        && http.routes().stream().noneMatch(route -> name.equals(route.pool())))
                .map(name -> "no route names the pool " + name + ", so it gets no requests")
                .toList();
    }

    /**
     * Returns how many jobs a saturated live run keeps in the system. That is fewer than in a simulation, because what
     * is left at the end has to be cancelled or served in real time.
     */
    public int liveBacklog() {
        long slots = workers().stream()
                .mapToLong(worker -> worker.slotsOrOne().count())
                .sum();
        return (int) Math.max(MIN_BACKLOG, Math.min(MAX_BACKLOG, BACKLOG_PER_SLOT * slots));
    }

    /** Returns whether the workers of any pool are HTTP backends. */
    public boolean hasBackends() {
        return pools.stream().anyMatch(PoolSpec::hasBackends);
    }

    /** Returns how many of the first pool's workers have no address, and so must be started or named by a flag. */
    public int localWorkers() {
        return pools.get(0).localWorkers();
    }

    /** Returns a copy in which the first pool has these settings. */
    public Scenario withScheduler(SchedulerSettings other) {
        List<PoolSpec> changed = new ArrayList<>(pools);
        PoolSpec first = pools.get(0);
        changed.set(0, new PoolSpec(first.name(), first.workers(), other, first.http()));
        return new Scenario(
                List.copyOf(changed), defaultPool, dispatchers, load, repeats, networkDelayNanos, http, notes);
    }

    public Scenario withLoad(LoadProfile other) {
        return new Scenario(pools, defaultPool, dispatchers, other, repeats, networkDelayNanos, http, notes);
    }
}
