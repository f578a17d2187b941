package dev.hedgerow.core.queue;

import dev.hedgerow.core.annotation.Internal;
import dev.hedgerow.core.collect.IntrusiveList;

/**
 * A copy as a {@link WorkerQueue} holds it, with the times that will go into its release report. The queue's owner
 * extends this with whatever it needs to run the copy and to report back.
 */
@Internal
public abstract class QueueEntry<T extends QueueEntry<T>> extends IntrusiveList.Node<T> {
    /** Where a copy is in its life on the worker. It holds a slot in every phase but the first and the last. */
    enum Phase {
        QUEUED,
        RUNNING,
        /** The copy has been preempted. It keeps its slot until its work has stopped, and is then queued again. */
        PREEMPTING,
        /** The copy has been cancelled, and keeps its slot until its work has stopped. */
        STOPPING,
        /** The copy's work has ended, by an answer or a cancel, and it keeps its slot for the cancel delay. */
        HOLDING,
        RELEASED
    }

    final int level;
    Phase phase = Phase.QUEUED;
    boolean started;
    long arrivalOrder;
    long phaseSinceNanos;

    // These five times are those of the ReleaseReport, which defines them.
    long waitNanos;
    long heldNanos;
    long latenessNanos;
    long delayNanos;
    long pausedNanos;

    /** The time from which the copy is dropped, instead of started, when its turn comes. */
    long expiryNanos;
    /** How long the copy keeps its slot once its work has ended. */
    long holdNanos;

    /** Creates an entry with a priority. One of a higher {@code level} goes first, and preempts one of a lower. */
    protected QueueEntry(int level) {
        this.level = level;
    }

    /** Moves to the next phase, and adds the time spent in the last one to the totals that it counts towards. */
    final void enter(Phase next, long nowNanos) {
        long spentNanos = nowNanos - phaseSinceNanos;
        if (phase != Phase.QUEUED) {
            heldNanos += spentNanos;
            delayNanos += phase == Phase.STOPPING || phase == Phase.HOLDING ? spentNanos : 0;
        } else if (started) {
            pausedNanos += spentNanos;
        } else {
            waitNanos = spentNanos;
        }
        phase = next;
        phaseSinceNanos = nowNanos;
    }
}
