package dev.hedgerow.core.queue;

import dev.hedgerow.core.collect.IntrusiveList;

/** A copy as its worker holds it. A driver extends this with what it needs to report back. */
public abstract class QueueEntry<T extends QueueEntry<T>> extends IntrusiveList.Node<T> {
    enum Phase {
        QUEUED,
        RUNNING,
        /** Preempted, but in its slot until its work has stopped. */
        YIELDING,
        /** Cancelled, but in its slot until its work has stopped. */
        STOPPING,
        /** Done or cancelled, but still in its slot for the cancel delay. */
        COOLING,
        RELEASED
    }

    final int level;
    Phase phase = Phase.QUEUED;
    boolean started;
    long order;
    long sinceNanos;
    long waitNanos;
    long heldNanos;
    long latenessNanos;
    long delayNanos;
    long pausedNanos;
    long expiryNanos;
    /** How long it keeps its slot once its work has ended. */
    long coolNanos;

    /** A ticket of a higher {@code level} goes first, and preempts one of a lower. */
    protected QueueEntry(int level) {
        this.level = level;
    }

    /** Books the time since the last change of phase. */
    final void enter(Phase next, long nowNanos) {
        long spentNanos = nowNanos - sinceNanos;
        if (phase != Phase.QUEUED) {
            heldNanos += spentNanos;
            delayNanos += phase == Phase.STOPPING || phase == Phase.COOLING ? spentNanos : 0;
        } else if (started) {
            pausedNanos += spentNanos;
        } else {
            waitNanos = spentNanos;
        }
        phase = next;
        sinceNanos = nowNanos;
    }
}
