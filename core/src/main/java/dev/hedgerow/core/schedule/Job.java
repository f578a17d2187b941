package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.collect.IntrusiveList;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One request, from its arrival until its last copy is released. A job is <em>open</em> until it has an outcome, then
 * <em>settled</em>, and <em>retired</em> once its last copy is released. It is a list node, so it can wait in one list
 * at a time.
 */
public final class Job extends IntrusiveList.Node<Job> {
    public static final Comparator<Job> BY_ARRIVAL = (a, b) -> Long.compare(a.order, b.order);

    /** The kind that a route's jobs share unless their driver tells them apart. */
    public static final int COMMON_KIND = 0;

    public static final int MAX_KIND = 65_535;

    /** A client that closes within this time of its request is taken to be still listening. */
    private static final long HALF_CLOSE_NANOS = 50 * Nanos.PER_MILLI;

    private final long order;
    private final JobRequest request;
    private final Object owner;
    private final @Nullable JobClass jobClass;
    private final boolean control;
    private final boolean replicable;
    private final int need;
    private final long arrivalNanos;

    private List<Integer> workers;
    private boolean hasReplicas;

    private @Nullable Copy firstCopy;
    private @Nullable Copy lastCopy;
    /** How many jobs were ahead of this one in its queue when it arrived. */
    int queuedBehind;
    /** For a job with a key, how many other keys and jobs waited for its worker when it arrived. */
    int turnsAhead;

    @Nullable
    JobKey jobKey;
    /** The order of the job's workers, if it has a key. */
    @Nullable
    KeyOrder keyOrder;
    /** The queue in which the job last waited. */
    @Nullable
    JobQueue waitingIn;

    int kind = COMMON_KIND;
    boolean admitted;
    long clientClosedNanos = Nanos.NEVER;

    /** When the whole request was at hand, or {@link Nanos#NEVER} while it is not. */
    long requestEndNanos;
    /** When the pushback in force ends, or {@link Nanos#NEVER} if there is none. */
    long pushbackEndNanos = Nanos.NEVER;
    /** Whether a repeatable job must make do with the copies that it has. */
    boolean committed;

    /** The answers that the job still needs. */
    int missingAnswers;
    /** The copies that have been launched, whatever has become of them. */
    int launched;
    /** The copies that have not answered, failed or been cancelled. */
    int live;

    int unreleased;
    int startedCopies;
    /** How often the job has been put back to wait after a copy that may have run. */
    int relaunches;
    /** How many of the job's requests backends have {@linkplain ResendReason#REFUSED refused}. */
    int resends;

    /** The live copies that the job has stopped counting on, because their workers fell silent. */
    int presumedLostCopies;
    /** The first backend that fell silent while it had the job's request. */
    @Nullable
    Worker silencedBackend;

    /** The errors of copies numbered up to this are ignored, so that the job may ask their workers again. */
    int forgivenCopies;

    long costNanos;

    @Nullable
    Status status;

    /** Why the job did not complete. While it is open, why it was last retried. */
    String reason = "";

    long settledNanos;
    long deadlineNanos = Nanos.NEVER;
    DeadlineHeap.@Nullable Entry<Job> timeout;
    DeadlineHeap.@Nullable Entry<Job> alarm;
    DeadlineHeap.@Nullable Entry<Job> deferral;
    int alarmTag;
    /** Whether the alarm came due while the job's copies were deferred. */
    boolean alarmPutOff;

    Job(long order, JobRequest request, Object owner, JobCohorts cohorts, int policyNeed, long arrivalNanos) {
        this.order = order;
        this.request = request;
        this.owner = owner;
        Terms terms = request.terms();
        this.jobClass = terms.workers().isEmpty() ? cohorts.classOf(request.key()) : null;
        this.workers = jobClass == null ? terms.workers() : jobClass.workers();
        this.control = cohorts.isControl(request.key());
        this.replicable = request.repeatable() && !control;
        this.need = terms.need() == Terms.POLICY_NEED ? policyNeed : terms.need();
        this.missingAnswers = need;
        this.arrivalNanos = arrivalNanos;
        this.requestEndNanos = arrivalNanos;
    }

    public JobRequest request() {
        return request;
    }

    /** Returns the owner that the driver passed to {@link Scheduler#submit}. */
    public <T> T owner(Class<T> type) {
        return type.cast(owner);
    }

    /** How many answers complete the job. It is the job's own number if it has one, and otherwise the policy's. */
    public int need() {
        return need;
    }

    /** The number of the job's route. A policy that learns does so for each route separately. */
    public int route() {
        return request.terms().route();
    }

    /** The kind of work that the job is within its route, from {@link #COMMON_KIND} to {@link #MAX_KIND}. */
    public int kind() {
        return kind;
    }

    /**
     * The numbers of the workers that may serve the job, from its own terms, from its class or as its replicas. An
     * empty list allows all.
     */
    public List<Integer> workers() {
        return workers;
    }

    /**
     * Whether {@link #workers} were drawn for the job as the ones that hold its data. Unlike jobs that name their workers,
     * such jobs load the pool evenly.
     */
    public boolean hasReplicas() {
        return hasReplicas;
    }

    /** The key that the driver gave the job, or null. */
    public @Nullable JobKey jobKey() {
        return jobKey;
    }

    /** Whether the job has a key, so that its copies go to its workers in the key's order, whatever their load. */
    public boolean hasKey() {
        return jobKey != null;
    }

    /** Whether the job's key or replicas leave it few of the workers, though such jobs together load the whole pool. */
    public boolean hasAffinity() {
        return hasReplicas || hasKey();
    }

    /** The numbers of the workers among which to look for one that accepts a job that {@linkplain #hasAffinity has affinity}. */
    public List<Integer> candidateNumbers() {
        return keyOrder == null
                ? workers
                : keyOrder.next().stream().map(Worker::number).toList();
    }

    /** For a job with a key, how many jobs were to be served before it when it arrived. */
    public int jobsAheadOnArrival() {
        return queuedBehind + turnsAhead;
    }

    /** Whether the job is in the control group, which the rollout keeps from being replicated. */
    public boolean isControl() {
        return control;
    }

    /** The job's class. It is null if the scenario has no classes, or if the job names its own workers. */
    public @Nullable JobClass jobClass() {
        return jobClass;
    }

    /** Whether the job may have more copies than it needs now. */
    public boolean isReplicable() {
        return isReplicableUnlessDeferred() && !isDeferred();
    }

    /** Whether the job may have more copies than it needs, now or once its upload and any pushback have ended. */
    public boolean isReplicableUnlessDeferred() {
        return replicable && !committed && !hasClientClosed();
    }

    /** Whether the job may run again: its request says so, and it has not been {@linkplain Scheduler#commit committed}. */
    public boolean isRepeatable() {
        return request.repeatable() && !committed;
    }

    /** Whether the client is still sending the request. */
    public boolean isUploading() {
        return requestEndNanos == Nanos.NEVER;
    }

    /** When the job began to wait for its answer: at the end of its request, or at its arrival while that is still to come. */
    public long awaitedSinceNanos() {
        return isUploading() ? arrivalNanos : requestEndNanos;
    }

    /**
     * Whether the client has closed its sending side. Most such clients have left, but some still wait for the answer,
     * and the two cannot be told apart for certain. So the job is served last, and gets no extra copy.
     */
    public boolean hasClientClosed() {
        return clientClosedNanos != Nanos.NEVER;
    }

    /** When the client {@linkplain #hasClientClosed closed}, or {@link Nanos#NEVER}. */
    public long clientClosedNanos() {
        return clientClosedNanos;
    }

    /** Whether the client closed after it had waited. One that closes at once has only said that its request is whole. */
    public boolean hasClientLeft() {
        return hasClientClosed() && clientClosedNanos - arrivalNanos() >= HALF_CLOSE_NANOS;
    }

    public long arrivalNanos() {
        return arrivalNanos;
    }

    /** The copy that was launched first, or null before that. {@link Copy#sibling} leads from it to the others. */
    public @Nullable Copy firstCopy() {
        return firstCopy;
    }

    public int launchedCopies() {
        return launched;
    }

    public int liveCopies() {
        return live;
    }

    /**
     * How many more copies the job needs before it can complete. The number is negative when it has extra ones. A live copy
     * may be left out of the count once its worker has fallen silent.
     */
    public int missingCopies() {
        return missingAnswers - live + presumedLostCopies;
    }

    /**
     * Whether a new copy may go to the worker now. {@link WorkerEligibility} has the rules, which so hold under every
     * policy.
     */
    public boolean accepts(Worker worker) {
        return WorkerEligibility.accepts(this, worker);
    }

    public boolean isSettled() {
        return status != null;
    }

    /** How the job ended. Call it only once the job is settled. */
    public Status status() {
        return requireNonNull(status);
    }

    /** Builds the reply for the client. Call it only once the job is settled. */
    public Outcome outcome() {
        List<Outcome.Answer> answers = new ArrayList<>();
        for (Copy copy = firstCopy; copy != null && status == Status.COMPLETED; copy = copy.sibling) {
            if (copy.fate == Copy.Fate.WON) {
                answers.add(new Outcome.Answer(copy.worker().number(), copy.answer));
            }
        }
        return new Outcome(status(), reason, answers);
    }

    /** The names of the workers that gave the answers of {@link #outcome}, in the same order. */
    public List<String> answeringWorkerNames() {
        List<String> names = new ArrayList<>();
        for (Copy copy = firstCopy; copy != null && status == Status.COMPLETED; copy = copy.sibling) {
            if (copy.fate == Copy.Fate.WON) {
                names.add(copy.workerName());
            }
        }
        return names;
    }

    public long settledNanos() {
        return settledNanos;
    }

    /** The slot time of the copies released so far. */
    public long costNanos() {
        return costNanos;
    }

    boolean isPushedBack() {
        return pushbackEndNanos != Nanos.NEVER;
    }

    /** Whether further copies must wait for the end of the request or of a pushback. */
    boolean isDeferred() {
        return isUploading() || isPushedBack();
    }

    boolean mayRepeatNow() {
        return isRepeatable() && !isDeferred();
    }

    /** The job's place in order of arrival. */
    long order() {
        return order;
    }

    /** Restricts the job to these workers, whose numbers must be in ascending order. */
    void setReplicas(List<Integer> numbers) {
        workers = numbers;
        hasReplicas = true;
    }

    /** Whether the job set its own need or named its own workers. */
    boolean hasOwnQuorum() {
        return request.terms().need() != Terms.POLICY_NEED
                || !request.terms().workers().isEmpty();
    }

    /** Whether any copy of the job has reached a worker and started. */
    boolean hasRun() {
        for (Copy copy = firstCopy; copy != null; copy = copy.sibling) {
            if (copy.hasRun()) {
                return true;
            }
        }
        return false;
    }

    /** Whether every worker that may serve the other job may serve this one, so that the other would wait behind it. */
    boolean mayUseAllWorkersOf(Job other) {
        return workers.isEmpty()
                || (!other.workers.isEmpty() && other.workers.stream().allMatch(this::lists));
    }

    boolean exceedsHalfTimeout(long nanos) {
        return nanos > request.timeoutNanos() / 2;
    }

    void add(Copy copy) {
        if (lastCopy == null) {
            firstCopy = copy;
        } else {
            lastCopy.sibling = copy;
        }
        lastCopy = copy;
        launched++;
        live++;
        unreleased++;
    }

    boolean mayUse(Worker worker) {
        return workers.isEmpty()
                || (lists(worker.number()) && (jobClass != null || hasReplicas || order >= worker.firstJobOrder));
    }

    /**
     * Whether {@link #workers} has the number. A job's own list is sorted and may be long, while a class's is in order
     * of preference.
     */
    private boolean lists(int number) {
        return jobClass == null ? Collections.binarySearch(workers, number) >= 0 : workers.contains(number);
    }
}
