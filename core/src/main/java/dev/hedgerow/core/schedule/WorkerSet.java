package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.BiPredicate;

/** A scheduler's workers by number, and the list of those that are ready. */
public final class WorkerSet {
    private static final Comparator<Worker> BY_NUMBER = Comparator.comparingInt(Worker::number);

    private final List<Worker> all = new ArrayList<>();
    // This list is in order of number and not of joining, so that a draw picks the same worker live and simulated.
    private final List<Worker> ready = new ArrayList<>();
    private final List<Worker> readyView = Collections.unmodifiableList(ready);

    private final CancelReach defaultReach;
    /** Whether the policy sends copies to busy workers. */
    final boolean queuesAtWorkers;

    private final WeightedTurns turns = new WeightedTurns();
    private WorkerList listed = WorkerList.of(List.of());
    private boolean isListedByDriver;
    private boolean hasManyServers;

    WorkerSet(CancelReach defaultReach, boolean queuesAtWorkers) {
        this.queuesAtWorkers = queuesAtWorkers;
        this.defaultReach = defaultReach;
    }

    /**
     * Returns the worker with this number, counted from 1. A number that has never joined gives a worker that is not
     * ready.
     */
    public Worker worker(int number) {
        while (all.size() < number) {
            all.add(new Worker(all.size() + 1, this, defaultReach));
        }
        return all.get(number - 1);
    }

    /** The highest worker number that is known so far. */
    public int size() {
        return all.size();
    }

    /** A live view of the workers that take new copies, in order of number. */
    public List<Worker> ready() {
        return readyView;
    }

    /** Whether the listed workers differ in weight. */
    public boolean isWeighted() {
        return turns.heaviest() > 1;
    }

    /** The highest {@linkplain Worker#relativeWeight relative weight}. */
    public double heaviestWeight() {
        return turns.heaviest();
    }

    /** Whether any listed worker stands for many servers. */
    public boolean hasManyServers() {
        return hasManyServers;
    }

    /** Whether the job {@linkplain Job#accepts accepts} enough workers for this many copies. */
    public boolean canPlace(int copies, Job job) {
        if (job.keyOrder == null) {
            return hasAtLeast(copies, job, Job::accepts);
        }
        int found = 0;
        for (Worker worker : job.keyOrder.next()) {
            found += job.accepts(worker) ? copiesAllowed(worker, copies) : 0;
        }
        return found >= copies;
    }

    /** Whether at least {@code count} of the workers that may serve the job pass the test. One of many servers counts for any number. */
    public boolean hasAtLeast(int count, Job job, BiPredicate<Job, Worker> test) {
        List<Integer> numbers = job.workers();
        int candidates = numbers.isEmpty() ? all.size() : numbers.size();
        int found = 0;
        for (int index = 0; index < candidates && found < count; index++) {
            int number = numbers.isEmpty() ? index + 1 : numbers.get(index);
            if (number <= all.size() && test.test(job, all.get(number - 1))) {
                found += copiesAllowed(all.get(number - 1), count);
            }
        }
        return found >= count;
    }

    /**
     * Returns the workers among which to look for one that accepts the job, in order of number: those that it lists, or else all
     * that are ready. For a job with a key they are those whose turn it is, in the key's order. So a job with three replicas costs no scan of a large fleet.
     */
    public List<Worker> candidatesFor(Job job) {
        if (job.keyOrder != null) {
            return job.keyOrder.next();
        }
        if (job.workers().isEmpty() || job.jobClass() != null) {
            return readyView;
        }
        List<Worker> candidates = new ArrayList<>(job.workers().size());
        for (int number : job.workers()) {
            if (number <= all.size()) {
                candidates.add(all.get(number - 1));
            }
        }
        return candidates;
    }

    /** The workers among which replicas are chosen, whatever their state. Unless a driver lists them, they are all that are known. */
    WorkerList listed() {
        if (!isListedByDriver && listed.size() != all.size()) {
            listed = WorkerList.of(all);
        }
        return listed;
    }

    WeightedTurns turns() {
        return turns;
    }

    void setListed(List<Integer> numbers) {
        List<Worker> workers = numbers.stream().map(this::worker).toList();
        isListedByDriver = true;
        listed = WorkerList.of(workers);
        hasManyServers = workers.stream().anyMatch(worker -> worker.traits().manyServers());
        turns.relist(listed);
    }

    /** Adds the worker to the ready list or removes it, as its state requires. */
    void update(Worker worker) {
        int index = Collections.binarySearch(ready, worker, BY_NUMBER);
        if (worker.isReady() && index < 0) {
            ready.add(-index - 1, worker);
        } else if (!worker.isReady() && index >= 0) {
            ready.remove(index);
        }
    }

    private static int copiesAllowed(Worker worker, int wanted) {
        return worker.traits().manyServers() ? wanted : 1;
    }
}
