package dev.hedgerow.core.policy;

import dev.hedgerow.core.draw.Draws;
import dev.hedgerow.core.draw.Purpose;
import dev.hedgerow.core.schedule.Fleet;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Worker;
import org.jspecify.annotations.Nullable;

/** How {@link Fork} picks the worker for each copy. */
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

    Placer create(Fleet fleet, int copies) {
        return switch (this) {
            case RANDOM -> job -> Placer.anyOf(fleet.ready(), job, null, Placer.draws(job));
            case GROUPS -> job -> inGroup(fleet, copies, job);
            case ROUND_ROBIN -> new RoundRobin(fleet);
            case SHORTEST_QUEUE -> new ShortestQueue();
            case POWER_OF_TWO -> job -> shorterOfTwo(fleet, job);
        };
    }

    /** The job draws a worker and goes round that one's group, so that first copies spread evenly too. */
    private static @Nullable Worker inGroup(Fleet fleet, int groupSize, Job job) {
        int drawn = job.request().key().draws(Purpose.GROUP).below(fleet.size());
        for (int step = 0; step < groupSize; step++) {
            int number = drawn - drawn % groupSize + (drawn + step) % groupSize + 1;
            if (number <= fleet.size() && job.accepts(fleet.worker(number))) {
                return fleet.worker(number);
            }
        }
        return job.missingCopies() > 0 || !job.workers().isEmpty()
                ? Placer.anyOf(fleet.ready(), job, null, Placer.draws(job))
                : null;
    }

    private static @Nullable Worker shorterOfTwo(Fleet fleet, Job job) {
        Draws draws = Placer.draws(job);
        Worker one = Placer.anyOf(fleet.ready(), job, null, draws);
        Worker other = Placer.anyOf(fleet.ready(), job, one, draws);
        return one != null && other != null && other.copiesPerSlot() < one.copiesPerSlot() ? other : one;
    }
}
