package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.kind.KindTable;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.transport.ProcessEndpoint;
import dev.hedgerow.dispatcher.transport.RequestRestriction;
import dev.hedgerow.dispatcher.transport.SlotClaims;
import dev.hedgerow.dispatcher.transport.UsualHost;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.util.BitSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Scheduler} together with its workers. It drives the scheduler on an event loop, carries its effects to the
 * workers' transports and its replies to the jobs' owners, and makes no scheduling decision itself. Only the event loop
 * calls it, except where a method says otherwise.
 */
public final class WorkerPool {
    private final String name;
    private final String fixedSettings;
    private final boolean hasBackends;
    private final boolean hasReplicas;
    private final Loop loop;
    private final StepDriver driver;
    private final Scheduler scheduler;
    private final WorkerRegistry workers;
    private final HealthCheckSettings healthChecks;
    private final int need;
    private final Runnable afterStep;
    private final SchedulerEventLog log;
    private final KindTable kinds = new KindTable();
    private final UsualHost usualHost;
    private final SharedLimit.Share payloadMemory;
    private final RouteUsers routeUsers = new RouteUsers();
    private final IntConsumer forgetRoute = this::forgetRoute;
    private final EffectRouter router;
    private final SharedPool shared;
    private final JobIntake jobs;
    /** Null unless other loops serve the pool too. */
    private final @Nullable SlotClaims slotClaims;

    private boolean stopped;
    private volatile int readyWorkers;
    private GrpcCallCounts grpcCalls = new GrpcCallCounts();
    private RequestCounts requests = new RequestCounts();

    /**
     * Makes a pool that is not started yet.
     *
     * @param loopIndex which of the dispatcher's loops this is, from 0
     * @param shared the pool closes it when it stops
     * @param payloadMemory counts the payloads of its open jobs. The pool closes it when it stops
     * @param afterStep runs whenever the scheduler has decided and its replies are out
     */
    WorkerPool(
            Loop loop,
            int loopIndex,
            PoolConfig config,
            SharedPool shared,
            SharedLimit.Share payloadMemory,
            UsualHost usualHost,
            SchedulerListener listener,
            Runnable afterStep) {
        List<WorkerEndpoint> endpoints = config.workers();
        SchedulerSettings settings = config.scheduler();
        name = config.name();
        fixedSettings = config.fixedSettings();
        hasBackends = !(endpoints.get(0) instanceof ProcessEndpoint);
        hasReplicas = settings.replicas().isPresent();
        this.shared = shared;
        log = new SchedulerEventLog(
                (shared.hasSeveralLoops() ? "thread " + (loopIndex + 1) + ": " : "") + PoolSpec.logPrefix(name));
        this.payloadMemory = payloadMemory;
        this.usualHost = usualHost;
        this.loop = loop;
        this.afterStep = afterStep;
        driver = new StepDriver(loop, this::stepAtOneTime);
        healthChecks = endpoints.get(0).healthChecks();
        need = settings.policy().need();
        router = new EffectRouter(this::transportOf, payloadMemory);
        scheduler = new Scheduler(
                settings.withQueueLimit(OptionalInt.of(settings.queueLimit().orElse(Scenario.LIVE_QUEUE_LIMIT))),
                router,
                (shared.hasSeveralLoops() ? listener.andThen(shared) : listener)
                        .andThen(router)
                        .andThen(log),
                shared);
        slotClaims = shared.hasSeveralLoops() && hasBackends ? new SlotClaims(loop, driver, scheduler) : null;
        workers = new WorkerRegistry(
                PoolSpec.logPrefix(name),
                usualHost,
                loop,
                driver,
                scheduler,
                shared.workers,
                slotClaims,
                loopIndex == 0);
        jobs = new JobIntake(scheduler, driver, workers, shared, payloadMemory, need);
        workers.set(endpoints);
    }

    /** Connects to the workers, and starts to check their health. */
    void start() {
        scheduler.healthEvents().startChecks(healthChecks, driver.wake());
        workers.start();
        logDecisions();
    }

    /** The name by which routes, metrics and logs know the pool. Any thread may ask. */
    public String name() {
        return name;
    }

    /** Returns the pool's share of a bound, which its like on the other event loops draw on too. */
    public SharedLimit.Share openShareOf(SharedLimit limit) {
        return limit.open(shared);
    }

    /** Whether the workers are HTTP backends, and not worker processes. */
    public boolean hasBackends() {
        return hasBackends;
    }

    /** Whether some of its backends speak HTTP/1.1, and so need a connection for each request. */
    public boolean hasHttp1Backends() {
        return hasBackends && !workers.numbersSpeaking(false).isEmpty();
    }

    /** Whether each job may be served by only some of the workers. */
    public boolean hasReplicas() {
        return hasReplicas;
    }

    /** The vote on the Host that the pool's health checks follow. */
    public UsualHost usualHost() {
        return usualHost;
    }

    /** The calls of all the pools that have had this name without a break. */
    public GrpcCallCounts grpcCalls() {
        return grpcCalls;
    }

    /** The requests of all the pools that have had this name without a break. */
    public RequestCounts requests() {
        return requests;
    }

    /** How many answers a job needs, and so how many workers must be ready. */
    public int need() {
        return need;
    }

    /** Counts calls and requests together with a pool whose name this one takes over. Call it before the start. */
    void shareCountsWith(WorkerPool namesake) {
        grpcCalls = namesake.grpcCalls;
        requests = namesake.requests;
    }

    /** Where frontends hand in jobs, and report what their clients do. */
    public JobIntake jobs() {
        return jobs;
    }

    /** The scheduler, for reading its state. */
    public Scheduler scheduler() {
        return scheduler;
    }

    /** The table from which frontends take their jobs' kinds. It is the pool's, so that one bound holds for all of them. */
    public KindTable kinds() {
        return kinds;
    }

    /** The workers in order of number, including those that were removed and still hold copies. */
    public List<PoolMember> members() {
        return workers.members();
    }

    /** Replaces the workers. Those that stay keep their numbers and connections, and those that go finish their copies. */
    public void setWorkers(List<WorkerEndpoint> endpoints) {
        workers.set(endpoints);
        driver.wake();
    }

    /** Whether the pool can take on these settings while it runs. */
    boolean canAdopt(PoolConfig config) {
        return fixedSettings.equals(config.fixedSettings());
    }

    /** Takes on the workers, the budgets and the rollout. */
    void adopt(PoolConfig config) {
        SchedulerSettings settings = config.scheduler();
        scheduler.limitReplication(settings.budget(), settings.cohorts().rollout());
        limitRetries(settings.retryBudget());
        setWorkers(config.workers());
    }

    /** Changes the retry budget at once. */
    public void limitRetries(double retryBudget) {
        scheduler.limitRetries(retryBudget);
    }

    /** Whether a job that came now could be served. Any thread may ask. */
    public boolean isReady() {
        return !isDraining() && readyWorkers >= need;
    }

    /** Whether the pool would take jobs, but has too few ready workers to serve them. */
    public boolean lacksWorkers() {
        return !isDraining() && readyWorkers < need;
    }

    /** Whether the job has replicas, of which too few are up to complete it. Only the loop may call it. */
    public boolean lacksReplicas(Job job) {
        return !isDraining()
                && job.hasReplicas()
                && !scheduler.fleet().hasAtLeast(job.need(), job, (same, worker) -> worker.isReady());
    }

    public boolean allWorkersAreReady() {
        return readyWorkers == workers.wantedCount();
    }

    /** Whether each worker is up or has failed, so that waiting longer would gain nothing. */
    boolean hasTriedAllWorkers() {
        return workers.allAreTried();
    }

    /**
     * Notes that an HTTP request on this route has been given to the pool, which must then not stop until {@link
     * #requestFinished}. The request may have no job yet.
     */
    public void requestAssigned(int route) {
        routeUsers.add(route, 1);
    }

    public void requestFinished(int route) {
        routeUsers.add(route, -1);
    }

    /** Forgets what has been learned about a route that a reload has removed, once its last request has finished. */
    void endRoute(int route) {
        routeUsers.ending().set(route);
        driver.wake();
    }

    /** The numbers of the routes that have ended, and still have requests. */
    BitSet endingRoutes() {
        return routeUsers.ending();
    }

    /** Whether the pool is idle, and no request is about to give it a job. */
    boolean isUnused() {
        return routeUsers.isEmpty() && isIdle();
    }

    /** Whether no job is open and no worker holds a copy. */
    public boolean isIdle() {
        return scheduler.openJobs() == 0 && members().stream().allMatch(workers::holdsNoCopies);
    }

    /** What any of the pool's backends demands of requests. */
    public Set<RequestRestriction> restrictions() {
        return workers.restrictions();
    }

    /**
     * Returns the terms for a job that only backends that speak HTTP/2 can serve, or only those that do not. Returns null if
     * the pool has no such backend.
     */
    public @Nullable Terms termsFor(Terms terms, boolean http2) {
        List<Integer> numbers = workers.numbersSpeaking(http2);
        if (numbers.size() == workers.wantedCount()) {
            return terms;
        }
        return numbers.isEmpty() ? null : new Terms(terms.need(), numbers, terms.route());
    }

    /** Asks for a step. A frontend calls it when it may have become idle, because a drain is checked after each step. */
    public void wake() {
        driver.wake();
    }

    /** Rejects the jobs that come from now on, except those that are {@linkplain JobOwner#isServedInDrain still served}. */
    void drain() {
        jobs.drain();
    }

    public boolean isDraining() {
        return jobs.isDraining();
    }

    /** Ends every open job, and tells their owners before it returns. */
    public void abandonJobs(String reason) {
        scheduler.abandon(reason, driver.wake());
        router.tellOwners();
    }

    public boolean isStopped() {
        return stopped;
    }

    /** Closes the transports and ends the timers, so that nothing refers to the pool any more. */
    void stop() {
        if (stopped) {
            return;
        }
        stopped = true;
        // No step will follow, and the jobs that have ended since the last one still hold their bodies.
        router.tellOwners();
        payloadMemory.close();
        driver.wake();
        workers.stop();
        shared.close();
    }

    /** Runs a step with the clock held, since every copy that it sends to a backend asks for the time. */
    private long stepAtOneTime(long nowNanos) {
        if (!hasBackends()) {
            return step(nowNanos);
        }
        loop.holdClock();
        try {
            return step(nowNanos);
        } finally {
            loop.releaseClock();
        }
    }

    private long step(long nowNanos) {
        if (stopped) {
            return Nanos.NEVER;
        }
        if (slotClaims == null) {
            scheduler.decide(nowNanos);
        } else {
            slotClaims.beforeDecision(nowNanos);
            scheduler.decide(nowNanos);
            slotClaims.afterDecision();
        }
        // Replies go after cancels and launches, because a slot idles for every microsecond that those wait.
        router.tellOwners();
        workers.releaseRetired();
        routeUsers.forgetEnded(forgetRoute);
        readyWorkers = scheduler.fleet().ready().size();
        afterStep.run();
        return scheduler.nextDeadlineNanos();
    }

    private WorkerTransport transportOf(Worker worker) {
        return workers.transportOf(worker);
    }

    private void forgetRoute(int route) {
        scheduler.forgetRoute(route);
        kinds.forgetRoute(route);
        log.forgetRoute(route);
    }

    private void logDecisions() {
        if (stopped) {
            return;
        }
        log.logDecisions(scheduler.decisions(), loop.nowNanos());
        log.logConcurrencyLimit(scheduler.concurrencyLimit());
        loop.later(this::logDecisions, Nanos.PER_SECOND);
    }
}
