package dev.hedgerow.core.schedule;

import dev.hedgerow.core.JobKey;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;

/**
 * The workers of a job that has a key, in the order in which they get its copies: its replicas or else all regular workers, and
 * then the backups. Few jobs get past their first workers, so the rest of the order is worked out only when it is needed.
 */
final class KeyOrder {
    /** The factor by which the known part of the order grows, and its first length. */
    private static final int GROWTH = 4;

    private final Job job;
    private final JobKey key;
    private final WorkerList listed;
    private final int regularCount;
    private List<Worker> known = List.of();

    /** Creates the order of at most {@code replicas} regular workers and of all backups. */
    KeyOrder(Job job, JobKey key, WorkerList listed, int replicas) {
        this.job = job;
        this.key = key;
        this.listed = listed;
        regularCount = Math.min(replicas, listed.regular().size());
    }

    /** Returns the numbers of all the workers, in ascending order. */
    List<Integer> sortedNumbers() {
        learnFirst(size());
        return known.stream().map(Worker::number).sorted().toList();
    }

    /**
     * Returns the workers whose turn it is: one for each copy that the job lacks, or else one for an extra copy. They are the first
     * healthy ones that the job has not tried, with those that it passes over last. Failing those, an address of many servers is asked
     * again, and a copy that the job needs may go to a worker that is used last. A worker that is only busy keeps its turn, or a key
     * would not stay on it.
     */
    List<Worker> next() {
        int count = Math.max(1, job.missingCopies());
        List<Worker> next = new ArrayList<>(count);
        addFirst(next, count, KeyOrder::isFirstChoice);
        addFirst(next, count, WorkerEligibility::isHealthyAndUntried);
        addFirst(next, count, (same, worker) -> worker.isHealthy() && !WorkerEligibility.excludes(same, worker));
        if (job.missingCopies() > 0) {
            addFirst(next, count, (same, worker) -> worker.isReady() && !WorkerEligibility.excludes(same, worker));
        }
        return next;
    }

    /**
     * Returns the numbers of the workers that can be {@linkplain #next next} for as long as none of them gets worse. The list ends
     * with those that are next now, and includes the ones before them, which may recover. It goes past a worker on trial, which
     * is used last whenever it has a copy.
     */
    List<Integer> awaitedNumbers() {
        List<Integer> numbers = new ArrayList<>();
        int lacking = Math.max(1, job.missingCopies());
        for (int index = 0; index < size() && lacking > 0; index++) {
            Worker worker = get(index);
            numbers.add(worker.number());
            lacking -= !worker.onTrial && isFirstChoice(job, worker) ? 1 : 0;
        }
        return numbers;
    }

    /** Whether the worker is healthy, untried and not passed over. Passing a worker over does not earn a backup a first copy. */
    private static boolean isFirstChoice(Job job, Worker worker) {
        return WorkerEligibility.isHealthyAndUntried(job, worker)
                && !(worker.isPassedOver() && job.isReplicableUnlessDeferred())
                && !(worker.traits().backup() && job.launched < job.need());
    }

    private void addFirst(List<Worker> chosen, int count, BiPredicate<Job, Worker> test) {
        for (int index = 0; index < size() && chosen.size() < count; index++) {
            Worker worker = get(index);
            if (test.test(job, worker) && !chosen.contains(worker)) {
                chosen.add(worker);
            }
        }
    }

    private int size() {
        return regularCount + listed.backups().size();
    }

    private Worker get(int index) {
        if (index >= known.size()) {
            learnFirst(GROWTH * Math.max(1, index));
        }
        return known.get(index);
    }

    private void learnFirst(int count) {
        known = listed.regular().first(Math.min(count, regularCount), key);
        if (count > regularCount && listed.backups().size() > 0) {
            known.addAll(listed.backups().first(count - regularCount, key));
        }
    }
}
