package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.collect.IntrusiveList;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Holds jobs that lack copies, in one queue for each set of workers that may serve them. If the head of a queue finds no
 * worker, neither would the jobs behind it. So a policy looks only at the heads, and jobs that wait for one busy worker
 * cost the others nothing, however many they are.
 *
 * <p>Jobs with {@linkplain Job#hasAffinity replicas or keys} can have thousands of queues. Those are also indexed by worker, so
 * {@link #firstFor} stays quick where a walk with {@link #nextHead} does not.
 *
 * <p>Each queue is in order of arrival, and the queues are in the order of their heads, except that keys take turns. Jobs whose {@linkplain
 * Job#hasClientClosed clients have closed} come after all others. A job leaves by {@link Job#unlink}, or by being added
 * to any other list.
 */
public final class WaitingJobs {
    /** The order in which waiting jobs are served. */
    public static final Comparator<Job> SERVICE_ORDER =
            Comparator.comparing(Job::hasClientClosed).thenComparing(Job.BY_ARRIVAL);

    /** The queues that have jobs, other than those of jobs with replicas or keys. */
    private final IntrusiveList<JobQueue> queues = new IntrusiveList<>();

    private final ReplicaQueues replicaQueues = new ReplicaQueues();
    /** The queue of jobs that any worker may serve. Nearly all jobs are in it, so it needs no look-up. */
    private final JobQueue unrestricted =
            new JobQueue(this, new JobQueue.Key(List.of(), false, null, List.of(), false, false));

    private final Map<JobQueue.Key, JobQueue> restricted = new HashMap<>();
    private final WorkerSet fleet;
    private int size;

    WaitingJobs(WorkerSet fleet) {
        this.fleet = fleet;
    }

    public int size() {
        return size;
    }

    public boolean isEmpty() {
        return size == 0;
    }

    /**
     * The number of jobs that wait for the pool as a whole, and whose clients have not closed. Those with replicas count,
     * since they are spread over all workers. Those that name their workers do not. Those of one key count as one.
     */
    public int unrestrictedCount() {
        return unrestricted.jobs.size() + replicaQueues.jobCount();
    }

    /** Whether any waiting job has replicas or a key. */
    public boolean anyHasAffinity() {
        return !replicaQueues.all().isEmpty();
    }

    /** The number of jobs in the queue of this waiting job, itself included. */
    public int queueLength(Job job) {
        return queueOf(job).jobs.size();
    }

    public boolean contains(Job job) {
        return job.waitingIn != null && job.waitingIn.owner == this && job.waitingIn.jobs.contains(job);
    }

    /** Returns the job to serve first, or null if none waits. */
    public @Nullable Job first() {
        return headOf(
                anyHasAffinity() ? earlier(queues.first(), replicaQueues.all().first()) : queues.first());
    }

    /** Returns the head of the queue that comes after this waiting job's, or null if there is none. */
    public @Nullable Job nextHead(Job job) {
        JobQueue queue = queueOf(job);
        if (!anyHasAffinity()) {
            return headOf(queue.next());
        }
        JobQueue next = queue.key.hasAffinity() ? queues.first() : queue.next();
        while (next != null && JobQueue.BY_HEAD.compare(next, queue) < 0) {
            next = next.next();
        }
        return headOf(earlier(next, replicaQueues.all().higher(queue)));
    }

    /** Returns the first job that may have a copy on the worker now, or null. */
    public @Nullable Job firstFor(Worker worker) {
        JobQueue first = queues.first();
        while (first != null && !first.head().accepts(worker)) {
            first = first.next();
        }
        if (anyHasAffinity() && worker.isReady()) {
            first = earlier(first, firstOnReplica(worker, job -> job.accepts(worker)));
        }
        return headOf(first);
    }

    /** Returns the {@linkplain #firstFor first job} of each of the workers with these numbers, in the order of service. */
    public NavigableSet<Job> firstForEach(BitSet numbers) {
        NavigableSet<Job> jobs = new TreeSet<>(SERVICE_ORDER);
        for (int number = numbers.nextSetBit(0); number >= 0; number = numbers.nextSetBit(number + 1)) {
            Job job = firstFor(fleet.worker(number));
            if (job != null) {
                jobs.add(job);
            }
        }
        return jobs;
    }

    /** Returns a new set of the numbers of the workers that a job may be waiting for. A job without replicas counts for all. */
    public BitSet awaitedWorkers() {
        BitSet numbers = (BitSet) replicaQueues.awaitedWorkers().clone();
        if (!queues.isEmpty()) {
            numbers.set(1, fleet.size() + 1);
        }
        return numbers;
    }

    /** Returns the first head that passes the test, among those that the worker may serve now or later, or null. */
    public @Nullable Job firstHeadFor(Worker worker, Predicate<Job> test) {
        JobQueue first = queues.first();
        while (first != null && !(first.head().mayUse(worker) && test.test(first.head()))) {
            first = first.next();
        }
        return headOf(earlier(first, firstOnReplica(worker, test)));
    }

    /**
     * Moves the job to its place by arrival, from whichever list it was in. Call it again when the workers that a waiting
     * job accepts have changed.
     */
    public void add(Job job) {
        job.unlink();
        JobQueue queue = queueFor(job);
        job.waitingIn = queue;
        replicaQueues.jobAdded(job);
        queue.jobs.addInOrder(job, Job.BY_ARRIVAL);
        size++;
        if (queue.key.hasAffinity()) {
            replicaQueues.update(queue, 1, queue.head() == job);
        } else if (queue.head() == job) {
            queues.addInOrder(queue, JobQueue.BY_HEAD);
        }
    }

    /**
     * Sends the jobs whose keys wait for this full worker on to their next workers, until it has a slot again. That takes the place
     * of an extra copy, so it applies only to the jobs that may have one.
     */
    public void passOver(Worker worker) {
        worker.passedOver = true;
        refileKeysOf(worker);
    }

    /** Returns the queue that the job would join, or null if no job waits in it. */
    @Nullable
    JobQueue existingQueueFor(Job job) {
        JobQueue.Key key = keyFor(job);
        return key.equals(unrestricted.key) && !unrestricted.jobs.isEmpty() ? unrestricted : restricted.get(key);
    }

    @Nullable
    JobQueue longestKeyQueue() {
        return replicaQueues.longestKeyQueue();
    }

    /** Moves the jobs whose keys await the worker to the queues for the workers that they await now. */
    void refileKeysOf(Worker worker) {
        for (JobQueue queue : List.copyOf(replicaQueues.forWorker(worker.number()))) {
            if (queue.key.jobKey() != null) {
                for (Job job = queue.jobs.first(), next; job != null; job = next) {
                    next = job.next();
                    if (!keyFor(job).equals(queue.key)) {
                        add(job);
                    }
                }
            }
        }
    }

    /** Returns the job to serve first among those without affinity, or null. */
    @Nullable
    Job firstWithoutAffinity() {
        return headOf(queues.first());
    }

    /** Returns the head that comes after this one among those without affinity, or null. */
    @Nullable
    Job nextHeadWithoutAffinity(Job job) {
        return headOf(queueOf(job).next());
    }

    /** The number of jobs that have the worker as a replica, and whose clients have not closed. */
    int countOnReplica(int number) {
        return replicaQueues.jobCountFor(number);
    }

    /** Returns the oldest job whose client has closed, or null. */
    @Nullable
    Job firstWithClosedClient() {
        JobQueue first = queues.first();
        while (first != null && !first.key.clientClosed()) {
            first = first.next();
        }
        // An empty queue of closed clients sorts just before all the real ones.
        JobQueue bound = new JobQueue(this, new JobQueue.Key(List.of(), true, null, List.of(), true, false));
        return headOf(earlier(first, replicaQueues.all().ceiling(bound)));
    }

    /** Keeps later jobs out of the present queues, because a number that both name no longer means the same worker. */
    void workersRenumbered() {
        restricted.keySet().removeIf(key -> !key.hasAffinity());
    }

    /** Returns a new list of all the jobs, in order of arrival. */
    List<Job> toList() {
        List<Job> all = new ArrayList<>(size);
        for (Job head = first(); head != null; head = nextHead(head)) {
            for (Job job = head; job != null; job = job.next()) {
                all.add(job);
            }
        }
        all.sort(Job.BY_ARRIVAL);
        return all;
    }

    /** Is called by a queue just after a job has left it. */
    void jobLeft(JobQueue queue, boolean wasHead) {
        size--;
        if (queue.key.hasAffinity()) {
            replicaQueues.update(queue, -1, wasHead);
        } else if (queue.jobs.isEmpty()) {
            queue.unlink();
        } else if (wasHead) {
            queues.addInOrder(queue, JobQueue.BY_HEAD);
        }
        if (queue != unrestricted && queue.jobs.isEmpty()) {
            restricted.remove(queue.key, queue);
        }
    }

    private @Nullable JobQueue firstOnReplica(Worker worker, Predicate<Job> test) {
        for (JobQueue queue : replicaQueues.forWorker(worker.number())) {
            if (test.test(queue.head())) {
                return queue;
            }
        }
        return null;
    }

    private JobQueue queueFor(Job job) {
        if (job.workers().isEmpty()
                && !job.hasKey()
                && !job.hasClientClosed()
                && WorkerEligibility.excludedWorkers(job).isEmpty()) {
            return unrestricted;
        }
        return restricted.computeIfAbsent(keyFor(job), key -> new JobQueue(this, key));
    }

    private static JobQueue.Key keyFor(Job job) {
        return new JobQueue.Key(
                job.keyOrder == null ? job.workers() : job.keyOrder.awaitedNumbers(),
                job.hasAffinity(),
                job.jobKey(),
                WorkerEligibility.excludedWorkers(job),
                job.hasClientClosed(),
                job.hasClientLeft());
    }

    private static JobQueue queueOf(Job job) {
        return requireNonNull(job.waitingIn);
    }

    private static @Nullable JobQueue earlier(@Nullable JobQueue one, @Nullable JobQueue other) {
        return one == null || (other != null && JobQueue.BY_HEAD.compare(other, one) < 0) ? other : one;
    }

    private static @Nullable Job headOf(@Nullable JobQueue queue) {
        return queue == null ? null : queue.head();
    }
}
