package dev.hedgerow.core.policy;

import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.PolicyContext;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The ways in which {@link ForkPolicy} can pick the worker for each copy, among those that may serve its job. */
public enum Placement {
    /** Picks at random, by weight, among the workers that do not hold the job yet. */
    RANDOM,
    /** Puts all of a job's copies in one of the fixed groups of neighbours, which the job picks at random. */
    GROUPS,
    /** Picks the next worker in turn. */
    ROUND_ROBIN,
    /** Picks the worker with the fewest copies per slot, and breaks ties at random. */
    SHORTEST_QUEUE,
    /** Picks two workers at random, and takes the one with fewer copies per slot. */
    POWER_OF_TWO,
    /** Picks two workers at random, and takes the one whose recent latency times its copies is lower. */
    PEAK_EWMA;

    /** Creates the rule for one scheduler. {@code copies} is the size of a group. */
    PlacementRule create(PolicyContext context, int copies) {
        WorkerSet workers = context.fleet();
        return switch (this) {
            case RANDOM -> job -> atRandom(workers, job);
            case GROUPS -> job -> inGroup(workers, copies, job);
            case ROUND_ROBIN -> new RoundRobinPlacement(workers);
            case SHORTEST_QUEUE -> new ShortestQueuePlacement(workers);
            case POWER_OF_TWO -> job -> PlacementRule.lowerOfTwo(workers, job, Worker::weightedLoad, 1);
            case PEAK_EWMA -> new PeakEwmaPlacement(context);
        };
    }

    private static @Nullable Worker atRandom(WorkerSet workers, Job job) {
        return PlacementRule.anyOf(workers, workers.candidatesFor(job), job, null, PlacementRule.draws(job));
    }

    /**
     * Returns the next worker of the job's group. The job draws a worker and goes round that one's group from there, so
     * that first copies spread evenly too. The groups of a job that only some workers may serve are made of those workers. If
     * they do not divide evenly they are one group, since a short last group would put more load on the others.
     */
    private static @Nullable Worker inGroup(WorkerSet workers, int copies, Job job) {
        List<Integer> listed = job.workers();
        int count = listed.isEmpty() ? workers.size() : listed.size();
        int groupSize = listed.isEmpty() || count % copies == 0 ? copies : count;
        int drawn = job.request().key().draws(Purpose.GROUP).below(count);
        for (int step = 0; step < groupSize; step++) {
            int index = drawn - drawn % groupSize + (drawn + step) % groupSize;
            int number = listed.isEmpty() ? index + 1 : listed.get(index);
            if (number <= workers.size() && job.accepts(workers.worker(number))) {
                return workers.worker(number);
            }
        }
        return job.missingCopies() > 0 || !listed.isEmpty() || workers.hasManyServers() ? atRandom(workers, job) : null;
    }
}
