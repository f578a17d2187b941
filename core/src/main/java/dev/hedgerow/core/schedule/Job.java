package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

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

/** One request, from its arrival until its last copy is released. Its link holds it in whichever queue it waits in. */
public final class Job extends IntrusiveList.Node<Job> {
    public static final Comparator<Job> BY_ARRIVAL = (a, b) -> Long.compare(a.order, b.order);

    private final long order;
    private final JobRequest request;
    private final Object origin;
    private final @Nullable JobClass jobClass;
    private final List<Integer> workers;
    private final boolean control;
    private final boolean replicable;
    private final int need;
    private final long arrivalNanos;

    private @Nullable Copy firstCopy;
    private @Nullable Copy lastCopy;
    /** How many jobs were waiting when it came. */
    int queuedBehind;

    int missingAnswers;
    int launched;
    int live;
    int unreleased;
    int startedCopies;
    int relaunches;
    /** The errors of so many of its first copies no longer keep it from their workers. */
    int forgivenCopies;

    long costNanos;

    @Nullable
    Status status;

    String reason = "";
    long settledNanos;
    long deadlineNanos = Nanos.NEVER;
    DeadlineHeap.@Nullable Entry<Job> timeout;
    DeadlineHeap.@Nullable Entry<Job> alarm;
    int alarmTag;

    Job(long order, JobRequest request, Object origin, JobCohorts cohorts, int policyNeed, long arrivalNanos) {
        this.order = order;
        this.request = request;
        this.origin = origin;
        Terms terms = request.terms();
        this.jobClass = terms.workers().isEmpty() ? cohorts.classOf(request.key()) : null;
        this.workers = jobClass == null ? terms.workers() : jobClass.workers();
        this.control = cohorts.isControl(request.key());
        this.replicable = request.repeatable() && !control;
        this.need = terms.need() == Terms.POLICY_NEED ? policyNeed : terms.need();
        this.missingAnswers = need;
        this.arrivalNanos = arrivalNanos;
    }

    public JobRequest request() {
        return request;
    }

    /** What the driver passed to {@link Scheduler#submit}. */
    public <T> T origin(Class<T> type) {
        return type.cast(origin);
    }

    /** How many answers complete it: its own number, or else its policy's. */
    public int need() {
        return need;
    }

    public int route() {
        return request.terms().route();
    }

    /** The numbers of the workers that may serve it, its own or its class's. Empty for all. */
    public List<Integer> workers() {
        return workers;
    }

    /** Whether the rollout left it out when it arrived. */
    public boolean isControl() {
        return control;
    }

    /** Null also for a job that names its own workers. */
    public @Nullable JobClass jobClass() {
        return jobClass;
    }

    /** Whether it may have more copies than it needs. */
    public boolean isReplicable() {
        return replicable;
    }

    public long arrivalNanos() {
        return arrivalNanos;
    }

    /** The rest follow by {@link Copy#sibling}. */
    public @Nullable Copy firstCopy() {
        return firstCopy;
    }

    public int launchedCopies() {
        return launched;
    }

    public int liveCopies() {
        return live;
    }

    /** How many more copies it takes before the job can complete. Negative when it has some to spare. */
    public int missingCopies() {
        return missingAnswers - live;
    }

    /** Whether a copy may go there: two never share a worker, and none goes back to one that answered or failed. */
    public boolean accepts(Worker worker) {
        for (Copy copy = firstCopy; copy != null; copy = copy.sibling) {
            if (copy.worker() == worker && (!copy.isReleased() || rulesOutWorker(copy))) {
                return false;
            }
        }
        return worker.isReady() && mayUse(worker);
    }

    public boolean isSettled() {
        return status != null;
    }

    /** Only once it is settled. */
    public Status status() {
        return requireNonNull(status);
    }

    /** Only once it is settled. */
    public Outcome outcome() {
        List<Outcome.Answer> answers = new ArrayList<>();
        for (Copy copy = firstCopy; copy != null && status == Status.COMPLETED; copy = copy.sibling) {
            if (copy.fate == Copy.Fate.WON) {
                answers.add(new Outcome.Answer(copy.worker().number(), copy.answer));
            }
        }
        return new Outcome(status(), reason, answers);
    }

    public long settledNanos() {
        return settledNanos;
    }

    /** The slot time of the copies released so far. */
    public long costNanos() {
        return costNanos;
    }

    /** Whether it set its own need or workers. */
    boolean hasOwnQuorum() {
        return request.terms().need() != Terms.POLICY_NEED
                || !request.terms().workers().isEmpty();
    }

    /** Whether an answer may still come from there: the worker is not gone, and has not answered or failed the job. */
    boolean mayYetUse(Worker worker) {
        for (Copy copy = firstCopy; copy != null; copy = copy.sibling) {
            if (copy.worker() == worker && rulesOutWorker(copy)) {
                return false;
            }
        }
        return worker.state != Worker.State.GONE && mayUse(worker);
    }

    boolean racesOn(Worker worker) {
        for (Copy copy = firstCopy; copy != null; copy = copy.sibling) {
            if (copy.worker() == worker && copy.isLive()) {
                return true;
            }
        }
        return false;
    }

    boolean mayUseAllWorkersOf(Job other) {
        return workers.isEmpty()
                || (!other.workers.isEmpty() && other.workers.stream().allMatch(this::lists));
    }

    boolean isHalfTimeout(long nanos) {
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

    private boolean rulesOutWorker(Copy copy) {
        return copy.spentWorker && (copy.fate == Copy.Fate.WON || copy.number() > forgivenCopies);
    }

    private boolean mayUse(Worker worker) {
        return workers.isEmpty() || lists(worker.number());
    }

    /** A job's own list is sorted and may be long; a class's is in order of preference. */
    private boolean lists(int number) {
        return jobClass == null ? Collections.binarySearch(workers, number) >= 0 : workers.contains(number);
    }
}
