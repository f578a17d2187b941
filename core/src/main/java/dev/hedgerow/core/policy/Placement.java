package dev.hedgerow.core.policy;

import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
import org.jspecify.annotations.Nullable;

/** The ways in which {@link ForkPolicy} can pick the worker for each copy. */
public enum Placement {
    /** Picks uniformly among the workers that do not hold the job yet. */
    RANDOM,
    /** Puts all of a job's copies in one of the fixed groups of neighbours, which the job picks at random. */
    GROUPS,
    /** Picks the next worker in turn. */
    ROUND_ROBIN,
    /** Picks the worker with the fewest copies per slot, and breaks ties at random. */
    SHORTEST_QUEUE,
    /** Picks two workers at random, and takes the one with fewer copies per slot. */
    POWER_OF_TWO;

    /** Creates the rule for one scheduler. {@code copies} is the size of a group. */
    PlacementRule create(WorkerSet workers, int copies) {
        return switch (this) {
            case RANDOM -> job -> PlacementRule.anyOf(workers.ready(), job, null, PlacementRule.draws(job));
            case GROUPS -> job -> inGroup(workers, copies, job);
            case ROUND_ROBIN -> new RoundRobinPlacement(workers);
            case SHORTEST_QUEUE -> new ShortestQueuePlacement();
            case POWER_OF_TWO -> job -> shorterOfTwo(workers, job);
        };
    }

    /**
     * Returns the next worker of the job's group. The job draws a worker and goes round that one's group from there, so
     * that first copies spread evenly too.
     */
    private static @Nullable Worker inGroup(WorkerSet workers, int groupSize, Job job) {
        int drawn = job.request().key().draws(Purpose.GROUP).below(workers.size());
        for (int step = 0; step < groupSize; step++) {
            int number = drawn - drawn % groupSize + (drawn + step) % groupSize + 1;
            if (number <= workers.size() && job.accepts(workers.worker(number))) {
                return workers.worker(number);
            }
        }
        return job.missingCopies() > 0 || !job.workers().isEmpty()
                ? PlacementRule.anyOf(workers.ready(), job, null, PlacementRule.draws(job))
                : null;
    }

    private static @Nullable Worker shorterOfTwo(WorkerSet workers, Job job) {
        Draws draws = PlacementRule.draws(job);
        Worker one = PlacementRule.anyOf(workers.ready(), job, null, draws);
        Worker other = PlacementRule.anyOf(workers.ready(), job, one, draws);
        return one != null && other != null && other.copiesPerSlot() < one.copiesPerSlot() ? other : one;
    }
}
