package dev.hedgerow.core;

import dev.hedgerow.core.annotation.Internal;

/** Says how far a copy may have got for a cancel still to stop it. */
@Internal
public enum CancelReach {
    /** A cancel stops nothing, so every copy runs to its end. */
    NONE,
    /** A cancel removes a copy that is still queued. One that has started runs to its end. */
    QUEUED,
    /** A cancel also stops a copy that is running. */
    RUNNING;

    /** Whether a cancel stops a copy that has, or has not, started. */
    public boolean stops(boolean started) {
        return this == RUNNING || (this == QUEUED && !started);
    }
}
