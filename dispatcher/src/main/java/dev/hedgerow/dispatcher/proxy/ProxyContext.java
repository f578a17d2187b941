package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.Loop;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What the exchanges of one HTTP frontend share: the pool, the numbering of jobs, the kinds of request, the memory for
 * bodies and the access log.
 */
public final class ProxyContext {
    /** How long a job waits while no worker is up. It is long enough to bridge a quick restart of the only worker. */
    private static final long NO_WORKER_TIMEOUT_NANOS = Nanos.PER_SECOND;

    private static final long CHECK_INTERVAL_NANOS = 100 * Nanos.PER_MILLI;

    private final Loop loop;
    private final WorkerPool pool;
    private final HttpSettings settings;
    private final ForwardedFields forwardedFields;
    private final long seed;
    private final String noWorkerReason;
    private final boolean hasReplicas;
    private final RequestBody.MemoryBudget bodyMemory;
    private final @Nullable Consumer<AccessRecord> accessLog;
    private final RequestKinds kinds;
    /** The exchanges whose jobs have not been replied to. */
    private final IntrusiveList<JobExchange> unanswered = new IntrusiveList<>();
    /** The gRPC calls that have a deadline and whose responses have begun. Their jobs' timeouts no longer end them. */
    private final DeadlineHeap<GrpcExchange> grpcDeadlines = new DeadlineHeap<>();

    private long jobCount;

    public ProxyContext(
            Loop loop,
            WorkerPool pool,
            Scenario scenario,
            long heldBodyBytes,
            @Nullable Consumer<AccessRecord> accessLog) {
        this.loop = loop;
        this.pool = pool;
        kinds = new RequestKinds(pool.kinds());
        this.accessLog = accessLog;
        settings = scenario.http();
        forwardedFields = new ForwardedFields(settings.trustedProxies());
        seed = scenario.load().seed();
        noWorkerReason = scenario.hasBackends() ? "no backend is up" : "too few workers are up";
        hasReplicas = scenario.scheduler().replicas().isPresent();
        bodyMemory = new RequestBody.MemoryBudget(heldBodyBytes, loop.buffers());
    }

    /** Starts the timer that rejects jobs for which no worker is up, and ends streams at their deadlines. Any thread may call it. */
    public void start() {
        scheduleCheck();
    }

    WorkerPool pool() {
        return pool;
    }

    long nowNanos() {
        return loop.nowNanos();
    }

    /** Runs the task after the events in hand. */
    void soon(Runnable task) {
        loop.executeUnlessClosed(task);
    }

    DeadlineHeap<GrpcExchange> grpcDeadlines() {
        return grpcDeadlines;
    }

    HttpSettings settings() {
        return settings;
    }

    BufferBudget buffers() {
        return loop.buffers();
    }

    ForwardedFields forwardedFields() {
        return forwardedFields;
    }

    RequestBody.MemoryBudget bodyMemory() {
        return bodyMemory;
    }

    /** Returns the key for the draws of a job whose client has named none. */
    DrawKey nextKey() {
        return new DrawKey(seed, 0, ++jobCount);
    }

    /** Submits the exchange's job. The exchange must unlink itself when it is replied to. */
    Job submit(JobRequest request, boolean isUploading, JobExchange exchange) {
        unanswered.add(exchange);
        return pool.submit(request, exchange.kind(kinds, loop.nowNanos()), isUploading, exchange);
    }

    /** Writes a retired job to the access log, if there is one. */
    void log(JobExchange exchange) {
        if (accessLog != null) {
            accessLog.accept(exchange.accessRecord(loop.nowNanos()));
        }
    }

    /** Lets a drain see whether the last connection has closed. */
    void wakePoolIfDraining() {
        if (pool.isDraining()) {
            pool.wake();
        }
    }

    /**
     * Rejects the jobs that have waited too long while no worker that may serve them is up. An HTTP client would rather
     * hear 503 than wait for its timeout.
     */
    private void rejectJobsWithoutWorkers() {
        if (pool.lacksWorkers() || hasReplicas) {
            long nowNanos = loop.nowNanos();
            for (JobExchange exchange = unanswered.first(); exchange != null; exchange = exchange.next()) {
                Job job = exchange.job();
                if (nowNanos - job.arrivalNanos() < NO_WORKER_TIMEOUT_NANOS) {
                    // The list is in order of arrival, so the rest are younger still.
                    break;
                }
                if (pool.lacksWorkers()) {
                    pool.reject(job, noWorkerReason);
                } else if (pool.lacksReplicas(job)) {
                    pool.reject(job, "too few of the request's replicas are up");
                }
            }
        }
    }

    private void check() {
        rejectJobsWithoutWorkers();
        long nowNanos = loop.nowNanos();
        for (GrpcExchange call = grpcDeadlines.pollDue(nowNanos);
                call != null;
                call = grpcDeadlines.pollDue(nowNanos)) {
            call.deadlinePassed();
        }
        scheduleCheck();
    }

    private void scheduleCheck() {
        loop.later(this::check, CHECK_INTERVAL_NANOS);
    }
}
