package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.schedule.Job;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * Lists the {@link HedgeQueue}s that hold a job, in the order in which they are served. Each kind of job has several
 * queues and most are empty at any moment, so a decision does not look at them all.
 */
final class ActiveHedgeQueues {
    private static final Comparator<HedgeQueue> BY_SITUATION = (one, other) -> one.situation.compareTo(other.situation);

    /** A queue takes itself out of this list when its last job leaves. */
    private final IntrusiveList<HedgeQueue> queues = new IntrusiveList<>();

    /** Moves the job into the queue, from whichever list it was in. */
    void add(HedgeQueue queue, Job job) {
        queue.add(job);
        if (!queues.contains(queue)) {
            queues.addInOrder(queue, BY_SITUATION);
        }
    }

    /** Returns the queue to serve first, or null. {@link HedgeQueue#next} leads from it to the others. */
    @Nullable
    HedgeQueue first() {
        return queues.first();
    }
}
