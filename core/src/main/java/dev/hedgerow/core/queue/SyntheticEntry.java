package dev.hedgerow.core.queue;

import dev.hedgerow.core.collect.DeadlineHeap;
import org.jspecify.annotations.Nullable;

/** A copy whose work is to let time pass. */
public abstract class SyntheticEntry<T extends SyntheticEntry<T>> extends QueueEntry<T> {
    long remainingNanos;
    long finishNanos;
    /** Set while the copy has a core. */
    DeadlineHeap.@Nullable Entry<T> finish;

    protected SyntheticEntry(int level, long serviceNanos) {
        super(level);
        remainingNanos = serviceNanos;
    }
}
