package dev.hedgerow.core.queue;

import dev.hedgerow.core.collect.Deadlines;
import org.jspecify.annotations.Nullable;

/** A copy whose work is to let time pass. */
public abstract class SyntheticTicket<T extends SyntheticTicket<T>> extends Ticket<T> {
    long remainingNanos;
    long finishNanos;
    /** Set while the copy has a core. */
    Deadlines.@Nullable Entry<T> finish;

    protected SyntheticTicket(int level, long serviceNanos) {
        super(level);
        remainingNanos = serviceNanos;
    }
}
