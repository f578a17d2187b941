package dev.hedgerow.core.schedule;

/** The ways in which a request can come back from a backend that has certainly not acted on it. */
public enum ResendReason {
    /**
     * The backend was ending a connection on which it had taken other requests. That is routine, so it is neither held against
     * the backend nor counted. It cannot go on without end, because each time some of the requests ahead have been taken.
     */
    CONNECTION_ROTATED,
    /** The backend refused this request, or ended a connection without taking any. If it goes on so, the job goes to another. */
    REFUSED,
    /** Either has happened, but the dispatcher no longer holds the start of the body, so only the client can send it again. */
    BODY_GONE;

    /** How often one job is sent again after a refusal, at all backends together. These resends have no budget, so they need a bound. */
    static final int MAX_RESENDS = 10;
    /** How many refusals of one copy count as an error of its backend, if the job can do without that backend. */
    static final int MAX_REFUSALS = 3;
}
