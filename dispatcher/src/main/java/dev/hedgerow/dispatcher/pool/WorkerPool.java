package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.kind.KindTable;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.util.ArrayDeque;
import java.util.List;
import java.util.OptionalInt;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Scheduler} together with its workers. It drives the scheduler on an event loop, carries its effects to the
 * workers' transports and its replies to the jobs' owners, and makes no scheduling decision itself. Only the event loop
 * calls it, except where a method says otherwise.
 */
public final class WorkerPool {
    private static final long MAX_PAYLOAD_BYTES = Runtime.getRuntime().maxMemory() / 4;

    private final Loop loop;
    private final StepDriver driver;
    private final Scheduler scheduler;
    private final WorkerRegistry workers;
    private final HealthCheckSettings healthChecks;
    private final int need;
    private final Runnable afterStep;
    private final SchedulerEventLog log = new SchedulerEventLog();
    private final KindTable kinds = new KindTable();
    // An owner may call the scheduler, so these jobs wait here until it has decided.
    private final Queue<Job> settled = new ArrayDeque<>();
    private final Queue<Job> retired = new ArrayDeque<>();

    private long payloadBytes;
    private volatile int readyWorkers;
    private volatile boolean draining;

    /**
     * Makes a pool that is not started yet.
     *
     * @param endpoints at least one worker, all of one kind. They are numbered from 1, and need not be running yet
     * @param afterStep runs whenever the scheduler has decided and its replies are out
     */
    public WorkerPool(
            Loop loop,
            List<WorkerEndpoint> endpoints,
            SchedulerSettings settings,
            SchedulerListener listener,
            Runnable afterStep) {
        this.loop = loop;
        this.afterStep = afterStep;
        driver = new StepDriver(loop, this::step);
        healthChecks = endpoints.get(0).healthChecks();
        need = settings.policy().need();
        EffectRouter router = new EffectRouter();
        scheduler = new Scheduler(
                settings.withQueueLimit(OptionalInt.of(settings.queueLimit().orElse(Scenario.LIVE_QUEUE_LIMIT))),
                router,
                listener.andThen(router).andThen(log));
        workers = new WorkerRegistry(loop, driver, scheduler);
        workers.set(endpoints);
    }

    /** Connects to the workers, and starts to check their health. */
    public void start() {
        scheduler.startHealthChecks(healthChecks, driver.wake());
        workers.start();
        logDecisions();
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

    /** Changes the budget and the rollout, as {@link Scheduler#limitReplication} does. */
    public void limitReplication(double budget, double rollout) {
        scheduler.limitReplication(budget, rollout);
        driver.wake();
    }

    /** Changes the retry budget at once. */
    public void limitRetries(double retryBudget) {
        scheduler.limitRetries(retryBudget);
    }

    /** Whether a job that came now could be served. Any thread may ask. */
    public boolean isReady() {
        return !draining && readyWorkers >= need;
    }

    /** Whether the pool would take jobs, but has too few ready workers to serve them. */
    public boolean lacksWorkers() {
        return !draining && readyWorkers < need;
    }

    /** Whether the job has replicas, of which too few are up to complete it. Only the loop may call it. */
    public boolean lacksReplicas(Job job) {
        return !draining
                && job.hasReplicas()
                && !scheduler.fleet().hasAtLeast(job.need(), job, (same, worker) -> worker.isReady());
    }

    public boolean allWorkersAreReady() {
        return readyWorkers == workers.wantedCount();
    }

    /** Whether no job is open and no worker holds a copy. */
    public boolean isIdle() {
        return scheduler.openJobs() == 0 && members().stream().allMatch(workers::holdsNoCopies);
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
        return numbers.isEmpty() ? null : terms.withWorkers(numbers);
    }

    /**
     * Takes a job. Its owner hears of the outcome only after this returns, also if the job is rejected. A job that {@code
     * isUploading} gets no further copy until {@link #requestEnded}.
     */
    public Job submit(JobRequest request, int kind, boolean isUploading, JobOwner owner) {
        workers.jobArrived(request.key());
        payloadBytes += request.payload().length();
        boolean closed = draining && !owner.isServedInDrain();
        boolean mayShed = !closed;
        while (mayShed && payloadBytes > MAX_PAYLOAD_BYTES) {
            mayShed = scheduler.shedJobOfClosedClient(driver.wake());
        }
        if (closed || payloadBytes > MAX_PAYLOAD_BYTES) {
            String reason =
                    closed ? "the dispatcher is shutting down" : "the dispatcher has no memory left for payloads";
            return scheduler.reject(request, owner, reason, driver.wake());
        }
        return scheduler.submit(request, kind, isUploading, owner, driver.wake());
    }

    /** Takes a job that only the workers of these names may serve, or any worker if there are no names. */
    public Job submit(JobRequest request, List<String> workerNames, JobOwner owner) {
        if (workerNames.isEmpty()) {
            return submit(request, Job.COMMON_KIND, false, owner);
        }
        int ownNeed = request.terms().need();
        String refusal = workers.names().refusal(workerNames, ownNeed == Terms.POLICY_NEED ? need : ownNeed);
        if (refusal == null) {
            return submit(request.withWorkers(workers.names().numbersOf(workerNames)), Job.COMMON_KIND, false, owner);
        }
        payloadBytes += request.payload().length();
        return scheduler.reject(request, owner, refusal, driver.wake());
    }

    /** Reports that the job's client has closed its sending side, as {@link Scheduler#clientClosed} does. */
    public void clientClosed(Job job) {
        scheduler.clientClosed(job, driver.wake());
    }

    /** Ends a job that its client has given up. */
    public void abort(Job job) {
        scheduler.abort(job, driver.wake());
    }

    /** Rejects a job that was admitted. Does nothing if a copy of it is live or may have run. */
    public void reject(Job job, String reason) {
        scheduler.reject(job, reason, driver.wake());
    }

    /** Moves the time at which an open job times out. */
    public void setDeadline(Job job, long atNanos) {
        driver.wake();
        scheduler.setDeadline(job, atNanos);
    }

    /** Reports that the job's client has sent the whole request. */
    public void requestEnded(Job job) {
        scheduler.requestEnded(job, driver.wake());
    }

    /** Leaves the job with the copy that it has, as {@link Scheduler#commit} does. */
    public void commit(Job job) {
        scheduler.commit(job, driver.wake());
    }

    /** Asks for a step. A frontend calls it when it may have become idle, because a drain is checked after each step. */
    public void wake() {
        driver.wake();
    }

    /** Rejects the jobs that come from now on, except those that are {@linkplain JobOwner#isServedInDrain still served}. */
    public void drain() {
        draining = true;
    }

    public boolean isDraining() {
        return draining;
    }

    /** Ends every open job, and tells their owners before it returns. */
    public void abandonJobs(String reason) {
        scheduler.abandon(reason, driver.wake());
        tellOwners();
    }

    /** Closes the transports. */
    public void stop() {
        members().forEach(member -> member.transport().stop());
    }

    private long step(long nowNanos) {
        scheduler.decide(nowNanos);
        // Replies go after cancels and launches, because a slot idles for every microsecond that those wait.
        tellOwners();
        workers.releaseRetired();
        readyWorkers = scheduler.fleet().ready().size();
        afterStep.run();
        return scheduler.nextDeadlineNanos();
    }

    private void tellOwners() {
        for (Job job = settled.poll(); job != null; job = settled.poll()) {
            job.owner(JobOwner.class).reply(job);
        }
        while (settled.isEmpty() && !retired.isEmpty()) {
            Job job = retired.remove();
            job.owner(JobOwner.class).retired(job);
        }
    }

    private void logDecisions() {
        log.logDecisions(scheduler.decisions(), loop.nowNanos());
        log.logConcurrencyLimit(scheduler.concurrencyLimit());
        loop.later(this::logDecisions, Nanos.PER_SECOND);
    }

    /**
     * Passes each effect to the transport of the worker that it concerns, and queues the jobs whose owners must be
     * told.
     */
    private final class EffectRouter implements SchedulerEffects, SchedulerListener {
        @Override
        public void launch(Copy copy) {
            workers.transportOf(copy.worker()).launch(copy);
        }

        @Override
        public void cancel(Copy copy, CancelReach reach, long delayNanos) {
            workers.transportOf(copy.worker()).cancel(copy, reach, delayNanos);
        }

        @Override
        public void hold(Copy copy, long delayNanos) {
            workers.transportOf(copy.worker()).hold(copy, delayNanos);
        }

        @Override
        public void probe(Worker worker, ProbeKind kind) {
            workers.transportOf(worker).probe(kind);
        }

        @Override
        public void disconnect(Worker worker) {
            workers.transportOf(worker).disconnect();
        }

        @Override
        public void reply(Job job) {
            payloadBytes -= job.request().payload().length();
            settled.add(job);
        }

        @Override
        public void jobRetired(Job job) {
            retired.add(job);
        }
    }
}
