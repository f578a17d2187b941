package dev.hedgerow.core.schedule;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.schedule.Copy.Fate;
import java.util.List;

/**
 * The life of jobs, copies and workers under one policy. A driver delivers the events of one instant, calls {@link
 * #decide} once, and comes back no later than {@link #nextDeadlineNanos}. One thread owns an instance.
 *
 * <p>A copy reports {@link #started}, then {@link #answered} or {@link #failed}, then exactly one {@link #released}.
 * A cancelled copy skips what it did not reach.
 */
public final class Scheduler {
    private final int policyNeed;
    private final SchedulerListener listener;
    private final PolicyContext board;
    private final PolicyInstance policy;
    private final WorkerSet fleet;
    private final AdmissionControl admission;
    private final OutlierDetector health;
    private final RetryDecider recovery;
    private final HealthChecker heartbeats;
    private JobCohorts cohorts;
    private long arrivals;

    public Scheduler(SchedulerSettings settings, SchedulerEffects effects, SchedulerListener listener) {
        policyNeed = settings.policy().need();
        this.listener = listener;
        cohorts = settings.cohorts();
        board = new PolicyContext(settings, effects, listener);
        policy = board.policy;
        fleet = board.fleet();
        admission = new AdmissionControl(settings, board);
        health = new OutlierDetector(board, listener, policyNeed);
        recovery = new RetryDecider(board, health);
        heartbeats = new HealthChecker(
                fleet, effects, this::fellQuiet, worker -> workerLeft(worker.number(), board.nowNanos));
    }

    public WorkerSet fleet() {
        return fleet;
    }

    /** What a policy that learns has decided, by route. */
    public List<PolicyDecision> decisions() {
        return policy.decisions();
    }

    /** Jobs admitted and not yet settled. */
    public int openJobs() {
        return board.openJobs;
    }

    /** Jobs that wait here for a slot or a worker. */
    public int waitingJobs() {
        return board.waiting().size() + board.stalled().size();
    }

    public double budget() {
        return board.budget.share();
    }

    public double rollout() {
        return cohorts.rollout();
    }

    /** The rollout applies to the jobs that arrive from now on. */
    public void limitReplication(double budget, double rollout) {
        board.budget.setShare(budget);
        cohorts = new JobCohorts(cohorts.classes(), rollout);
    }

    /** Takes a job. A refusal, or a quorum out of reach, is replied to before this returns. */
    public Job submit(JobRequest request, Object origin, long nowNanos) {
        Job job = open(request, origin, nowNanos);
        String refusal = admission.refusal(job, board.openJobs);
        if (refusal != null) {
            board.settle(job, Status.REJECTED, refusal);
            return job;
        }
        job.queuedBehind = board.waiting().size();
        board.waiting().add(job);
        if (request.timeoutNanos() != Nanos.NEVER) {
            job.timeout = new DeadlineHeap.Entry<>(job);
            restartTimeout(job, nowNanos);
        }
        recovery.findWorkers(job);
        return job;
    }

    /** Counts and replies to a job that the driver has no room for. */
    public Job reject(JobRequest request, Object origin, String reason, long nowNanos) {
        Job job = open(request, origin, nowNanos);
        board.settle(job, Status.REJECTED, reason);
        return job;
    }

    /** Rejects an open job after all, unless a copy of it is out or may have run. */
    public void reject(Job job, String reason, long nowNanos) {
        board.nowNanos = nowNanos;
        if (job.live == 0 && job.relaunches == 0) {
            board.settle(job, Status.REJECTED, reason);
        }
    }

    /** Gives an open job its whole timeout again, as when an upload makes progress. */
    public void restartTimeout(Job job, long nowNanos) {
        if (job.timeout != null && !job.isSettled()) {
            job.deadlineNanos = Nanos.plus(nowNanos, job.request().timeoutNanos());
            board.timeouts.set(job.timeout, job.deadlineNanos);
        }
    }

    public void abort(Job job, long nowNanos) {
        board.nowNanos = nowNanos;
        board.settle(job, Status.ABORTED, "the client gave the job up");
    }

    /** Ends every open job, because the driver is about to stop. */
    public void abandon(String reason, long nowNanos) {
        board.nowNanos = nowNanos;
        List<Job> open = board.lackingCopies();
        for (int number = 1; number <= fleet.size(); number++) {
            for (Copy copy = fleet.worker(number).oldestCopy(); copy != null; copy = copy.next()) {
                open.add(copy.job());
            }
        }
        open.forEach(job -> board.settle(job, job.launched == 0 ? Status.REJECTED : Status.FAILED, reason));
    }

    public void started(Copy copy, long nowNanos) {
        board.nowNanos = nowNanos;
        copy.started = true;
        copy.startNanos = nowNanos;
        copy.job().startedCopies++;
        if (copy.isLive()) {
            policy.copyStarted(copy);
        }
    }

    public void answered(Copy copy, Payload payload, long nowNanos) {
        Job job = copy.job();
        if (!report(copy, job.isSettled() ? Fate.LOST : Fate.WON, nowNanos)) {
            return;
        }
        health.answered(copy.worker());
        if (job.isSettled()) {
            return;
        }
        copy.answer = payload;
        if (--job.missingAnswers == 0) {
            board.settle(job, Status.COMPLETED, "");
        } else if (job.missingCopies() <= 0 && board.isQueued(job)) {
            // A cancelled copy has given the answer that the job was waiting to ask another worker for.
            job.unlink();
        }
    }

    /** A final error is the job's own fault, so no other worker is asked and this one is not blamed. */
    public void failed(Copy copy, String error, boolean isFinal, long nowNanos) {
        if (!report(copy, Fate.FAILED, nowNanos)) {
            return;
        }
        if (!isFinal) {
            recovery.blame(copy);
        }
        if (isFinal || !copy.job().request().repeatable()) {
            board.settle(copy.job(), Status.FAILED, error);
        } else {
            recovery.recover(copy, true, error);
        }
    }

    public void released(Copy copy, ReleaseReport release, long nowNanos) {
        board.nowNanos = nowNanos;
        if (copy.isReleased()) {
            return;
        }
        if (!copy.isLive()) {
            board.release(copy, release);
            return;
        }
        // A worker that drains, or drops an expired copy, is right to, and may be asked again.
        boolean atFault = copy.worker().state == Worker.State.READY && nowNanos < copy.job().deadlineNanos;
        copy.spentWorker = atFault;
        board.end(copy, Fate.FAILED);
        board.release(copy, release);
        if (atFault) {
            recovery.blame(copy);
        }
        recovery.lose(copy, release.started(), "worker " + copy.worker().number() + " turned the job away");
    }

    /** The driver knows that the launch never left this process, so the copy cannot have run. */
    public void neverWritten(Copy copy) {
        copy.neverWritten = true;
    }

    /** The driver is about to make its first call to the worker, so a quorum that needs it is not yet out of reach. */
    public void workerExpected(int number) {
        fleet.worker(number).state = Worker.State.EXPECTED;
    }

    /** Also for a worker that is back from draining, or whose slots have changed. */
    public void workerJoined(int number, int slots, long nowNanos) {
        board.nowNanos = nowNanos;
        Worker worker = fleet.worker(number);
        worker.slots = slots;
        worker.unansweredPings = 0;
        worker.quiet = false;
        move(worker, Worker.State.READY);
    }

    /** What the worker says of itself, before it joins. */
    public void workerInterruptible(int number, boolean interruptible) {
        fleet.worker(number).interruptible = interruptible;
    }

    /** The worker finishes what it has and gets nothing new. */
    public void workerDraining(int number, long nowNanos) {
        board.nowNanos = nowNanos;
        Worker worker = fleet.worker(number);
        if (worker.state == Worker.State.READY) {
            move(worker, Worker.State.DRAINING);
            if (health.anyOut()) {
                recovery.findWorkersForAll();
            }
        }
    }

    /** Releases the worker's copies. Their slot time left with it, so they book no cost. */
    public void workerLeft(int number, long nowNanos) {
        board.nowNanos = nowNanos;
        Worker worker = fleet.worker(number);
        if (worker.state == Worker.State.GONE) {
            return;
        }
        health.forget(worker);
        worker.foreignCopies = 0;
        move(worker, Worker.State.GONE);
        for (Copy copy = worker.oldestCopy(); copy != null; copy = worker.oldestCopy()) {
            boolean wasLive = copy.isLive();
            if (wasLive) {
                board.end(copy, Fate.FAILED);
            }
            board.release(copy, new ReleaseReport(copy.started, 0, 0, 0));
            if (wasLive) {
                recovery.lose(copy, !copy.neverWritten, "worker " + number + " was lost");
            }
        }
        recovery.findWorkersForAll();
    }

    /** Pings every worker at this interval, and drops one that lets {@code silentBeats} in a row go unanswered. */
    public void startHeartbeats(long intervalNanos, int silentBeats, long nowNanos) {
        heartbeats.start(intervalNanos, silentBeats, nowNanos);
    }

    /** Any frame is a sign of life. */
    public void heardFrom(int number) {
        Worker worker = fleet.worker(number);
        worker.unansweredPings = 0;
        if (worker.quiet) {
            worker.quiet = false;
            board.changed(worker);
        }
    }

    /**
     * The copies that the worker says it holds for all its dispatchers. Call it after the event that came with the report.
     * Launches still on their way hide as many foreign copies until the next one.
     */
    public void workerHolds(int number, int copies, long nowNanos) {
        board.nowNanos = nowNanos;
        Worker worker = fleet.worker(number);
        int foreignCopies = Math.max(0, copies - worker.copyCount());
        if (foreignCopies != worker.foreignCopies) {
            worker.foreignCopies = foreignCopies;
            policy.workerChanged(worker);
        }
    }

    /** Deadlines come first, so that no copy is launched for a job that is over. */
    public void decide(long nowNanos) {
        board.nowNanos = nowNanos;
        for (Job job = board.timeouts.pollDue(nowNanos); job != null; job = board.timeouts.pollDue(nowNanos)) {
            recovery.timeOut(job);
        }
        heartbeats.advance(nowNanos);
        health.advance();
        for (Job job = board.alarms.pollDue(nowNanos); job != null; job = board.alarms.pollDue(nowNanos)) {
            policy.alarm(job, job.alarmTag);
        }
        policy.decide();
    }

    /** Valid after {@link #decide}. */
    public long nextDeadlineNanos() {
        long forJobs = Math.min(board.timeouts.nextNanos(), board.alarms.nextNanos());
        long forWorkers = Math.min(heartbeats.nextDeadlineNanos(), health.nextDeadlineNanos());
        return Math.min(Math.min(forJobs, forWorkers), policy.nextDeadlineNanos());
    }

    private Job open(JobRequest request, Object origin, long nowNanos) {
        board.nowNanos = nowNanos;
        board.openJobs++;
        return new Job(arrivals++, request, origin, cohorts, policyNeed, nowNanos);
    }

    /** Records a worker's verdict on a copy, unless there is one already. */
    private boolean report(Copy copy, Fate fate, long nowNanos) {
        board.nowNanos = nowNanos;
        if (copy.isReleased() || copy.spentWorker) {
            return false;
        }
        copy.spentWorker = true;
        board.end(copy, fate);
        return true;
    }

    private void fellQuiet(Worker worker) {
        worker.quiet = true;
        board.changed(worker);
        listener.workerFellQuiet(worker);
        recovery.rescueFrom(worker, board.nowNanos + 2 * heartbeats.limitNanos());
    }

    private void move(Worker worker, Worker.State state) {
        worker.state = state;
        board.changed(worker);
    }
}
