package dev.hedgerow.core.schedule;

import dev.hedgerow.core.JobKey;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Gives jobs their replicas and, if they have keys, the order of their workers, and decides when they get those anew. Backups do
 * not count towards the number of replicas: they stand behind every job, so adding one moves no key.
 */
final class JobReplicas {
    private final int count;
    private final ReplicaChooser chooser;
    private final JobLifecycle lifecycle;

    JobReplicas(OptionalInt count, JobLifecycle lifecycle) {
        this.count = count.orElse(Integer.MAX_VALUE);
        chooser = new ReplicaChooser(this.count);
        this.lifecycle = lifecycle;
    }

    /** Gives a job its order and its replicas. It has no replicas if it names its own workers or every worker is a replica. */
    void assign(Job job) {
        WorkerList listed = lifecycle.fleet().listed();
        boolean namesWorkers = !job.hasReplicas() && !job.workers().isEmpty();
        boolean hasReplicas =
                job.hasReplicas() || (!namesWorkers && count < listed.regular().size());
        JobKey key = job.jobKey();
        if (key != null) {
            job.keyOrder = namesWorkers
                    ? new KeyOrder(job, key, listed.filter(job::mayUse), Integer.MAX_VALUE)
                    : new KeyOrder(job, key, listed, count);
        }
        if (hasReplicas && listed.size() > 0) {
            job.setReplicas(job.keyOrder != null ? job.keyOrder.sortedNumbers() : draw(job, listed));
        }
    }

    /**
     * Takes a new list of workers. Open jobs with keys follow it, and so do those that lack a replica in it. Unlike a worker that is
     * down, one that is no longer listed will not come back, so they might otherwise wait for ever. Their copies run on. Returns whether
     * there were any such jobs.
     */
    boolean relist(List<Integer> numbers) {
        lifecycle.fleet().setListed(numbers);
        WorkerList listed = lifecycle.fleet().listed();
        Set<Integer> present = Set.copyOf(numbers);
        int expected =
                Math.min(count, listed.regular().size()) + listed.backups().size();
        boolean anyReplaced = false;
        for (Job job : new LinkedHashSet<>(lifecycle.unfinishedJobs())) {
            boolean lacksReplica = job.hasReplicas()
                    && !numbers.isEmpty()
                    && (job.workers().size() < expected || !present.containsAll(job.workers()));
            if (!job.isSettled() && (job.hasKey() || lacksReplica)) {
                assign(job);
                anyReplaced = true;
                if (lifecycle.isQueued(job)) {
                    lifecycle.requeue(job);
                }
            }
        }
        return anyReplaced;
    }

    private List<Integer> draw(Job job, WorkerList listed) {
        List<Integer> drawn =
                chooser.choose(job.request().key(), listed.regular().workers());
        List<Worker> backups = listed.backups().workers();
        return backups.isEmpty()
                ? drawn
                : Stream.concat(drawn.stream(), backups.stream().map(Worker::number))
                        .sorted()
                        .toList();
    }
}
