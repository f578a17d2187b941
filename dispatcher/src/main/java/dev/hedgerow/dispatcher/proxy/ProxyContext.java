package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.dispatcher.pool.SharedLimit;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.Loop;

/**
 * What the exchanges of one pool share: the pool, the kinds of request, and its shares of the port's bounds.
 */
final class ProxyContext {
    /** How long a job waits while no worker is up. It is long enough to bridge a quick restart of the only worker. */
    private static final long NO_WORKER_TIMEOUT_NANOS = Nanos.PER_SECOND;

    private final Loop loop;
    private final ProxyContexts shared;
    private final WorkerPool pool;
    private final SharedLimit.Share bodyBytes;
    private final RequestBody.MemoryBudget bodyMemory;
    private final RequestQuota quota;
    private final RequestKinds kinds;
    /** The exchanges whose jobs have not been replied to. */
    private final IntrusiveList<JobExchange> unanswered = new IntrusiveList<>();
    /** The gRPC calls that have a deadline and whose responses have begun. Their jobs' timeouts no longer end them. */
    private final DeadlineHeap<GrpcExchange> grpcDeadlines = new DeadlineHeap<>();

    ProxyContext(Loop loop, ProxyContexts shared, WorkerPool pool, SharedLimit.Share bodyBytes, RequestQuota quota) {
        this.loop = loop;
        this.shared = shared;
        this.pool = pool;
        this.bodyBytes = bodyBytes;
        this.quota = quota;
        kinds = new RequestKinds(pool.kinds());
        bodyMemory = new RequestBody.MemoryBudget(bodyBytes, loop.buffers());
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
        return shared.settings();
    }

    /** See {@link ProxyContexts#isCatchingUp}. */
    boolean isCatchingUp() {
        return shared.isCatchingUp();
    }

    RefusalCounter refusals() {
        return shared.refusals();
    }

    BufferBudget buffers() {
        return loop.buffers();
    }

    ForwardedFields forwardedFields() {
        return shared.forwardedFields();
    }

    RequestBody.MemoryBudget bodyMemory() {
        return bodyMemory;
    }

    /** Returns the key for the draws of a job whose client has named none. */
    DrawKey nextKey() {
        return shared.nextKey();
    }

    RequestQuota quota() {
        return quota;
    }

    /** Submits the exchange's job. The exchange must unlink itself when it is replied to. */
    Job submit(JobRequest request, boolean isUploading, JobExchange exchange) {
        unanswered.add(exchange);
        return pool.jobs()
                .submit(request, exchange.kind(kinds, loop.nowNanos()), exchange.route.key(), isUploading, exchange);
    }

    /** Writes a retired job to the access log, if there is one. */
    void log(JobExchange exchange) {
        shared.log(exchange);
    }

    /** Gives the shares of a pool that has stopped to the others. */
    void close() {
        bodyBytes.close();
        quota.close();
    }

    /**
     * Rejects the jobs that have waited too long while no worker that may serve them is up. An HTTP client would rather
     * hear 503 than wait for its timeout.
     */
    private void rejectJobsWithoutWorkers() {
        if (pool.lacksWorkers() || pool.hasReplicas()) {
            long nowNanos = loop.nowNanos();
            for (JobExchange exchange = unanswered.first(); exchange != null; exchange = exchange.next()) {
                Job job = exchange.job();
                if (nowNanos - job.arrivalNanos() < NO_WORKER_TIMEOUT_NANOS) {
                    // The list is in order of arrival, so the rest are younger still.
                    break;
                }
                if (pool.lacksWorkers()) {
                    pool.jobs().reject(job, pool.hasBackends() ? "no backend is up" : "too few workers are up");
                } else if (pool.lacksReplicas(job)) {
                    pool.jobs().reject(job, "too few of the request's replicas are up");
                }
            }
        }
    }

    /** Rejects jobs for which no worker is up, and ends streams at their deadlines. Call it about every 100 ms. */
    void check() {
        rejectJobsWithoutWorkers();
        long nowNanos = loop.nowNanos();
        for (GrpcExchange call = grpcDeadlines.pollDue(nowNanos);
                call != null;
                call = grpcDeadlines.pollDue(nowNanos)) {
            call.deadlinePassed();
        }
    }
}
