package dev.hedgerow.hedger;

/** What cancelling an attempt achieves. It decides how dear a hedge is, and so how readily a hedger makes one. */
public enum CancelEffect {
    /** The replica stops its work, as a gRPC server that heeds cancels does. A hedge is cheap, so more of the budget is used. */
    STOPS_WORK,

    /** The program stops waiting, but the replica may work on, as most HTTP servers and databases do. This is the default. */
    STOPS_WAITING,

    /**
     * Attempts are never cancelled or interrupted, and each result that is not wanted is {@linkplain CallOptions#withDiscard
     * discarded}. Choose it where a cancel would only lose a result that must be closed, as with {@code supplyAsync}.
     */
    NONE
}
