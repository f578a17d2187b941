package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.SharedLimit;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.wire.Loop;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one HTTP frontend's {@link ProxyContext} for each pool, and holds what those share: the settings, the numbering of
 * jobs, the access log, and the bounds on bodies, heads and connections.
 */
public final class ProxyContexts {
    private static final long CHECK_INTERVAL_NANOS = 100 * Nanos.PER_MILLI;

    private final Loop loop;
    private final PoolSet pools;
    private final HttpSettings settings;
    private final ForwardedFields forwardedFields;
    private final long seed;
    private final SharedLimit bodyMemory;
    private final SharedLimit connections;
    private final SharedLimit headMemory;
    private final @Nullable Consumer<AccessRecord> accessLog;
    private final IdentityHashMap<WorkerPool, ProxyContext> byPool = new IdentityHashMap<>();

    private RequestBody.@Nullable MemoryBudget unroutedBodyMemory;
    private long jobCount;

    /**
     * Makes the contexts of a frontend that is not open yet.
     *
     * @param heldBodyBytes the most bytes that the request bodies of all pools hold
     * @param maxConnections the most clients that the frontend takes at once
     */
    public ProxyContexts(
            Loop loop,
            PoolSet pools,
            Scenario scenario,
            long heldBodyBytes,
            int maxConnections,
            @Nullable Consumer<AccessRecord> accessLog) {
        this.loop = loop;
        this.pools = pools;
        this.accessLog = accessLog;
        settings = scenario.http();
        forwardedFields = new ForwardedFields(settings.trustedProxies());
        seed = scenario.load().seed();
        bodyMemory = new SharedLimit(heldBodyBytes);
        connections = new SharedLimit(maxConnections);
        // Bodies may take half of the bound on buffers, and this leaves a quarter for responses.
        headMemory = new SharedLimit(loop.buffers().limitBytes() / 4);
    }

    /** Starts the timer that {@linkplain ProxyContext#check checks} each context. Any thread may call it. */
    public void start() {
        loop.later(this::check, CHECK_INTERVAL_NANOS);
    }

    /** Returns the pool's context. Every pool gets one at once, so that an idle pool has its reserves before it needs them. */
    ProxyContext of(WorkerPool pool) {
        ProxyContext context = byPool.get(pool);
        if (context != null) {
            return context;
        }
        pools.running().forEach(each -> byPool.computeIfAbsent(each, this::create));
        return byPool.computeIfAbsent(pool, this::create);
    }

    PoolSet pools() {
        return pools;
    }

    HttpSettings settings() {
        return settings;
    }

    ForwardedFields forwardedFields() {
        return forwardedFields;
    }

    /** The share of the memory for bodies that have no pool yet. It is opened at its first use, since most scenarios have none. */
    RequestBody.MemoryBudget unroutedBodyMemory() {
        if (unroutedBodyMemory == null) {
            unroutedBodyMemory = new RequestBody.MemoryBudget(bodyMemory.open(), loop.buffers());
        }
        return unroutedBodyMemory;
    }

    /** Returns the key for the draws of a job whose client has named none. */
    DrawKey nextKey() {
        return new DrawKey(seed, 0, ++jobCount);
    }

    /** Writes a retired job to the access log, if there is one. */
    void log(JobExchange exchange) {
        if (accessLog != null) {
            accessLog.accept(exchange.accessRecord(loop.nowNanos(), pools.hasNamedPools()));
        }
    }

    private ProxyContext create(WorkerPool pool) {
        return new ProxyContext(
                loop, this, pool, bodyMemory.open(), new RequestQuota(pool, connections.open(), headMemory.open()));
    }

    private void check() {
        pools.running().forEach(this::of);
        for (ProxyContext context : List.copyOf(byPool.values())) {
            if (context.pool().isStopped()) {
                byPool.remove(context.pool());
                context.close();
            } else {
                context.check();
            }
        }
        start();
    }
}
