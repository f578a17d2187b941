package dev.hedgerow.core.schedule;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import java.util.List;
import java.util.Objects;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * Runs the life of jobs, copies and workers under one policy. It has no clock, thread or I/O: a <em>driver</em>, such as
 * the dispatcher or the simulator, reports events to it and carries out its {@link SchedulerEffects}.
 *
 * <p>The driver delivers the events of one instant, calls {@link #decide} once, and calls it again no later than {@link
 * #nextDeadlineNanos}. One thread owns an instance.
 *
 * <p>A copy reports {@link #started}, then {@link #answered} or {@link #failed}, and then exactly one {@link #released}.
 * A cancelled copy skips the steps that it did not reach.
 */
public final class Scheduler {
    private final int policyNeed;
    private final CopyBudget budget;
    private final RetryBudget retryBudget;
    private final JobLifecycle lifecycle;
    private final PolicyInstance policy;
    private final WorkerSet fleet;
    private final JobReplicas replicas;
    private final AdmissionControl admission;
    private final OutlierDetector outliers;
    private final RetryDecider retries;
    private final CopyReports reports;
    private final WorkerLifecycle workers;
    private final HealthChecker health;
    private final HealthEvents healthEvents;
    private final SilentWorkerDetector silence;

    private JobCohorts cohorts;

    public Scheduler(SchedulerSettings settings, SchedulerEffects effects, SchedulerListener listener) {
        this(settings, effects, listener, SiblingSchedulers.NONE);
    }

    /** Makes one of several schedulers that have one queue limit and one retry budget. */
    public Scheduler(
            SchedulerSettings settings,
            SchedulerEffects effects,
            SchedulerListener listener,
            SiblingSchedulers siblings) {
        policyNeed = settings.policy().need();
        cohorts = settings.cohorts();
        budget = new CopyBudget(settings.budget());
        retryBudget = siblings.retryBudget(settings.retryBudget());
        lifecycle = new JobLifecycle(settings, budget, retryBudget, effects, listener);
        policy = lifecycle.policy();
        fleet = lifecycle.fleet();
        replicas = new JobReplicas(settings.replicas(), lifecycle);
        admission = new AdmissionControl(settings, siblings, lifecycle);
        outliers = new OutlierDetector(lifecycle, listener, policyNeed);
        retries = new RetryDecider(lifecycle, outliers, retryBudget, listener);
        silence = new SilentWorkerDetector(lifecycle, retries);
        reports = new CopyReports(lifecycle, outliers, retries, silence);
        workers = new WorkerLifecycle(lifecycle, outliers, retries, listener);
        health = new HealthChecker(fleet, workers, effects);
        healthEvents = new HealthEvents(lifecycle, health);
    }

    public WorkerSet fleet() {
        return fleet;
    }

    /** Where the driver reports probes and signs of life. */
    public HealthEvents healthEvents() {
        return healthEvents;
    }

    /** What a policy that learns has decided for each route. */
    public List<LearnedDecision> decisions() {
        return policy.decisions().stream()
                .map(decision -> rollout() == 0 ? decision.withoutCopies() : decision)
                .toList();
    }

    /** The capacity by which the policy judges the worker's load. */
    public WorkerCapacity capacityOf(Worker worker) {
        return policy.capacityOf(worker);
    }

    /** The most unanswered copies that the workers may hold, while the policy limits them because of an overload. */
    public OptionalInt concurrencyLimit() {
        return policy.concurrencyLimit();
    }

    /** The number of jobs that are admitted and not yet settled. */
    public int openJobs() {
        return lifecycle.openJobs();
    }

    /** The number of jobs that wait here for a slot or a worker. */
    public int waitingJobs() {
        return lifecycle.waiting().size() + lifecycle.stalled().size();
    }

    /** The most extra copies, as a share of the jobs. */
    public double budget() {
        return budget.share();
    }

    /** The most retries after errors, as a share of the jobs. */
    public double retryBudget() {
        return retryBudget.share();
    }

    /** The share of jobs that the policy applies to. */
    public double rollout() {
        return cohorts.rollout();
    }

    /** Changes the budget at once, and the rollout for the jobs that arrive from now on. */
    public void limitReplication(double budgetShare, double rollout) {
        budget.setShare(budgetShare);
        cohorts = new JobCohorts(cohorts.classes(), rollout);
    }

    /** Changes the retry budget at once. */
    public void limitRetries(double retryBudgetShare) {
        retryBudget.setShare(retryBudgetShare);
    }

    /** Drops what the policy has learned about a route that has ended, and whose last job has retired. */
    public void forgetRoute(int route) {
        policy.forgetRoute(route);
    }

    // Events of jobs.

    /** Takes a new job of its route's common kind. */
    public Job submit(JobRequest request, Object owner, long nowNanos) {
        return submit(request, Job.COMMON_KIND, null, false, owner, nowNanos);
    }

    /**
     * Takes a new job. One that is refused, or whose quorum is out of reach, is replied to before this returns.
     *
     * @param kind the job's {@link Job#kind}. The driver finds it, so it is no part of the client's request
     * @param key puts the workers in order for the job. With null the policy chooses among them
     * @param isUploading whether the client is still sending. The job then gets only the copies that it needs until {@link #requestEnded}
     * @param owner any object, which the driver gets back from {@link Job#owner}
     */
    public Job submit(
            JobRequest request, int kind, @Nullable JobKey key, boolean isUploading, Object owner, long nowNanos) {
        Objects.checkIndex(kind, Job.MAX_KIND + 1);
        lifecycle.setNow(nowNanos);
        Job job = lifecycle.open(request, owner, cohorts, policyNeed);
        job.kind = kind;
        job.jobKey = key;
        job.requestEndNanos = isUploading ? Nanos.NEVER : nowNanos;
        replicas.assign(job);
        if (admission.admitOrReject(job)) {
            retries.findWorkers(job);
        }
        return job;
    }

    /** Rejects a new job for which the driver has no room, so that it is counted and replied to like any other. */
    public Job reject(JobRequest request, Object owner, String reason, long nowNanos) {
        lifecycle.setNow(nowNanos);
        Job job = lifecycle.open(request, owner, cohorts, policyNeed);
        lifecycle.settle(job, Status.REJECTED, reason);
        return job;
    }

    /** Rejects a job that was admitted. Does nothing if a copy of it is live or may have run. */
    public void reject(Job job, String reason, long nowNanos) {
        lifecycle.setNow(nowNanos);
        if (job.live == 0 && job.relaunches == 0) {
            lifecycle.settle(job, Status.REJECTED, reason);
        }
    }

    /**
     * Moves the time at which an open job times out, as when its upload makes progress. It may be {@link Nanos#NEVER}. The
     * request's own timeout still says how long a wait is too long for the job's queue or for its worker.
     */
    public void setDeadline(Job job, long atNanos) {
        lifecycle.timers().setDeadline(job, atNanos);
    }

    /** Reports that the client of a job that was uploading has sent the whole request. */
    public void requestEnded(Job job, long nowNanos) {
        lifecycle.setNow(nowNanos);
        lifecycle.deferred().requestEnded(job);
    }

    /** Gives the job no further copy once one has run, as when its request has grown too large to be sent again. */
    public void commit(Job job, long nowNanos) {
        lifecycle.setNow(nowNanos);
        lifecycle.deferred().commit(job);
    }

    /**
     * Reports that the job's client has closed its sending side, and so has probably left. The job gets no extra copy, waits
     * behind all others, and gives up its place before another job is refused.
     */
    public void clientClosed(Job job, long nowNanos) {
        lifecycle.setNow(nowNanos);
        lifecycle.clientClosed(job);
    }

    /** Makes room for a new job by ending one that waits and whose client has closed. Returns false if there is none. */
    public boolean shedJobOfClosedClient(long nowNanos) {
        lifecycle.setNow(nowNanos);
        return admission.shedJobOfClosedClient();
    }

    /** Ends a job that its client has given up, and cancels its copies. */
    public void abort(Job job, long nowNanos) {
        lifecycle.setNow(nowNanos);
        lifecycle.settle(job, Status.ABORTED, "the client gave the job up");
    }

    /** Ends every open job, because the driver is about to stop. */
    public void abandon(String reason, long nowNanos) {
        lifecycle.setNow(nowNanos);
        lifecycle
                .unfinishedJobs()
                .forEach(job -> lifecycle.settle(job, job.launched == 0 ? Status.REJECTED : Status.FAILED, reason));
    }

    // Events of copies.

    /** Reports that the copy has taken a slot on its worker. */
    public void started(Copy copy, long nowNanos) {
        reports.started(copy, nowNanos);
    }

    /**
     * Reports the copy's answer. The copy wins if its job is still open, and the job completes once it has as many
     * winners as it needs.
     */
    public void answered(Copy copy, Payload payload, long nowNanos) {
        reports.answered(copy, payload, nowNanos);
    }

    /**
     * Reports the copy's error.
     *
     * @param isFinal whether the error is the job's own fault, so that no other worker is asked and this one is not
     *     blamed
     */
    public void failed(Copy copy, String error, boolean isFinal, long nowNanos) {
        reports.failed(copy, error, isFinal, nowNanos);
    }

    /** Reports that the copy has left its worker. If it has not answered, failed or been cancelled, it was turned away. */
    public void released(Copy copy, ReleaseReport release, long nowNanos) {
        reports.released(copy, release, nowNanos);
    }

    /** Reports that the copy never left this process, so it cannot have run and even a job that must run once may retry. */
    public void neverWritten(Copy copy) {
        copy.neverWritten = true;
    }

    // Events of workers.

    /**
     * Announces that a number has gone to a new worker, which the driver is about to connect to. A quorum that needs it
     * is then not yet out of reach. Jobs that listed the number before now meant another machine, and never get this one.
     */
    public void workerExpected(int number) {
        Worker worker = fleet.worker(number);
        worker.state = Worker.State.EXPECTED;
        worker.firstJobOrder = lifecycle.nextJobOrder();
        lifecycle.waiting().workersRenumbered();
    }

    /**
     * Gives the workers among which keys and replicas are shared, in order of number, whether or not they are up. Call it again when a
     * name or traits change. A driver whose workers never change and have the default traits need not call it, if it makes them all
     * known before the first job.
     */
    public void workersListed(List<Integer> numbers, long nowNanos) {
        lifecycle.setNow(nowNanos);
        boolean anyJobMoved = replicas.relist(numbers);
        // The workers' weights may have changed, and with them their places in the policy's indexes.
        fleet.ready().forEach(policy::workerChanged);
        if (anyJobMoved) {
            retries.findWorkersForAll();
        }
    }

    /** Records whether a cancel can stop the copies that run on the worker. Call it before the worker joins. */
    public void workerInterruptible(int number, boolean interruptible) {
        fleet.worker(number).interruptible = interruptible;
    }

    /** Reports that the worker takes copies: it is new, is back from draining, or has a new number of slots. */
    public void workerJoined(int number, int slots, long nowNanos) {
        lifecycle.setNow(nowNanos);
        Worker worker = fleet.worker(number);
        worker.health.endSilence();
        workers.join(worker, slots);
    }

    /**
     * Reports a backend's new number of slots. That comes from the configuration, so it is no sign of the backend's
     * life.
     */
    void backendResized(Worker backend, int slots, long nowNanos) {
        lifecycle.setNow(nowNanos);
        if (backend.state == Worker.State.READY) {
            workers.join(backend, slots);
        }
    }

    /** Reports that the worker finishes the copies that it has, and must get no new ones. */
    public void workerDraining(int number, long nowNanos) {
        lifecycle.setNow(nowNanos);
        workers.drain(fleet.worker(number));
    }

    /** Reports that the worker is gone, and with it the copies that it held. */
    public void workerLeft(int number, long nowNanos) {
        lifecycle.setNow(nowNanos);
        workers.leave(fleet.worker(number));
    }

    /**
     * Reports how many copies the worker holds for all its dispatchers together. Call it after the event that came in
     * the same message. Launches that are still on their way hide as many copies of other dispatchers until the next
     * report.
     */
    public void workerHolds(int number, int copies, long nowNanos) {
        lifecycle.setNow(nowNanos);
        Worker worker = fleet.worker(number);
        int foreignCopies = Math.max(0, copies - worker.copyCount());
        if (foreignCopies != worker.foreignCopies) {
            worker.foreignCopies = foreignCopies;
            policy.workerChanged(worker);
        }
    }

    /** Starts to notice the silence of backends that cannot be probed. It takes the place of health checks. */
    public void watchSilence(long nowNanos) {
        silence.start(nowNanos);
    }

    // Time.

    /**
     * Handles what is due, and lets the policy act. Timeouts come first, so that no copy is launched for a job that is
     * over.
     */
    public void decide(long nowNanos) {
        lifecycle.setNow(nowNanos);
        JobTimers timers = lifecycle.timers();
        for (Job job = timers.pollTimedOut(nowNanos); job != null; job = timers.pollTimedOut(nowNanos)) {
            retries.jobTimedOut(job);
        }
        health.advance(nowNanos);
        silence.advance(nowNanos);
        outliers.advance();
        lifecycle.deferred().advance();
        timers.fireAlarms(policy, nowNanos);
        policy.decide();
    }

    /** The time by which {@link #decide} must be called again. It is valid just after a call of {@code decide}. */
    public long nextDeadlineNanos() {
        long forChecksNanos = Math.min(health.nextDeadlineNanos(), silence.nextDeadlineNanos());
        long forWorkersNanos = Math.min(forChecksNanos, outliers.nextDeadlineNanos());
        return Math.min(Math.min(lifecycle.nextDeadlineNanos(), forWorkersNanos), policy.nextDeadlineNanos());
    }

    JobLifecycle lifecycle() {
        return lifecycle;
    }

    HealthChecker health() {
        return health;
    }

    RetryDecider retries() {
        return retries;
    }

    CopyReports reports() {
        return reports;
    }
}
