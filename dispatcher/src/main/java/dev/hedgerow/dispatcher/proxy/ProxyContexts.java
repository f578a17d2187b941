package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.pool.SharedLimit;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.wire.BufferBudget;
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
    /** A loop whose checks lie this far apart has stood still, and is given as long again to read what came meanwhile. */
    private static final long STALL_NANOS = Nanos.PER_SECOND;

    private final Loop loop;
    private final PoolSet pools;
    private final HttpSettings settings;
    private final ForwardedFields forwardedFields;
    private final RefusalCounter refusals;
    private final long seed;
    private final Bounds bounds;
    private final @Nullable Consumer<AccessRecord> accessLog;
    private final IdentityHashMap<WorkerPool, ProxyContext> byPool = new IdentityHashMap<>();

    private RequestBody.@Nullable MemoryBudget unroutedBodyMemory;
    /** The number of this loop's next job. The loops take the numbers in turn, so that no two jobs have the same. */
    private long nextJobNumber;

    private long lastCheckNanos;
    private long caughtUpNanos;

    /** The bounds that the pools of all event loops draw on. */
    public record Bounds(SharedLimit bodyMemory, SharedLimit connections, SharedLimit headMemory) {
        /**
         * Makes the bounds of one port.
         *
         * @param heldBodyBytes the most bytes that the request bodies of all pools hold
         * @param maxConnections the most clients that the port takes at once
         */
        public Bounds(long heldBodyBytes, int maxConnections) {
            // Bodies may take half of the bound on buffers, and this leaves a quarter for responses.
            this(
                    new SharedLimit(heldBodyBytes),
                    new SharedLimit(maxConnections),
                    new SharedLimit(BufferBudget.defaultLimitBytes() / 4));
        }
    }

    /** Makes the contexts of a frontend that is not open yet. */
    public ProxyContexts(
            Loop loop, PoolSet pools, Scenario scenario, Bounds bounds, @Nullable Consumer<AccessRecord> accessLog) {
        this.loop = loop;
        this.pools = pools;
        this.accessLog = accessLog;
        settings = scenario.http();
        forwardedFields = new ForwardedFields(settings.trustedProxies());
        refusals = new RefusalCounter(pools);
        seed = scenario.load().seed();
        this.bounds = bounds;
        nextJobNumber = pools.loopIndex() + 1L;
        lastCheckNanos = loop.nowNanos();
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

    RefusalCounter refusals() {
        return refusals;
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
            unroutedBodyMemory =
                    new RequestBody.MemoryBudget(bounds.bodyMemory.open(UnroutedRequest.class), loop.buffers());
        }
        return unroutedBodyMemory;
    }

    /** Returns the key for the draws of a job whose client has named none. */
    DrawKey nextKey() {
        DrawKey key = new DrawKey(seed, 0, nextJobNumber);
        nextJobNumber += pools.loopCount();
        return key;
    }

    /** Whether the loop has just stood still, so that what it reads now may have been sent long ago. */
    boolean isCatchingUp() {
        long nowNanos = loop.nowNanos();
        return nowNanos - lastCheckNanos >= STALL_NANOS || nowNanos < caughtUpNanos;
    }

    /** Writes a retired job to the access log, if there is one. */
    void log(JobExchange exchange) {
        if (accessLog != null) {
            accessLog.accept(exchange.accessRecord(loop.nowNanos(), pools.hasNamedPools()));
        }
    }

    private ProxyContext create(WorkerPool pool) {
        return new ProxyContext(
                loop,
                this,
                pool,
                pool.openShareOf(bounds.bodyMemory),
                new RequestQuota(pool, pool.openShareOf(bounds.connections), pool.openShareOf(bounds.headMemory)));
    }

    private void check() {
        long nowNanos = loop.nowNanos();
        if (nowNanos - lastCheckNanos >= STALL_NANOS) {
            caughtUpNanos = nowNanos + STALL_NANOS;
        }
        lastCheckNanos = nowNanos;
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
