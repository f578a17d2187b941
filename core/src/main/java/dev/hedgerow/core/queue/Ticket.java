package dev.hedgerow.core.queue;

import dev.hedgerow.core.collect.Chain;

/** A copy as its worker holds it. A driver extends this with what it needs to report back. */
public abstract class Ticket<T extends Ticket<T>> extends Chain.Link<T> {
    enum Phase {
        QUEUED,
        RUNNING,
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
    long holdAfterAnswerNanos;

    /** A ticket of a higher {@code level} goes first, and preempts one of a lower. */
    protected Ticket(int level) {
        this.level = level;
    }

    /** Books the time since the last change of phase. */
    final void enter(Phase next, long nowNanos) {
        if (phase != Phase.QUEUED) {
            heldNanos += nowNanos - sinceNanos;
        } else if (!started) {
            waitNanos = nowNanos - sinceNanos;
        }
        phase = next;
        sinceNanos = nowNanos;
    }
}
