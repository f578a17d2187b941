package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import java.util.List;

/**
 * Makes every change to the state of a job or a copy, and tells the policy, the driver and the listener of it. The
 * policy sees this class as its {@link PolicyContext}. The other parts of the scheduler decide what should happen, and
 * call this class to make it so.
 */
final class JobLifecycle implements PolicyContext {
    private final CancelSettings cancellation;
    private final SchedulerEffects effects;
    private final SchedulerListener listener;
    private final CopyBudget budget;
    private final RetryBudget retryBudget;
    private final WorkerSet fleet;
    private final WaitingJobs waiting;
    private final WaitingJobs stalled;
    private final JobTimers timers = new JobTimers();
    private final DeferredCopies deferred = new DeferredCopies(this);
    private final PolicyInstance policy;

    private long nowNanos;
    private int openJobs;
    private int openJobsOfClosedClients;
    private long nextJobOrder;
    private long nextCopyId;

    JobLifecycle(
            SchedulerSettings settings,
            CopyBudget budget,
            RetryBudget retryBudget,
            SchedulerEffects effects,
            SchedulerListener listener) {
        cancellation = settings.cancellation();
        fleet = new WorkerSet(cancellation.reach(), settings.policy().queuesAtWorkers());
        waiting = new WaitingJobs(fleet);
        stalled = new WaitingJobs(fleet);
        this.budget = budget;
        this.retryBudget = retryBudget;
        this.effects = effects;
        this.listener = listener;
        policy = settings.policy().create(this);
    }

    @Override
    public long nowNanos() {
        return nowNanos;
    }

    @Override
    public CancelSettings cancellation() {
        return cancellation;
    }

    @Override
    public WorkerSet fleet() {
        return fleet;
    }

    @Override
    public WaitingJobs waiting() {
        return waiting;
    }

    @Override
    public WaitingJobs stalled() {
        return stalled;
    }

    @Override
    public boolean isBackedUp(Worker worker) {
        return AdmissionControl.isBackedUp(worker, nowNanos);
    }

    @Override
    public void refuse(Job job) {
        if (job.launched > 0) {
            throw new IllegalStateException("the policy refused a job that may have run");
        }
        settle(job, Status.REJECTED, AdmissionControl.OVERLOADED);
    }

    @Override
    public boolean hasBudgetFor(int copies) {
        return budget.allows(copies);
    }

    @Override
    public double budgetLeft() {
        return budget.left();
    }

    @Override
    public boolean mayLaunch(Job job) {
        return !deferred.isParked(job) && PolicyContext.super.mayLaunch(job);
    }

    @Override
    public void launch(Job job, Worker worker, int drawNumber, int level) {
        if (job.isSettled() || !mayLaunch(job) || !job.accepts(worker)) {
            throw new IllegalStateException(
                    "the policy launched a copy that is not allowed on worker " + worker.number());
        }
        if (job.launched == 0) {
            budget.earn();
            retryBudget.earn(openJobs);
        } else if (job.missingCopies() <= 0) {
            budget.spend();
        }
        boolean extra = job.missingCopies() <= 0 || RestartedCopies.replaceOne(job);
        Copy copy = new Copy(nextCopyId++, job, worker, extra, drawNumber, level, nowNanos);
        job.add(copy);
        if (job.missingCopies() <= 0 && isQueued(job)) {
            job.unlink();
        }
        updateQueue(job);
        worker.add(copy);
        worker.countLiveCopy(copy, 1);
        if (copy.number() <= job.need() && !job.hasKey()) {
            fleet.turns().firstCopyLaunched(worker);
        }
        policy.workerChanged(worker);
        listener.copyLaunched(copy);
        effects.launch(copy);
        updateHolds(job);
    }

    @Override
    public void cancel(Copy copy) {
        end(copy, Copy.Fate.CANCELLED);
        Job job = copy.job();
        if (job.presumedLostCopies > 0 && !job.isSettled()) {
            // A policy may cancel a copy in favour of one that is presumed lost, as when that one has started after
            // all.
            makeDoWithLiveCopies(job);
        }
        if (copy.worker().cancelReach().stops(copy.started)) {
            effects.cancel(copy, copy.worker().cancelReach(), cancellation.delayNanos());
        }
    }

    @Override
    public boolean mayRestart(Copy copy) {
        return hasBudget() && RestartedCopies.mayAdd(copy, fleet);
    }

    @Override
    public void restart(Copy copy) {
        if (!mayRestart(copy)) {
            throw new IllegalStateException("the policy restarted a copy that must run on");
        }
        budget.spend();
        end(copy, Copy.Fate.CANCELLED);
        RestartedCopies.add(copy);
        stalled.add(copy.job());
        effects.cancel(copy, copy.worker().cancelReach(), cancellation.delayNanos());
        updateHolds(copy.job());
    }

    @Override
    public void setAlarm(Job job, long atNanos, int tag) {
        timers.setAlarm(job, atNanos, tag);
    }

    PolicyInstance policy() {
        return policy;
    }

    JobTimers timers() {
        return timers;
    }

    DeferredCopies deferred() {
        return deferred;
    }

    /** Sets the time of the event that is about to be handled. */
    void setNow(long nanos) {
        nowNanos = nanos;
    }

    /** The place in arrival order that the next job will get. */
    long nextJobOrder() {
        return nextJobOrder;
    }

    int openJobs() {
        return openJobs;
    }

    int openJobsOfClosedClients() {
        return openJobsOfClosedClients;
    }

    /** Makes the job for a request that has just arrived. It must then be {@linkplain #admit admitted} or settled. */
    Job open(JobRequest request, Object owner, JobCohorts cohorts, int policyNeed) {
        openJobs++;
        return new Job(nextJobOrder++, request, owner, cohorts, policyNeed, nowNanos);
    }

    /** Puts a new job at the end of the waiting list, and starts its timeout. */
    void admit(Job job) {
        job.admitted = true;
        waiting.add(job);
        job.queuedBehind = waiting.queueLength(job) - 1;
        timers.startTimeout(job);
        policy.jobAdmitted(job);
    }

    /**
     * Moves a job behind all others because its client has closed, and stops its extra copies from being launched. Its
     * copies that queue at workers are asked back, since they would be served before the jobs that come later.
     */
    void clientClosed(Job job) {
        if (job.isSettled() || job.hasClientClosed()) {
            return;
        }
        job.clientClosedNanos = nowNanos;
        openJobsOfClosedClients++;
        policy.clientClosed(job);
        listener.clientClosed(job);
        timers.clearAlarm(job);
        job.unlink();
        if (job.missingCopies() > 0) {
            requeue(job);
        }
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive() && !copy.started && copy.worker().copiesPerSlot() > 1) {
                copy.withdrawn = true;
                effects.cancel(copy, CancelReach.QUEUED, 0);
            }
        }
    }

    /** Puts a job that has lost a copy back in the waiting list, in its place by arrival, or parks it for now. */
    void requeue(Job job) {
        if (!deferred.parkIfDeferred(job)) {
            waiting.add(job);
        }
    }

    /** Gives the job its outcome and cancels its live copies. Every job ends here, and only the first call counts. */
    void settle(Job job, Status status, String reason) {
        if (job.isSettled()) {
            return;
        }
        job.status = status;
        job.reason = reason;
        job.settledNanos = nowNanos;
        job.unlink();
        timers.jobSettled(job);
        deferred.jobSettled(job);
        openJobs--;
        openJobsOfClosedClients -= job.hasClientClosed() ? 1 : 0;
        if (job.admitted) {
            policy.jobSettled(job);
        }
        effects.reply(job);
        listener.jobSettled(job);
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive()) {
                cancel(copy);
            }
        }
        if (job.unreleased == 0) {
            listener.jobRetired(job);
        }
    }

    /** Records how a copy ended. A cancelled copy may end a second time, when its answer or error crosses the cancel. */
    void end(Copy copy, Copy.Fate fate) {
        boolean wasLive = copy.isLive();
        copy.fate = fate;
        copy.endNanos = nowNanos;
        if (wasLive) {
            copy.job().live--;
            copy.worker().countLiveCopy(copy, -1);
            copy.job().presumedLostCopies -= copy.presumedLost ? 1 : 0;
            policy.copyEnded(copy);
        }
    }

    /** Leaves a live copy out of its job's count of copies, without stopping it. */
    void presumeLost(Copy copy) {
        copy.presumedLost = true;
        copy.hasHadReplacement = true;
        copy.job().presumedLostCopies++;
    }

    /**
     * Counts again on as many copies that were presumed lost as the job lacks, since it gets no others. Returns whether the
     * job then has all that it needs.
     */
    boolean makeDoWithLiveCopies(Job job) {
        for (Copy copy = job.firstCopy(); copy != null && job.missingCopies() > 0; copy = copy.sibling) {
            if (copy.isLive() && copy.presumedLost) {
                copy.presumedLost = false;
                job.presumedLostCopies--;
            }
        }
        if (job.missingCopies() <= 0 && isQueued(job)) {
            job.unlink();
        }
        return job.missingCopies() <= 0;
    }

    /** Takes one extra copy from the budget if it has one, and returns whether it did. */
    boolean trySpendExtraCopy() {
        boolean hasBudget = hasBudget();
        if (hasBudget) {
            budget.spend();
        }
        return hasBudget;
    }

    /** Frees the slot of a copy that has ended, and adds the slot time to its job's cost. */
    void release(Copy copy, ReleaseReport release) {
        Job job = copy.job();
        copy.release = release;
        copy.worker().remove(copy);
        job.unreleased--;
        updateQueue(job);
        job.costNanos = Nanos.plus(job.costNanos, release.heldNanos());
        policy.workerChanged(copy.worker());
        policy.copyReleased(copy);
        listener.copyReleased(copy, release);
        if (job.unreleased == 0 && job.isSettled()) {
            listener.jobRetired(job);
        }
    }

    /** Is called after a job has gained or lost a live copy. See {@link SlotHolds}. */
    void updateHolds(Job job) {
        SlotHolds.update(job, cancellation, effects);
    }

    /**
     * Updates the list of ready workers, and tells the policy, after a change that may affect whether a worker is
     * ready.
     */
    void readinessChanged(Worker worker) {
        fleet.update(worker);
        healthChanged(worker);
        policy.workerChanged(worker);
    }

    /** Lets the jobs whose keys wait for the worker move on in their order, if it is now down or used last. */
    void healthChanged(Worker worker) {
        waiting.refileKeysOf(worker);
        stalled.refileKeysOf(worker);
    }

    /** Whether the job is in the waiting list or the stalled list, or is parked. */
    boolean isQueued(Job job) {
        return waiting.contains(job) || stalled.contains(job) || deferred.isParked(job);
    }

    /** Returns a new list of the waiting, the stalled and the parked jobs. */
    List<Job> queuedJobs() {
        List<Job> jobs = waiting.toList();
        jobs.addAll(stalled.toList());
        deferred.addParkedTo(jobs);
        return jobs;
    }

    /** Returns a new list of the jobs that wait, have copies or await a delayed one. A job may be in it several times. */
    List<Job> unfinishedJobs() {
        List<Job> jobs = queuedJobs();
        for (int number = 1; number <= fleet.size(); number++) {
            for (Copy copy = fleet.worker(number).oldestCopy(); copy != null; copy = copy.next()) {
                jobs.add(copy.job());
            }
        }
        timers.forEachWithAlarm(jobs::add);
        return jobs;
    }

    /** Moves a job, if it waits, to the queue for the workers that it accepts now. */
    private void updateQueue(Job job) {
        if (waiting.contains(job)) {
            waiting.add(job);
        } else if (stalled.contains(job)) {
            stalled.add(job);
        }
    }

    /** The time of the next timeout, alarm or end of a deferral. */
    long nextDeadlineNanos() {
        return Math.min(timers.nextDeadlineNanos(), deferred.nextDeadlineNanos());
    }
}
