package dev.hedgerow.dispatcher.pool;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.transport.UsualHost;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.ThrottledLog;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The pools and routes of one event loop. Only that loop calls it, except where a method says otherwise.
 *
 * <p>A new layout takes effect in one step, so no request meets half of it. Its new pools are started first and connect to
 * their workers, while requests still follow the old layout. A pool that the new layout lacks, or replaces, then finishes the
 * requests that it has, and stops.
 */
public final class PoolSet {

    /** How long a new layout waits for further workers of a pool that already has enough. */
    private static final long STRAGGLER_WAIT_NANOS = Nanos.PER_SECOND;
    /** How long it waits for a pool whose workers neither answer nor refuse. */
    private static final long MAX_WAIT_NANOS = 5 * Nanos.PER_SECOND;

    private static final long CHECK_INTERVAL_NANOS = 10 * Nanos.PER_MILLI;
    private static final long RETIRED_CHECK_INTERVAL_NANOS = 100 * Nanos.PER_MILLI;

    private final ThrottledLog log = new ThrottledLog(PoolSet.class);
    private final Loop loop;
    private final PoolObserver observer;
    private final Runnable afterStep;
    private final int loopIndex;
    private final SharedPools shared;
    private final Map<String, Lasting> lastingByName = new HashMap<>();
    /** Every pool that has not stopped, whether it is yet to get requests, gets them, or finishes its last. */
    private final List<WorkerPool> running = new ArrayList<>();

    private final List<WorkerPool> retiring = new ArrayList<>();
    private final RequestCounts requestsWithoutPool = new RequestCounts();

    /** The pools that get requests. The map is replaced and never changed, so that any thread may read it. */
    private volatile Map<String, WorkerPool> current = Map.of();

    /** The current pools, without those that are only watched because no route names them. */
    private volatile List<WorkerPool> reachable = List.of();

    private @Nullable WorkerPool defaultPool;
    private RouteTable routes = RouteTable.EMPTY;
    private @Nullable Change change;
    private boolean draining;

    /** What passes from a pool to the one that takes over its name. */
    private record Lasting(SchedulerListener listener, UsualHost usualHost) {}

    /** A layout that waits for its new pools, and those who wait for it. */
    private static final class Change {
        final long sinceNanos;
        final CompletableFuture<Boolean> inEffect = new CompletableFuture<>();
        final Map<String, WorkerPool> newPools = new HashMap<>();
        PoolLayout layout;

        Change(PoolLayout layout, long sinceNanos) {
            this.layout = layout;
            this.sinceNanos = sinceNanos;
        }
    }

    /**
     * Makes the pools, which are not started yet.
     *
     * @param loopIndex which of the dispatcher's loops this is, from 0
     * @param afterStep runs whenever a pool's scheduler has decided and its replies are out
     */
    public PoolSet(
            Loop loop,
            int loopIndex,
            SharedPools shared,
            PoolLayout layout,
            PoolObserver observer,
            Runnable afterStep) {
        this.loopIndex = loopIndex;
        this.shared = shared;
        this.loop = loop;
        this.observer = observer;
        this.afterStep = afterStep;
        Map<String, WorkerPool> pools = new LinkedHashMap<>();
        layout.pools().forEach(config -> pools.put(config.name(), create(config)));
        use(pools, layout);
    }

    /** Which of the dispatcher's event loops this set is on, from 0. */
    public int loopIndex() {
        return loopIndex;
    }

    /** How many event loops the dispatcher has. */
    public int loopCount() {
        return shared.loops();
    }

    /** Connects to the workers. */
    public void start() {
        running.forEach(WorkerPool::start);
    }

    /** The pools that get requests, in the order of the layout. Any thread may ask. */
    public List<WorkerPool> current() {
        return List.copyOf(current.values());
    }

    /** The first of the {@linkplain #current current} pools, which in most dispatchers is the only one. */
    public WorkerPool first() {
        return current.values().iterator().next();
    }

    /** Every pool that has not stopped. Several have one name while a pool takes over from another. */
    public List<WorkerPool> running() {
        return Collections.unmodifiableList(running);
    }

    /** The pool for TCP jobs and for the requests to which no route gives one, or null if those are refused. */
    public @Nullable WorkerPool defaultPool() {
        return defaultPool;
    }

    /** Returns the pool that serves a route which names this one, or names none. */
    public @Nullable WorkerPool poolFor(@Nullable String name) {
        return name == null ? defaultPool : current.getOrDefault(name, defaultPool);
    }

    /** Whether the scenario names its pools, and does not only have top-level workers. */
    public boolean hasNamedPools() {
        return current.size() > 1 || !current.containsKey(PoolSpec.DEFAULT_NAME);
    }

    /** Returns where a request of this pool is counted. Without named pools, one that has none counts for the only pool. */
    public RequestCounts requestsOf(@Nullable WorkerPool pool) {
        if (pool != null) {
            return pool.requests();
        }
        return hasNamedPools() ? requestsWithoutPool : first().requests();
    }

    /** The requests that ended before they had a pool, while there were named pools. */
    public RequestCounts requestsWithoutPool() {
        return requestsWithoutPool;
    }

    /** The routes in effect. It is another object after each change of them. */
    public RouteTable routes() {
        return routes;
    }

    /**
     * Whether some pool could serve a job that came now. One pool's outage must not make a balancer in front take the others
     * away as well. Any thread may ask.
     */
    public boolean isReady() {
        return reachable.stream().anyMatch(WorkerPool::isReady);
    }

    /**
     * Moves to another layout, in place of any that is not in effect yet. Pools whose fixed settings are the same go on, with
     * what they have learned. The result is completed once this layout or a later one is in effect, or with false if a drain
     * has come first.
     */
    public CompletableFuture<Boolean> apply(PoolLayout layout) {
        if (draining) {
            return CompletableFuture.completedFuture(false);
        }
        boolean isWaiting = change != null;
        Change next = change != null ? change : new Change(layout, loop.nowNanos());
        Map<String, WorkerPool> unclaimed = new HashMap<>(next.newPools);
        next.layout = layout;
        next.newPools.clear();
        for (PoolConfig config : layout.pools()) {
            WorkerPool waiting = unclaimed.get(config.name());
            if (waiting != null && waiting.canAdopt(config)) {
                waiting.adopt(config);
                next.newPools.put(config.name(), waiting);
                unclaimed.remove(config.name());
            } else if (!canKeep(config)) {
                WorkerPool pool = create(config);
                running.stream()
                        .filter(other -> other.name().equals(config.name()))
                        .findFirst()
                        .ifPresent(pool::shareCountsWith);
                pool.start();
                next.newPools.put(config.name(), pool);
            }
        }
        unclaimed.values().forEach(this::stop);
        change = next;
        if (!isWaiting) {
            commitWhenReady();
        }
        return next.inEffect;
    }

    /** Rejects new jobs in every pool, as {@link WorkerPool#drain} does, and gives up a layout that is not in effect yet. */
    public void drain() {
        draining = true;
        if (change != null) {
            change.newPools.values().forEach(this::stop);
            change.inEffect.complete(false);
            change = null;
        }
        running.forEach(WorkerPool::drain);
    }

    public boolean isDraining() {
        return draining;
    }

    /** Whether no pool has an open job, or a worker that holds a copy. */
    public boolean isIdle() {
        return running.stream().allMatch(WorkerPool::isIdle);
    }

    /** Asks for a step. A frontend calls it when it may have become idle, because a drain is checked after each step. */
    public void wake() {
        first().wake();
    }

    /** Closes every pool's transports. */
    public void stop() {
        drain();
        running.forEach(WorkerPool::stop);
    }

    private boolean canKeep(PoolConfig config) {
        WorkerPool pool = current.get(config.name());
        return pool != null && pool.canAdopt(config);
    }

    private WorkerPool create(PoolConfig config) {
        Lasting lasting = lastingByName.computeIfAbsent(
                config.name(),
                name -> new Lasting(observer.poolAdded(name), shared.usualHosts.acquire(name, UsualHost::new)));
        SharedPool sharedPool = shared.open(config);
        WorkerPool pool = new WorkerPool(
                loop,
                loopIndex,
                config,
                sharedPool,
                shared.payloadMemory.open(sharedPool),
                lasting.usualHost,
                lasting.listener,
                afterStep);
        running.add(pool);
        return pool;
    }

    private void commitWhenReady() {
        Change waiting = change;
        if (waiting == null) {
            return;
        }
        long waitedNanos = loop.nowNanos() - waiting.sinceNanos;
        if (waitedNanos >= MAX_WAIT_NANOS
                || waiting.newPools.values().stream()
                        .allMatch(pool ->
                                pool.hasTriedAllWorkers() || (pool.isReady() && waitedNanos >= STRAGGLER_WAIT_NANOS))) {
            change = null;
            commit(waiting);
            waiting.inEffect.complete(true);
        } else {
            loop.later(this::commitWhenReady, CHECK_INTERVAL_NANOS);
        }
    }

    private void commit(Change ready) {
        Map<String, WorkerPool> pools = new LinkedHashMap<>();
        for (PoolConfig config : ready.layout.pools()) {
            WorkerPool pool = ready.newPools.get(config.name());
            if (pool == null) {
                pool = requireNonNull(current.get(config.name()));
                pool.adopt(config);
            } else if (current.containsKey(config.name())) {
                logChange("the pool " + config.name() + " has new settings, and learns afresh");
            } else {
                logChange("added the pool " + config.name());
            }
            pools.put(config.name(), pool);
        }
        boolean wasRetiring = !retiring.isEmpty();
        for (WorkerPool old : current.values()) {
            if (!pools.containsKey(old.name())) {
                logChange("removed the pool " + old.name() + ", which first finishes its requests");
            }
            if (!old.equals(pools.get(old.name()))) {
                retiring.add(old);
            }
        }
        use(pools, ready.layout);
        if (!wasRetiring) {
            stopRetiredPools();
        }
    }

    private void use(Map<String, WorkerPool> pools, PoolLayout layout) {
        current = pools;
        reachable = pools.values().stream()
                .filter(pool -> layout.leadsTo(pool.name()))
                .toList();
        defaultPool = pools.get(layout.defaultPool());
        if (layout.routes().equals(routes.routes())) {
            return;
        }
        BitSet stillInUse = new BitSet();
        pools.values().forEach(pool -> stillInUse.or(pool.endingRoutes()));
        RouteTable next = routes.followedBy(layout.routes(), stillInUse);
        for (int number : routes.numbersEndedBy(next)) {
            pools.values().forEach(pool -> pool.endRoute(number));
        }
        routes = next;
    }

    private void stopRetiredPools() {
        for (WorkerPool pool : List.copyOf(retiring)) {
            if (pool.isUnused()) {
                retiring.remove(pool);
                stop(pool);
            }
        }
        if (!retiring.isEmpty()) {
            loop.later(this::stopRetiredPools, RETIRED_CHECK_INTERVAL_NANOS);
        }
    }

    private void stop(WorkerPool pool) {
        pool.stop();
        running.remove(pool);
        if (running.stream().noneMatch(other -> other.name().equals(pool.name()))) {
            lastingByName.remove(pool.name());
            shared.usualHosts.release(pool.name());
            observer.poolRemoved(pool.name());
        }
    }

    /** Logs a change of the layout. Every loop makes it, so only the first says so. */
    private void logChange(String line) {
        if (loopIndex == 0) {
            log.info(() -> line);
        }
    }
}
