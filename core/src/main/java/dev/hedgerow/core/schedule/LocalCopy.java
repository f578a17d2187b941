package dev.hedgerow.core.schedule;

import dev.hedgerow.core.queue.QueueEntry;

/** A copy in a {@link LocalQueue}. A transport extends this class with what it needs to send the copy. */
public abstract class LocalCopy<T extends LocalCopy<T>> extends QueueEntry<T> {
    /** How far the copy has come. */
    enum Progress {
        /** It has no slot: it waits for one, or the queue has taken it back. */
        QUEUED,
        /** It has a slot, and the transport has not sent it yet. */
        CONNECTING,
        SENT,
        /** Its connection has broken, and it keeps its slot until a probe shows whether the backend is gone. */
        BROKEN,
        /** It has answered or failed, and keeps its slot while the rest of the response is read. */
        RESPONDED,
        FINISHED
    }

    private final Copy copy;
    Progress progress = Progress.QUEUED;
    /** How often it has been sent and may have been acted on, also before it was preempted or had to connect again. */
    int possibleRuns;
    /** How often its backend has refused it without acting on it. */
    int refusals;

    long slotSinceNanos;

    protected LocalCopy(Copy copy) {
        super(copy.level());
        this.copy = copy;
    }

    public final Copy copy() {
        return copy;
    }

    /** When the copy last took a slot. */
    public final long slotSinceNanos() {
        return slotSinceNanos;
    }

    /** Whether the copy has a slot and is waiting for a connection. */
    public final boolean isConnecting() {
        return progress == Progress.CONNECTING;
    }

    /** Whether the whole request is at hand. A backend owes no answer while its client is still uploading. */
    protected boolean isRequestComplete() {
        return true;
    }
}
