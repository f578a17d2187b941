package dev.hedgerow.core;

/** What a cancel can stop. */
public enum CancelReach {
    NONE,
    /** A copy that has started runs to its end. */
    QUEUED,
    RUNNING;

    public boolean stops(boolean started) {
        return this == RUNNING || (this == QUEUED && !started);
    }
}
