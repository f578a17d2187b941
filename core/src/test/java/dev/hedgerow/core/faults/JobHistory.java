package dev.hedgerow.core.faults;

import dev.hedgerow.core.ExpectedOrder;
import dev.hedgerow.core.ExpectedReplicas;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.schedule.JobClass;
import dev.hedgerow.core.schedule.Worker;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** All that the {@link InvariantChecker} has seen of one job. */
final class JobHistory {
    final JobRequest job;
    final DispatcherNode dispatcher;
    final long arrivalNanos;
    /** The workers that hold an unreleased copy of the job, by number. */
    final BitSet holders = new BitSet();
    /** How many such copies each worker holds, by number. */
    final int[] heldCopies = new int[FaultPlan.WORKERS + 1];
    /** The workers that have sent an answer to the job, by number. */
    final BitSet answerers = new BitSet();
    /** The workers that have fallen silent, or could not be reached, while they owed the job an answer, by number. */
    final BitSet silentWorkers = new BitSet();
    /** The numbers that have gone to new workers since the job arrived. */
    final BitSet replacedWorkers = new BitSet();

    int launches;
    /** The launches that came before the client closed. */
    int launchesBeforeClose;
    /** How many copies have been released without an answer from their workers. */
    int unansweredReleases;
    /** When the job last had no copy left, or else when it arrived. */
    long waitingSinceNanos;

    int runs;
    /** How often a fault has ended a copy of the job, or may have. */
    int failedCopies;

    boolean sentToBackend;
    /** Whether a backend has answered a copy with an error, or broken its connection. */
    boolean metError;
    /** Whether the dispatcher has lacked the means to send a copy. */
    boolean metShortage;

    boolean clientClosed;
    boolean aborted;
    /** Whether its dispatcher has crashed, which leaves nobody to reply or to release its copies. */
    boolean orphaned;
    /** The workers that hold the job's data, or an empty list if it has no replicas. */
    List<Integer> replicas = List.of();
    /** The job's outcome, or null while it is open. */
    Outcome outcome;

    private final EventQueue time;
    private final FaultPlan plan;

    /** Begins the history of a job that arrives now. */
    JobHistory(EventQueue time, FaultPlan plan, JobRequest job, DispatcherNode dispatcher) {
        this.time = time;
        this.plan = plan;
        arrivalNanos = time.nowNanos();
        waitingSinceNanos = arrivalNanos;
        this.job = job;
        this.dispatcher = dispatcher;
        if (job.terms().workers().isEmpty() && replicaCount() < listed(false).size()) {
            replicas = expectedReplicas();
        }
    }

    /** Gives an open job new replicas if it lacks one among the workers that are listed now, and returns whether it did. */
    boolean followListedWorkers() {
        List<Integer> listed = dispatcher.listed;
        boolean lacksOne = !listed.containsAll(replicas)
                || replicas.size()
                        < Math.min(replicaCount(), listed(false).size())
                                + listed(true).size();
        if (outcome != null || replicas.isEmpty() || listed.isEmpty() || !(lacksOne || plan.keyOf(job) != null)) {
            return false;
        }
        replicas = expectedReplicas();
        return true;
    }

    private List<Integer> expectedReplicas() {
        JobKey key = plan.keyOf(job);
        return key == null
                ? Stream.concat(
                                ExpectedReplicas.of(job.key(), replicaCount(), listed(false)).stream(),
                                listed(true).stream())
                        .toList()
                : ExpectedOrder.of(key, replicaCount(), dispatcher.listedWorkers()).stream()
                        .map(Worker::number)
                        .toList();
    }

    /** Returns the numbers of the listed workers that are backups, or of those that are not. */
    private List<Integer> listed(boolean backups) {
        return dispatcher.listed.stream()
                .filter(worker -> plan.traits.get(worker - 1).backup() == backups)
                .toList();
    }

    /** Whether the waiting job must go to the worker if that is sound and free, whatever the state of the others. */
    boolean wouldTake(int worker) {
        JobKey key = plan.keyOf(job);
        if (key == null) {
            return allows(worker) && !plan.traits.get(worker - 1).backup();
        }
        List<Worker> allowed = dispatcher.listedWorkers().stream()
                .filter(each -> allows(each.number()))
                .toList();
        return launches == 0
                && !allowed.isEmpty()
                && ExpectedOrder.of(key, Integer.MAX_VALUE, allowed).get(0).number() == worker;
    }

    private int replicaCount() {
        return plan.settings.replicas().orElse(FaultPlan.WORKERS);
    }

    int need() {
        return job.terms().need() > 0
                ? job.terms().need()
                : plan.settings.policy().need();
    }

    /** Whether the job's own terms, or else its replicas or its class, let the worker serve it. */
    boolean allows(int worker) {
        if (!replicas.isEmpty()) {
            return replicas.contains(worker);
        }
        List<JobClass> classes = plan.settings.cohorts().classes();
        List<Integer> own = job.terms().workers();
        return own.isEmpty()
                ? classes.isEmpty() || classes.get(0).workers().contains(worker)
                : own.contains(worker) && !replacedWorkers.get(worker);
    }

    IntStream allowedWorkers() {
        return IntStream.rangeClosed(1, FaultPlan.WORKERS).filter(this::allows);
    }

    /** Whether enough of the workers that may serve the job were not faulty. */
    boolean hadEnoughWorkers(IntPredicate isFaulty) {
        return allowedWorkers().filter(isFaulty.negate()).count() >= need();
    }

    /**
     * Whether the job has a key, and one of its workers is full and has held a request for half of a timeout. A backend that loses a request
     * and passes its probes is healthy, so its keys wait for the slot. Only {@code auto} moves some of them on, once it has learned what is late.
     */
    boolean waitsBehindLostRequest() {
        long longAgoNanos = time.nowNanos() - FaultPlan.AMPLE_TIMEOUT_NANOS / 2;
        return plan.keyOf(job) != null
                && dispatcher.listedWorkers().stream()
                        .anyMatch(worker -> allows(worker.number())
                                && worker.isReady()
                                && worker.copyCount() >= worker.slots()
                                && worker.oldestCopy().launchNanos() < longAgoNanos);
    }

    /** How often, at most, the job has had reason to replace a copy. */
    int setbacks() {
        return failedCopies + unansweredReleases;
    }

    void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new AssertionError(otherwise + " at " + time.nowNanos() + " ns: " + job + " with replicas " + replicas
                    + ", " + outcome + ", " + plan.settings);
        }
    }
}
