package dev.hedgerow.core.schedule;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Indexes the queues of the waiting jobs that have replicas or keys, by worker. In a large pool nearly every such job has a queue
 * of its own, so a worker could not afford to look through them all for one that it may serve.
 *
 * <p>The queue of a key goes to the back whenever its head leaves, so keys take turns and a backlog of one delays the others by one
 * job. For the same reason such a queue counts as one job.
 */
final class ReplicaQueues {
    /** What waits for one worker. */
    private static final class WorkerEntry {
        final NavigableSet<JobQueue> queues = new TreeSet<>(JobQueue.BY_HEAD);
        int jobCount;
    }

    private final NavigableSet<JobQueue> all = new TreeSet<>(JobQueue.BY_HEAD);
    private final List<WorkerEntry> byNumber = new ArrayList<>();
    private final BitSet awaitedWorkers = new BitSet();
    private int jobCount;
    /** The latest place in order of arrival that has been seen. */
    private long latestOrder;

    private long turns;
    private @Nullable JobQueue longestKeyQueue;

    /** Returns the queue of a key that was the longest when it last grew, or null. It may have become shorter since. */
    @Nullable
    JobQueue longestKeyQueue() {
        return longestKeyQueue;
    }

    /** Records that a job has begun to wait, in whichever queue. */
    void jobAdded(Job job) {
        latestOrder = Math.max(latestOrder, job.order());
    }

    /** The queues that have jobs, in the order in which they are served. */
    NavigableSet<JobQueue> all() {
        return all;
    }

    /** Those of {@link #all} whose jobs may go to the worker. */
    NavigableSet<JobQueue> forWorker(int number) {
        return entry(number).queues;
    }

    /** The numbers of the workers that have any such queue. The caller must not change the set. */
    BitSet awaitedWorkers() {
        return awaitedWorkers;
    }

    /** The number of jobs whose clients have not closed. */
    int jobCount() {
        return jobCount;
    }

    /** The number of jobs that may go to the worker, and whose clients have not closed. */
    int jobCountFor(int number) {
        return entry(number).jobCount;
    }

    /** Records that the queue has gained or lost so many jobs, and moves it to its place if its head has changed. */
    void update(JobQueue queue, int jobChange, boolean headChanged) {
        boolean ofKey = queue.key.jobKey() != null;
        if (ofKey && jobChange > 0 && (longestKeyQueue == null || queue.jobs.size() > longestKeyQueue.jobs.size())) {
            longestKeyQueue = queue;
        }
        boolean wasListed = jobChange < 0 || queue.jobs.size() > jobChange;
        int counted = queue.key.clientClosed() || (ofKey && wasListed && !queue.jobs.isEmpty()) ? 0 : jobChange;
        jobCount += counted;
        List<Integer> numbers = queue.key.acceptedWorkers();
        numbers.forEach(number -> entry(number).jobCount += counted);
        if (!headChanged) {
            return;
        }
        if (wasListed) {
            all.remove(queue);
            for (int number : numbers) {
                forWorker(number).remove(queue);
                awaitedWorkers.set(number, !forWorker(number).isEmpty());
            }
        }
        if (!queue.jobs.isEmpty()) {
            boolean hasHadTurn = ofKey && jobChange < 0;
            queue.sortedHeadOrder = hasHadTurn ? latestOrder : queue.head().order();
            queue.sortedTurn = hasHadTurn ? ++turns : 0;
            all.add(queue);
            for (int number : numbers) {
                forWorker(number).add(queue);
                awaitedWorkers.set(number);
            }
        }
    }

    private WorkerEntry entry(int number) {
        while (byNumber.size() < number) {
            byNumber.add(new WorkerEntry());
        }
        return byNumber.get(number - 1);
    }
}
