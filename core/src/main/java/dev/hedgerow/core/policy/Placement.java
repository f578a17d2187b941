package dev.hedgerow.core.policy;

import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import dev.hedgerow.core.schedule.WorkerSet;
import org.jspecify.annotations.Nullable;

/** How {@link ForkPolicy} picks the worker for each copy. */
public enum Placement {
    /** Uniform, without replacement. */
    RANDOM,
    /** One of the fixed groups of neighbours, at random. */
    GROUPS,
    ROUND_ROBIN,
    /** The fewest copies per slot, ties at random. */
    SHORTEST_QUEUE,
    /** The shorter of two random queues. */
    POWER_OF_TWO;

    PlacementRule create(WorkerSet fleet, int copies) {
        return switch (this) {
            case RANDOM -> job -> PlacementRule.anyOf(fleet.ready(), job, null, PlacementRule.draws(job));
            case GROUPS -> job -> inGroup(fleet, copies, job);
            case ROUND_ROBIN -> new RoundRobinPlacement(fleet);
            case SHORTEST_QUEUE -> new ShortestQueuePlacement();
            case POWER_OF_TWO -> job -> shorterOfTwo(fleet, job);
        };
    }

    /** The job draws a worker and goes round that one's group, so that first copies spread evenly too. */
    private static @Nullable Worker inGroup(WorkerSet fleet, int groupSize, Job job) {
        int drawn = job.request().key().draws(Purpose.GROUP).below(fleet.size());
        for (int step = 0; step < groupSize; step++) {
            int number = drawn - drawn % groupSize + (drawn + step) % groupSize + 1;
            if (number <= fleet.size() && job.accepts(fleet.worker(number))) {
                return fleet.worker(number);
            }
        }
        return job.missingCopies() > 0 || !job.workers().isEmpty()
                ? PlacementRule.anyOf(fleet.ready(), job, null, PlacementRule.draws(job))
                : null;
    }

    private static @Nullable Worker shorterOfTwo(WorkerSet fleet, Job job) {
        Draws draws = PlacementRule.draws(job);
        Worker one = PlacementRule.anyOf(fleet.ready(), job, null, draws);
        Worker other = PlacementRule.anyOf(fleet.ready(), job, one, draws);
        return one != null && other != null && other.copiesPerSlot() < one.copiesPerSlot() ? other : one;
    }
}
