package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.UpfrontPolicy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;

/**
 * Checks the promise of docs/operations.md against what the simulated clients, workers and transports report, and
 * throws at the first breach. It reads none of the scheduler's state, so it cannot share a mistake with the scheduler.
 */
final class InvariantChecker {
    /** Stands in place of a worker's number for a fault that affects them all, such as a pause of the dispatcher. */
    static final int ALL_WORKERS = 0;

    /** How long after a fault's end a dispatcher may still be finding its way back to the worker. */
    private static final long RECOVERY_NANOS = ms(600);

    /** A repeatable job is launched again twice, so it may fail once this many of its copies have. */
    private static final int LAUNCHES_THAT_MAY_FAIL = 3;

    private final EventQueue time;
    private final FaultPlan plan;
    private final Map<String, Integer> coverage;
    private final List<JobHistory> histories = new ArrayList<>();
    private final List<FaultPeriod> faults = new ArrayList<>();
    /** For each backend by number, until when a request that it will not end may hold up other jobs. */
    private final long[] stuckSlotUntilNanos = new long[FaultPlan.WORKERS + 1];

    private int openJobs;

    /** A fault at one worker, or at {@link #ALL_WORKERS}, which excuses what may go wrong until its end. */
    private record FaultPeriod(int worker, long endNanos) {}

    /** Makes a checker that also counts in {@code coverage} how often each kind of event has happened. */
    InvariantChecker(EventQueue time, FaultPlan plan, Map<String, Integer> coverage) {
        this.time = time;
        this.plan = plan;
        this.coverage = coverage;
    }

    /** Counts an event by which the test can tell that the schedules reach a mechanism. */
    void count(String event) {
        coverage.merge(event, 1, Integer::sum);
    }

    boolean allJobsSettled() {
        return openJobs == 0;
    }

    void faultBegan(int worker, long endNanos) {
        faults.add(new FaultPeriod(worker, endNanos));
    }

    /** Forgets the faults, so that from now on none excuses anything. */
    void forgetFaults() {
        faults.clear();
        Arrays.fill(stuckSlotUntilNanos, 0);
    }

    void submitted(JobRequest job, DispatcherNode dispatcher) {
        int index = (int) job.key().job();
        histories.addAll(Collections.nCopies(Math.max(0, index + 1 - histories.size()), null));
        histories.set(index, new JobHistory(time, plan, job, dispatcher));
        openJobs++;
    }

    void aborted(JobRequest job) {
        historyOf(job).aborted = true;
    }

    /**
     * Takes a dispatcher's open jobs as settled, because their clients learn from their broken connections that they
     * are over.
     */
    void dispatcherCrashed(DispatcherNode dispatcher) {
        for (JobHistory history : histories) {
            if (history != null && history.dispatcher == dispatcher) {
                openJobs -= history.outcome == null ? 1 : 0;
                history.orphaned = true;
            }
        }
    }

    void launched(JobRequest job, int worker) {
        JobHistory history = historyOf(job);
        history.require(history.outcome == null, "a copy was launched after the outcome");
        history.require(
                time.nowNanos() - history.arrivalNanos < job.timeoutNanos(), "a copy was launched after the deadline");
        history.require(history.allows(worker), "a copy went to a worker that is not eligible");
        history.require(!history.holders.get(worker), "two copies shared a worker");
        history.holders.set(worker);
    }

    /**
     * Records that a copy goes to a backend. A job that must run only once may not, once its client has its outcome.
     */
    void sentToBackend(JobRequest job) {
        JobHistory history = historyOf(job);
        history.require(
                job.repeatable() || history.outcome == null, "a job that is not repeatable was sent after its outcome");
        history.sentToBackend = true;
    }

    /** Records that a worker has begun to work on the job. */
    void ran(JobRequest job) {
        JobHistory history = historyOf(job);
        history.runs++;
        history.require(job.repeatable() || history.runs == 1, "a job that is not repeatable ran twice");
        history.require(history.outcome == null || history.outcome.status() != Status.REJECTED, "a rejected job ran");
    }

    /** Records that a fault has ended a copy of the job, or gives the dispatcher the right to end it. */
    void copyFailed(JobRequest job) {
        historyOf(job).failedCopies++;
    }

    /** Records that the worker answers the job, and returns a payload that no other worker or job has. */
    Payload answer(JobRequest job, int worker) {
        historyOf(job).answerers.set(worker);
        return answerOf(job, worker);
    }

    void released(JobRequest job, int worker, boolean lostWithWorker) {
        JobHistory history = historyOf(job);
        history.require(history.holders.get(worker), "a copy was released twice");
        history.holders.clear(worker);
        history.failedCopies += lostWithWorker ? 1 : 0;
    }

    void workerTakenOut(int readyWorkers) {
        count("taken out");
        require(readyWorkers >= plan.settings.policy().need(), "errors took out too many workers");
    }

    /** Checks that a backend is marked down only for a fault of its own. A pause of the dispatcher is no excuse. */
    void backendMarkedDown(int worker, String reason) {
        require(
                faults.stream()
                        .anyMatch(fault -> fault.worker == worker && fault.endNanos + RECOVERY_NANOS > time.nowNanos()),
                "a sound backend was marked down because " + reason);
    }

    /**
     * Records that a backend has lost power over a request, so that neither a response nor a reset will ever end it.
     */
    void backendLostRequest(int worker) {
        stuckSlotUntilNanos[worker] = time.nowNanos() + FaultPlan.AMPLE_TIMEOUT_NANOS + RECOVERY_NANOS;
    }

    /**
     * Records that a backend that is probed only on demand has stopped in the middle of a body, which still holds its
     * slot.
     */
    void unprobedBodyStalled(int worker) {
        stuckSlotUntilNanos[worker] = Math.max(stuckSlotUntilNanos[worker], time.nowNanos() + RECOVERY_NANOS);
    }

    /** Records that a copy of the job has had a slot at the backend, and has failed. */
    void failedAtBackend(JobRequest job, int worker) {
        historyOf(job).failedBackends.set(worker);
    }

    /** Records that a backend has been marked down while it owes the job an answer. */
    void markedDownWithRequest(JobRequest job, int worker, boolean asUnreachable) {
        historyOf(job).unreachableHolders.set(worker, asUnreachable);
    }

    /** Records that the dispatcher has given up the job's copy on a silent backend. */
    void leftSilentBackend(JobRequest job) {
        JobHistory history = historyOf(job);
        history.require(job.repeatable(), "a job that is not repeatable left a silent backend");
        history.require(!history.leftSilentBackend, "a job left a second silent backend");
        history.leftSilentBackend = true;
        count("left a silent backend");
    }

    /** Checks an invariant that is not about one job. */
    void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new AssertionError(otherwise + " at " + time.nowNanos() + " ns: " + plan.settings);
        }
    }

    void replied(JobRequest job, Outcome outcome) {
        JobHistory history = historyOf(job);
        history.require(history.outcome == null, "a job got a second outcome");
        history.outcome = outcome;
        openJobs--;
        count(outcome.status().name());
        history.require(isJustified(history), "nothing justifies this outcome");
    }

    void requireAllReleased() {
        for (JobHistory history : histories) {
            if (history != null && !history.orphaned) {
                history.require(history.outcome != null, "a job got no outcome");
                history.require(history.holders.isEmpty(), "a copy was never released");
            }
        }
    }

    /** Whether the promise allows the job's outcome, given the faults that it has met. */
    private boolean isJustified(JobHistory history) {
        JobRequest job = history.job;
        IntPredicate faultyDuringJob = worker -> hadFaultSince(worker, history.arrivalNanos - RECOVERY_NANOS + 1);
        return switch (history.outcome.status()) {
            case COMPLETED -> {
                List<Outcome.Answer> answers = history.outcome.answers();
                yield answers.size() == history.need()
                        && answers.stream()
                                        .map(Outcome.Answer::worker)
                                        .distinct()
                                        .count()
                                == answers.size()
                        && answers.stream()
                                .allMatch(answer -> history.answerers.get(answer.worker())
                                        && answer.payload().equals(answerOf(job, answer.worker())));
            }
            case FAILED ->
                history.failedCopies >= (job.repeatable() ? LAUNCHES_THAT_MAY_FAIL : 1)
                        || !history.hadEnoughWorkers(faultyDuringJob);
            case TIMED_OUT ->
                time.nowNanos() - history.arrivalNanos >= job.timeoutNanos()
                        && (job.timeoutNanos() < FaultPlan.AMPLE_TIMEOUT_NANOS || mayMissAmpleTimeout(history));
            case REJECTED ->
                history.runs == 0
                        && ((history.need() > 1
                                        && !(job.repeatable()
                                                && plan.settings.policy().servesQuorums()))
                                || (plan.hasTightLimits && openJobs > 0));
            case ABORTED -> history.aborted;
            case UNSENT -> false;
        };
    }

    /** Whether a job may time out although it had the time to outlast every brief fault. */
    private boolean mayMissAmpleTimeout(JobHistory history) {
        IntPredicate isFaulty = worker -> hadFaultSince(worker, time.nowNanos());
        return !history.hadEnoughWorkers(isFaulty) || isHeldUpByBackend(history, isFaulty);
    }

    /** Whether the job has met one of the cases in which it times out at backends although enough sound ones remain. */
    private boolean isHeldUpByBackend(JobHistory history, IntPredicate isFaulty) {
        // A job waits for a silent backend if it may not run twice, or has left another silent backend already.
        if (history.sentToBackend
                && (!history.job.repeatable() || history.leftSilentBackend)
                && history.holders.stream().anyMatch(isFaulty)) {
            return true;
        }
        // A backend that refuses its probes is marked down, but never as silent, so it keeps the requests that it has.
        if (history.holders.stream().anyMatch(isFaulty.and(history.unreachableHolders::get))) {
            return true;
        }
        // Two faults leave a slot taken at a backend that stays up, and the jobs that wait for that slot do not move.
        // A backend that loses power over a request, and is back before it is marked silent, passes its probes.
        // A backend without a health path that stops in the middle of a body owes no answer, and is not probed.
        IntPredicate hasStuckSlot = worker -> time.nowNanos() <= stuckSlotUntilNanos[worker];
        IntPredicate isUnusable = isFaulty.or(hasStuckSlot);
        if (history.holders.stream().anyMatch(hasStuckSlot) || !history.hadEnoughWorkers(isUnusable)) {
            return true;
        }
        // A policy that launches on a whole group at once waits for every member's slot.
        if (plan.settings.policy() instanceof UpfrontPolicy
                && history.holders.isEmpty()
                && history.allowedWorkers().anyMatch(hasStuckSlot)) {
            return true;
        }
        // A backend that is down counts as one that may yet answer. So a job waits for it, and does not go back to a
        // backend that has failed it once and has since recovered.
        return history.allowedWorkers().anyMatch(isUnusable)
                && !history.hadEnoughWorkers(isUnusable.or(history.failedBackends::get));
    }

    /** Whether a fault that affects the worker has been in force at the given time or later. */
    private boolean hadFaultSince(int worker, long sinceNanos) {
        return faults.stream()
                .anyMatch(fault ->
                        (fault.worker == worker || fault.worker == ALL_WORKERS) && fault.endNanos >= sinceNanos);
    }

    private JobHistory historyOf(JobRequest job) {
        return histories.get((int) job.key().job());
    }

    private static Payload answerOf(JobRequest job, int worker) {
        return Payload.of(new byte[] {(byte) job.key().job(), (byte) worker});
    }
}
