package dev.hedgerow.core.schedule;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.JobKey;
import dev.hedgerow.core.collect.IntrusiveList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One of the queues of {@link WaitingJobs}: the jobs that accept the same workers, oldest first. */
final class JobQueue extends IntrusiveList.Node<JobQueue> {
    /** The order in which queues are served: by their heads' arrival, with those of closed clients last. */
    static final Comparator<JobQueue> BY_HEAD = (a, b) -> a.key.clientClosed == b.key.clientClosed
            ? compareHeads(a, b)
            : Boolean.compare(a.key.clientClosed, b.key.clientClosed);

    /**
     * What the jobs of one queue have in common.
     *
     * @param allowed the workers that may serve the jobs, or an empty list for all
     * @param hasAffinity whether those workers are the jobs' replicas, or those that their key awaits
     * @param jobKey the key of the jobs, if they have one. Each key has its own queue, so that keys can take turns
     * @param excluded the workers that hold their copies, or have answered or failed them
     * @param clientLeft keeps clients that still listen from waiting behind jobs that a policy holds back
     */
    record Key(
            List<Integer> allowed,
            boolean hasAffinity,
            @Nullable JobKey jobKey,
            List<Integer> excluded,
            boolean clientClosed,
            boolean clientLeft) {
        /** Returns those of the allowed workers that are not excluded. */
        List<Integer> acceptedWorkers() {
            return excluded.isEmpty()
                    ? allowed
                    : allowed.stream()
                            .filter(number -> !excluded.contains(number))
                            .toList();
        }
    }

    final WaitingJobs owner;
    final Key key;
    final IntrusiveList<Job> jobs;

    /** The place of the head under which {@link ReplicaQueues} sorted this queue, and must find it after that head has left. */
    long sortedHeadOrder;
    /** Tells apart the queues that went to the back behind the same job, in the order in which they did. It is 0 for the others. */
    long sortedTurn;

    JobQueue(WaitingJobs owner, Key key) {
        this.owner = owner;
        this.key = key;
        jobs = new IntrusiveList<>(wasHead -> owner.jobLeft(this, wasHead));
    }

    Job head() {
        return requireNonNull(jobs.first());
    }

    private static int compareHeads(JobQueue one, JobQueue other) {
        int byArrival = Long.compare(one.headOrder(), other.headOrder());
        return byArrival != 0 ? byArrival : Long.compare(one.sortedTurn, other.sortedTurn);
    }

    /** Returns the head's place in order of arrival. Other queues keep no copy, as reading each new head costs a cache miss. */
    private long headOrder() {
        return key.hasAffinity ? sortedHeadOrder : head().order();
    }
}
