package dev.hedgerow.core;

/** How a job ended. */
public enum Status {
    COMPLETED,
    FAILED,
    /** Not admitted, so no copy ran. */
    REJECTED,
    TIMED_OUT,
    /** It never left the client. */
    UNSENT,
    /** The client gave it up or went away. */
    ABORTED
}
