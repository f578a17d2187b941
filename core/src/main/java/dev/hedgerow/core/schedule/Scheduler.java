package dev.hedgerow.core.schedule;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Release;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.collect.Deadlines;
import dev.hedgerow.core.schedule.Copy.Fate;

/**
 * The life of jobs, copies and workers under one policy. A driver delivers the events of one instant, calls {@link
 * #decide} once, and comes back no later than {@link #nextDeadlineNanos}. One thread owns an instance.
 *
 * <p>A copy reports {@link #started}, then {@link #answered} or {@link #failed}, then exactly one {@link #released}.
 * A cancelled copy skips what it did not reach.
 */
public final class Scheduler {
    /** So that a job that kills its workers cannot kill them all. */
    private static final int MAX_RELAUNCHES = 2;

    private final SchedulerSettings settings;
    private final Effects effects;
    private final Listener listener;
    private final Board board;
    private final Policy policy;
    private final Fleet fleet;
    private final Deadlines<Job> timeouts = new Deadlines<>();
    private final int queueLimit;
    private long arrivals;
    private int openJobs;

    private long heartbeatNanos;
    private int silentHeartbeats;
    private long nextHeartbeatNanos = Nanos.NEVER;

    public Scheduler(SchedulerSettings settings, Effects effects, Listener listener) {
        this.settings = settings;
        this.effects = effects;
        this.listener = listener;
        board = new Board(settings, effects, listener);
        policy = board.policy;
        fleet = board.fleet();
        queueLimit = settings.queueLimit().orElse(Integer.MAX_VALUE);
    }

    public Fleet fleet() {
        return fleet;
    }

    /** Jobs admitted and not yet settled. */
    public int openJobs() {
        return openJobs;
    }

    /** Jobs that wait here for a slot. */
    public int waitingJobs() {
        return board.waiting().size();
    }

    /** Takes a job. A refusal is replied to before this returns. */
    public Job submit(JobRequest request, Object origin, long nowNanos) {
        Job job = open(request, origin, nowNanos);
        if (openJobs > queueLimit) {
            settle(job, Status.REJECTED, "the dispatcher already holds its limit of " + queueLimit + " jobs");
        } else if (!request.repeatable() && job.missingAnswers > 1) {
            settle(job, Status.REJECTED, "the job is not repeatable, but the policy needs several answers");
        } else {
            board.waiting().add(job);
            if (request.timeoutNanos() != Nanos.NEVER) {
                job.timeout = new Deadlines.Entry<>(job);
                timeouts.set(job.timeout, Nanos.plus(nowNanos, request.timeoutNanos()));
            }
        }
        return job;
    }

    /** Counts and replies to a job that the driver has no room for. */
    public Job reject(JobRequest request, Object origin, String reason, long nowNanos) {
        Job job = open(request, origin, nowNanos);
        settle(job, Status.REJECTED, reason);
        return job;
    }

    public void abort(Job job, long nowNanos) {
        board.nowNanos = nowNanos;
        settle(job, Status.ABORTED, "the client gave the job up");
    }

    public void started(Copy copy, long nowNanos) {
        board.nowNanos = nowNanos;
        copy.started = true;
        if (copy.isLive()) {
            policy.copyStarted(copy);
        }
    }

    public void answered(Copy copy, Payload payload, long nowNanos) {
        Job job = copy.job();
        if (!report(copy, job.isSettled() ? Fate.LOST : Fate.WON, nowNanos) || job.isSettled()) {
            return;
        }
        copy.answer = payload;
        if (--job.missingAnswers == 0) {
            settle(job, Status.COMPLETED, "");
        }
    }

    /** A final error is the job's own fault, so no other worker is asked. */
    public void failed(Copy copy, String error, boolean isFinal, long nowNanos) {
        if (!report(copy, Fate.FAILED, nowNanos)) {
            return;
        }
        if (isFinal || !copy.job().request().repeatable()) {
            settle(copy.job(), Status.FAILED, error);
        } else {
            recover(copy, error);
        }
    }

    public void released(Copy copy, Release release, long nowNanos) {
        board.nowNanos = nowNanos;
        if (copy.released) {
            return;
        }
        boolean turnedAway = copy.isLive();
        if (turnedAway) {
            report(copy, Fate.FAILED, nowNanos);
        }
        release(copy, release);
        if (turnedAway) {
            lose(copy, release.started(), "worker " + copy.worker().number() + " turned the job away");
        }
    }

    /** The driver knows that the launch never left this process, so the copy cannot have run. */
    public void neverWritten(Copy copy) {
        copy.neverWritten = true;
    }

    /** Also for a worker that is back from draining, or whose slots have changed. */
    public void workerJoined(int number, int slots, long nowNanos) {
        board.nowNanos = nowNanos;
        Worker worker = fleet.worker(number);
        worker.slots = slots;
        worker.unansweredPings = 0;
        move(worker, Worker.State.READY);
    }

    /** The worker finishes what it has and gets nothing new. */
    public void workerDraining(int number, long nowNanos) {
        board.nowNanos = nowNanos;
        Worker worker = fleet.worker(number);
        if (worker.isReady()) {
            move(worker, Worker.State.DRAINING);
        }
    }

    /** Releases the worker's copies. Their slot time left with it, so they book no cost. */
    public void workerLeft(int number, long nowNanos) {
        board.nowNanos = nowNanos;
        Worker worker = fleet.worker(number);
        move(worker, Worker.State.GONE);
        for (Copy copy = worker.oldestCopy(); copy != null; copy = worker.oldestCopy()) {
            boolean wasLive = copy.isLive();
            if (wasLive) {
                board.end(copy, Fate.FAILED);
            }
            release(copy, new Release(copy.started, 0, 0, 0));
            if (wasLive) {
                lose(copy, !copy.neverWritten, "worker " + number + " was lost");
            }
        }
    }

    /**
     * Pings every worker at this interval, and drops one that lets {@code silentBeats} in a row go unanswered. Pings are
     * counted, not time, so a dispatcher that was itself frozen blames nobody.
     */
    public void startHeartbeats(long intervalNanos, int silentBeats, long nowNanos) {
        heartbeatNanos = intervalNanos;
        silentHeartbeats = silentBeats;
        nextHeartbeatNanos = nowNanos + intervalNanos;
    }

    /** Any frame is a sign of life. */
    public void heardFrom(int number) {
        fleet.worker(number).unansweredPings = 0;
    }

    /** Deadlines come first, so that no copy is launched for a job that is over. */
    public void decide(long nowNanos) {
        board.nowNanos = nowNanos;
        if (nowNanos >= nextHeartbeatNanos) {
            heartbeat(nowNanos);
        }
        for (Job job = timeouts.pollDue(nowNanos); job != null; job = timeouts.pollDue(nowNanos)) {
            settle(job, Status.TIMED_OUT, "no answer within the job's timeout");
        }
        for (Job job = board.alarms.pollDue(nowNanos); job != null; job = board.alarms.pollDue(nowNanos)) {
            policy.alarm(job, job.alarmTag);
        }
        policy.decide();
    }

    /** Valid after {@link #decide}. */
    public long nextDeadlineNanos() {
        return Math.min(
                Math.min(timeouts.nextNanos(), board.alarms.nextNanos()),
                Math.min(policy.nextDeadlineNanos(), nextHeartbeatNanos));
    }

    private Job open(JobRequest request, Object origin, long nowNanos) {
        board.nowNanos = nowNanos;
        openJobs++;
        return new Job(
                arrivals++,
                request,
                origin,
                settings.cohorts(),
                settings.policy().need(),
                nowNanos);
    }

    /** The one place where a job gets its outcome. */
    private void settle(Job job, Status status, String reason) {
        if (job.isSettled()) {
            return;
        }
        job.status = status;
        job.reason = reason;
        job.settledNanos = board.nowNanos;
        job.unlink();
        timeouts.withdraw(job.timeout);
        board.alarms.withdraw(job.alarm);
        openJobs--;
        effects.reply(job);
        listener.jobSettled(job);
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive()) {
                board.cancel(copy);
            }
        }
        if (job.unreleased == 0) {
            listener.jobRetired(job);
        }
    }

    /** Records a worker's verdict on a copy, unless there is one already. */
    private boolean report(Copy copy, Fate fate, long nowNanos) {
        board.nowNanos = nowNanos;
        if (copy.released || copy.spentWorker) {
            return false;
        }
        copy.spentWorker = true;
        board.end(copy, fate);
        return true;
    }

    private void release(Copy copy, Release release) {
        Job job = copy.job();
        copy.released = true;
        copy.unlink();
        job.unreleased--;
        job.costNanos = Nanos.plus(job.costNanos, release.heldNanos());
        policy.workerChanged(copy.worker());
        policy.copyReleased(copy);
        listener.copyReleased(copy, release);
        if (job.unreleased == 0 && job.isSettled()) {
            listener.jobRetired(job);
        }
    }

    /** A live copy went without a verdict. */
    private void lose(Copy copy, boolean mayHaveRun, String reason) {
        if (mayHaveRun && !copy.job().request().repeatable()) {
            settle(copy.job(), Status.FAILED, "outcome unknown: " + reason);
        } else {
            recover(copy, reason);
        }
    }

    /** Lets the job go on with the copies it has left, launches it again, or fails it. */
    private void recover(Copy lost, String reason) {
        Job job = lost.job();
        if (job.isSettled()) {
            return;
        }
        board.updateHolds(job);
        if (job.missingCopies() <= 0) {
            return;
        }
        // A lost worker may come back, so that is worth a wait. An error with nobody else to ask is final.
        boolean hopeless = lost.spentWorker
                && !fleet.hasAtLeast(job.missingAnswers, job, (j, worker) -> worker.isReady() && !j.hasSpent(worker));
        if (hopeless || (!board.waiting().contains(job) && job.relaunches++ == MAX_RELAUNCHES)) {
            settle(job, Status.FAILED, reason);
        } else {
            board.waiting().addInOrder(job, Job.BY_ARRIVAL);
        }
    }

    private void move(Worker worker, Worker.State state) {
        fleet.move(worker, state);
        policy.workerChanged(worker);
    }

    private void heartbeat(long nowNanos) {
        nextHeartbeatNanos = nowNanos + heartbeatNanos;
        for (int number = 1; number <= fleet.size(); number++) {
            Worker worker = fleet.worker(number);
            if (worker.state == Worker.State.GONE) {
                continue;
            }
            if (worker.unansweredPings++ < silentHeartbeats) {
                effects.ping(worker);
            } else {
                workerLeft(number, nowNanos);
                effects.disconnect(worker);
            }
        }
    }
}
