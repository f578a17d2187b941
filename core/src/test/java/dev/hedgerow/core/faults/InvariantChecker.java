package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.policy.UpfrontOnReplicasPolicy;
import dev.hedgerow.core.policy.UpfrontPolicy;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntPredicate;

/**
 * Checks the promise of docs/reference/faults.md against what the simulated clients, workers and transports report, and
 * throws at the first breach. It reads none of the scheduler's state, so it cannot share a mistake with the scheduler.
 */
final class InvariantChecker {
    /** Stands in place of a worker's number for a fault that affects them all, such as a pause of the dispatcher. */
    static final int ALL_WORKERS = 0;

    /** How long after a fault's end a dispatcher may still be finding its way back to the worker. */
    private static final long RECOVERY_NANOS = ms(600);

    /** A repeatable job is launched again twice, so it may fail once this many of its copies have. */
    private static final int LAUNCHES_THAT_MAY_FAIL = 3;

    /** How long a job may wait beside a free slot. It allows for a cancel that is on its way, and is far below a stream's time. */
    private static final long LONGEST_IDLE_WAIT_NANOS = ms(20);

    private final EventQueue time;
    final FaultPlan plan;
    private final Map<String, Integer> coverage;
    private final List<JobHistory> histories = new ArrayList<>();
    private final List<FaultPeriod> faults = new ArrayList<>();
    /** The open jobs that have no copy on any worker. */
    private final Set<JobHistory> waiting = new LinkedHashSet<>();

    private int openJobs;
    private int openJobsOfClosedClients;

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
    }

    void submitted(JobRequest job, DispatcherNode dispatcher) {
        int index = (int) job.key().job();
        histories.addAll(Collections.nCopies(Math.max(0, index + 1 - histories.size()), null));
        histories.set(index, new JobHistory(time, plan, job, dispatcher));
        waiting.add(historyOf(job));
        openJobs++;
    }

    void aborted(JobRequest job) {
        historyOf(job).aborted = true;
    }

    boolean isAborted(JobRequest job) {
        return historyOf(job).aborted;
    }

    void clientClosed(JobRequest job) {
        JobHistory history = historyOf(job);
        if (history.outcome == null) {
            count("client closed");
            history.clientClosed = true;
            history.launchesBeforeClose = history.launches;
            openJobsOfClosedClients++;
        }
    }

    /** Records that a number has gone to a new worker, which the dispatcher's earlier jobs did not mean by it. */
    void workerReplaced(DispatcherNode dispatcher, int worker) {
        for (JobHistory history : histories) {
            if (history != null && history.dispatcher == dispatcher) {
                history.replacedWorkers.set(worker);
            }
        }
    }

    /** Records that a reload has changed the dispatcher's list of workers. */
    void workersListed(DispatcherNode dispatcher) {
        for (JobHistory history : histories) {
            if (history == null || history.dispatcher != dispatcher) {
                continue;
            }
            boolean hasNewReplicas = history.followListedWorkers();
            if (hasNewReplicas) {
                count("replicas chosen anew");
            }
            if (hasNewReplicas || plan.keyOf(history.job) != null) {
                history.waitingSinceNanos = time.nowNanos();
            }
        }
    }

    /**
     * Takes a dispatcher's open jobs as settled, because their clients learn from their broken connections that they
     * are over.
     */
    void dispatcherCrashed(DispatcherNode dispatcher) {
        for (JobHistory history : histories) {
            if (history != null && history.dispatcher == dispatcher) {
                openJobs -= history.outcome == null ? 1 : 0;
                openJobsOfClosedClients -= history.outcome == null && history.clientClosed ? 1 : 0;
                history.orphaned = true;
                waiting.remove(history);
            }
        }
    }

    void launched(JobRequest job, int worker) {
        JobHistory history = historyOf(job);
        history.require(history.outcome == null, "a copy was launched after the outcome");
        history.require(
                time.nowNanos() - history.arrivalNanos < job.timeoutNanos(), "a copy was launched after the deadline");
        history.require(history.allows(worker), "a copy went to a worker that is not eligible");
        if (history.heldCopies[worker]++ > 0) {
            history.require(plan.isManyServers(worker), "two copies shared a worker");
            count("copies shared an address");
        }
        history.holders.set(worker);
        waiting.remove(history);
        if (++history.launches == 1) {
            history.dispatcher.load.jobLaunched(history.need());
        }
        history.require(
                !history.clientClosed
                        || history.launches
                                <= Math.max(history.need(), history.launchesBeforeClose) + history.setbacks(),
                "a job whose client had closed got an extra copy");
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
        history.holders.set(worker, --history.heldCopies[worker] > 0);
        history.failedCopies += lostWithWorker ? 1 : 0;
        history.unansweredReleases += history.answerers.get(worker) && !plan.isManyServers(worker) ? 0 : 1;
        if (history.holders.isEmpty() && history.outcome == null) {
            history.waitingSinceNanos = time.nowNanos();
            waiting.add(history);
        }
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
     * Checks that no job waits for long while a backend that has had no fault has a free slot, and holds nothing but
     * streams. A policy that launches on whole groups is meant to wait for them.
     */
    void backendIdle(DispatcherNode dispatcher, int worker, long sinceNanos, boolean hasStreams) {
        if (hasStreams) {
            count("free slot beside a stream");
        }
        if (waiting.isEmpty()
                || plan.settings.policy() instanceof UpfrontPolicy
                || plan.settings.policy() instanceof UpfrontOnReplicasPolicy
                || hadFaultSince(worker, 0)) {
            return;
        }
        for (JobHistory history : waiting) {
            long waitedNanos = time.nowNanos() - Math.max(sinceNanos, history.waitingSinceNanos);
            if (history.dispatcher == dispatcher && history.need() == 1 && history.wouldTake(worker)) {
                history.require(waitedNanos <= LONGEST_IDLE_WAIT_NANOS, "a job waited beside a free slot");
            }
        }
    }

    void metError(JobRequest job) {
        historyOf(job).metError = true;
    }

    void metShortage(JobRequest job) {
        historyOf(job).metShortage = true;
    }

    /** Records that a worker has fallen silent, or could not be reached, while it owes the job an answer. */
    void metSilence(JobRequest job, int worker) {
        historyOf(job).silentWorkers.set(worker);
    }

    /** Checks that the dispatcher closes a request that it has not cancelled only once the job is over. */
    void discarded(JobRequest job) {
        JobHistory history = historyOf(job);
        history.require(history.outcome != null, "an unanswered copy of an open job was discarded");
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
        waiting.remove(history);
        openJobs--;
        openJobsOfClosedClients -= history.clientClosed ? 1 : 0;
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
                        && isEachFromAnotherServer(answers)
                        && answers.stream()
                                .allMatch(answer -> history.answerers.get(answer.worker())
                                        && answer.payload().equals(answerOf(job, answer.worker())));
            }
            case FAILED ->
                history.failedCopies >= (job.repeatable() ? LAUNCHES_THAT_MAY_FAIL : 1)
                        || mayBeDeniedRetry(history)
                        || mayBeShed(history)
                        || !history.hadEnoughWorkers(faultyDuringJob);
            case TIMED_OUT ->
                time.nowNanos() - history.arrivalNanos >= job.timeoutNanos()
                        && (job.timeoutNanos() < FaultPlan.AMPLE_TIMEOUT_NANOS || mayMissAmpleTimeout(history));
            case REJECTED ->
                history.runs == 0
                        && ((history.need() > 1
                                        && !(job.repeatable()
                                                && plan.settings.policy().servesQuorums()))
                                || (!history.replicas.isEmpty() && history.need() > history.replicas.size())
                                || history.metShortage
                                || history.waitsBehindLostRequest()
                                || mayBeShed(history)
                                || (plan.hasTightLimits && openJobs > openJobsOfClosedClients));
            case ABORTED -> history.aborted;
            case UNSENT -> false;
        };
    }

    private boolean isEachFromAnotherServer(List<Outcome.Answer> answers) {
        List<Integer> single = answers.stream()
                .map(Outcome.Answer::worker)
                .filter(worker -> !plan.isManyServers(worker))
                .toList();
        return Set.copyOf(single).size() == single.size();
    }

    /** Whether a job may time out although it had the time to outlast every brief fault. */
    private boolean mayMissAmpleTimeout(JobHistory history) {
        IntPredicate isFaulty = worker -> hadFaultSince(worker, time.nowNanos());
        return !history.hadEnoughWorkers(isFaulty)
                || isHeldUpByBackend(history, isFaulty)
                || history.waitsBehindLostRequest();
    }

    /** Whether the job has met one of the cases in which it times out at backends although enough sound ones remain. */
    private boolean isHeldUpByBackend(JobHistory history, IntPredicate isFaulty) {
        if (!history.sentToBackend || history.holders.stream().noneMatch(isFaulty)) {
            return false;
        }
        // A job waits for a silent backend if it may not run twice, or has had all the copies that it may.
        if (!history.job.repeatable() || history.failedCopies >= LAUNCHES_THAT_MAY_FAIL || mayBeDeniedRetry(history)) {
            return true;
        }
        // A job that has met two silent backends does not take the last that responds.
        return history.silentWorkers.cardinality() > history.need()
                && history.allowedWorkers().filter(isFaulty.negate()).count() <= history.need();
    }

    private static boolean mayBeDeniedRetry(JobHistory history) {
        return history.metError && history.dispatcher.load.mayDenyRetries();
    }

    /** Whether the job may have been ended to make room for one whose client is still there. */
    private boolean mayBeShed(JobHistory history) {
        return history.clientClosed && plan.hasTightLimits;
    }

    /** Whether a fault that affects the worker has been in force at the given time or later. */
    private boolean hadFaultSince(int worker, long sinceNanos) {
        return faults.stream()
                .anyMatch(fault ->
                        (fault.worker == worker || fault.worker == ALL_WORKERS) && fault.endNanos >= sinceNanos);
    }

    JobHistory historyOf(JobRequest job) {
        return histories.get((int) job.key().job());
    }

    private static Payload answerOf(JobRequest job, int worker) {
        return Payload.of(new byte[] {(byte) job.key().job(), (byte) worker});
    }
}
