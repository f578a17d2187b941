package dev.hedgerow.core.schedule;

/** Why a job is given a copy in place of an earlier one. */
public enum RetryCause {
    /** The worker answered with an error, or dropped the copy and stayed up. It takes from the retry budget. */
    ERROR,
    /** The worker went away with the copy. */
    LOST,
    /** The worker fell silent. The earlier copy stays, and may still win. It is free if a probe has shown the silence. */
    SILENCE,
    /** The copy never ran, because no connection could be made or it was handed back from a queue. */
    UNSTARTED
}
