package dev.hedgerow.core.schedule;

/** The ways in which a request can come back from a backend that has certainly not acted on it. */
public enum Unprocessed {
    /** The backend was closing the connection in good order. That is routine, so it is never held against the backend. */
    CONNECTION_ENDED("backends kept closing their connections before they took the request"),
    /** The backend refused this one request. If it goes on doing so, the job is taken to another. */
    REFUSED("backends kept refusing the request"),
    /** Either has happened, but the dispatcher no longer holds the start of the body, so only the client can send it again. */
    BODY_GONE("the backend did not take the request, and too much of its body had gone to send it again");

    /** How often one job is sent again, at all backends together. These resends have no budget, so they need a bound. */
    static final int MAX_RESENDS = 10;
    /** How many refusals of one copy count as an error of its backend. */
    static final int MAX_REFUSALS = 3;

    /** What the client is told if the job ends here. */
    final String reason;

    Unprocessed(String reason) {
        this.reason = reason;
    }
}
