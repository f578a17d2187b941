package dev.hedgerow.core.schedule;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.collect.IntrusiveList;
import java.util.ArrayList;
import java.util.List;

/** What a policy sees and what it can do. The rules that hold under every policy are kept here. */
public final class PolicyContext {
    private final SchedulerSettings settings;
    private final SchedulerEffects effects;
    private final SchedulerListener listener;
    final CopyBudget budget;
    private final WorkerSet fleet = new WorkerSet();
    private final IntrusiveList<Job> waiting = new IntrusiveList<>();
    private final IntrusiveList<Job> stalled = new IntrusiveList<>();
    final DeadlineHeap<Job> timeouts = new DeadlineHeap<>();
    final DeadlineHeap<Job> alarms = new DeadlineHeap<>();
    final PolicyInstance policy;
    long nowNanos;
    int openJobs;
    private long nextCopyId;

    PolicyContext(SchedulerSettings settings, SchedulerEffects effects, SchedulerListener listener) {
        this.settings = settings;
        this.effects = effects;
        this.listener = listener;
        budget = new CopyBudget(settings.budget());
        policy = settings.policy().create(this);
    }

    public long nowNanos() {
        return nowNanos;
    }

    public CancelSettings cancellation() {
        return settings.cancellation();
    }

    public WorkerSet fleet() {
        return fleet;
    }

    /**
     * The jobs that lack copies, oldest first: new ones, and those that lost theirs. A job leaves once it has them. A
     * policy may keep a job in a chain of its own, which the job leaves when it is settled or must wait again.
     */
    public IntrusiveList<Job> waiting() {
        return waiting;
    }

    /** Where a policy may set aside jobs that lack copies because there are too few workers. */
    public IntrusiveList<Job> stalled() {
        return stalled;
    }

    /** Whether the oldest job in the worker's queue has waited there for half its timeout. */
    public boolean isBackedUp(Worker worker) {
        return AdmissionControl.isBackedUp(worker, nowNanos);
    }

    /** Rejects a job without copies, whose place would be in a queue that is {@linkplain #isBackedUp backed up}. */
    public void refuse(Job job) {
        if (job.launched > 0) {
            throw new IllegalStateException("the policy refused a job that may have run");
        }
        settle(job, Status.REJECTED, AdmissionControl.OVERLOADED);
    }

    /** Whether the budget has room for a copy that its job does not need. */
    public boolean hasBudget() {
        return hasBudgetFor(1);
    }

    public boolean hasBudgetFor(int copies) {
        return budget.allows(copies);
    }

    /** How full the budget is, from 0 to 1. */
    public double budgetLeft() {
        return budget.left();
    }

    /** Whether the job lacks a copy, or may have an extra one. */
    public boolean mayLaunch(Job job) {
        return job.missingCopies() > 0 || (job.isReplicable() && hasBudget());
    }

    public void launch(Job job, Worker worker) {
        launch(job, worker, job.launched + 1, 0);
    }

    public void launch(Job job, Worker worker, int drawNumber, int level) {
        if (job.isSettled() || !mayLaunch(job) || !job.accepts(worker)) {
            throw new IllegalStateException(
                    "the policy launched a copy that is not allowed on worker " + worker.number());
        }
        if (job.launched == 0) {
            budget.earn();
        } else if (job.missingCopies() <= 0) {
            budget.spend();
        }
        Copy copy = new Copy(nextCopyId++, job, worker, drawNumber, level, nowNanos);
        job.add(copy);
        if (job.missingCopies() <= 0 && isQueued(job)) {
            job.unlink();
        }
        worker.add(copy);
        policy.workerChanged(worker);
        listener.copyLaunched(copy);
        effects.launch(copy);
        updateHolds(job);
    }

    /** Takes a live copy out of the race. Its answer still counts if the cancel comes too late. */
    public void cancel(Copy copy) {
        end(copy, Copy.Fate.CANCELLED);
        CancelSettings cancellation = settings.cancellation();
        if (cancellation.reach().stops(copy.started)) {
            effects.cancel(copy, cancellation.reach(), cancellation.delayNanos());
        }
    }

    /** Sets the job's one alarm. {@link Nanos#NEVER} clears it. */
    public void setAlarm(Job job, long atNanos, int tag) {
        if (job.alarm == null) {
            job.alarm = new DeadlineHeap.Entry<>(job);
        }
        job.alarmTag = tag;
        alarms.set(job.alarm, atNanos);
    }

    /** The one place where a job gets its outcome. */
    void settle(Job job, Status status, String reason) {
        if (job.isSettled()) {
            return;
        }
        job.status = status;
        job.reason = reason;
        job.settledNanos = nowNanos;
        job.unlink();
        timeouts.withdraw(job.timeout);
        alarms.withdraw(job.alarm);
        openJobs--;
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

    void release(Copy copy, ReleaseReport release) {
        Job job = copy.job();
        copy.release = release;
        copy.worker().remove(copy);
        job.unreleased--;
        job.costNanos = Nanos.plus(job.costNanos, release.heldNanos());
        policy.workerChanged(copy.worker());
        policy.copyReleased(copy);
        listener.copyReleased(copy, release);
        if (job.unreleased == 0 && job.isSettled()) {
            listener.jobRetired(job);
        }
    }

    List<Job> lackingCopies() {
        List<Job> jobs = new ArrayList<>();
        for (IntrusiveList<Job> queue : List.of(waiting, stalled)) {
            for (Job job = queue.first(); job != null; job = job.next()) {
                jobs.add(job);
            }
        }
        return jobs;
    }

    boolean isQueued(Job job) {
        return waiting.contains(job) || stalled.contains(job);
    }

    /** The worker may have become ready, or ceased to be. */
    void changed(Worker worker) {
        fleet.update(worker);
        policy.workerChanged(worker);
    }

    void end(Copy copy, Copy.Fate fate) {
        boolean wasLive = copy.isLive();
        copy.fate = fate;
        if (wasLive) {
            copy.job().live--;
            policy.copyEnded(copy);
        }
    }

    /** Where all pay Δ, a worker must know beforehand that its copy has a rival: it cannot wait to hear who won. */
    void updateHolds(Job job) {
        CancelSettings cancellation = settings.cancellation();
        if (cancellation.paidBy() == CancelSettings.PaidBy.LOSERS) {
            return;
        }
        long holdNanos = job.live > 1 ? cancellation.delayNanos() : 0;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive() && copy.holdNanos != holdNanos) {
                copy.holdNanos = holdNanos;
                effects.hold(copy, holdNanos);
            }
        }
    }
}
