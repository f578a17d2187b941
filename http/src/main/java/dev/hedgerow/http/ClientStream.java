package dev.hedgerow.http;

/**
 * A place for one request on a connection to a server. Its user must either {@link #start} it or {@link #release} it. The
 * stream is over when its response has ended, and the connection then goes back to its {@link HttpStreamClient}.
 */
public interface ClientStream extends HttpStream {
    /**
     * Writes the head of the request. The caller may change the head's headers once this returns. It must then {@link
     * #end} the request, also one that has no body.
     *
     * @throws IllegalStateException if the stream has been started before, or is over
     */
    void start(RequestHead head, ResponseListener listener);

    /**
     * Takes the stream's connection out of the shared pool for good, and puts it in the reservation in place of any other.
     * Call it before {@link #start}.
     */
    void reserveFor(ReservedConnection reservation);

    /** Returns the record by which a {@link ConnectionSpread} knows the stream's connection. */
    LossStreak connectionLosses();

    /**
     * Gives back a stream that was never started, so that its connection can serve another request. A connection that has
     * carried no request is closed instead, because a server may spend a whole worker on waiting for its first. A stream
     * that has been started is reset.
     */
    void release();

    /**
     * Like {@link #reset}, but drops whatever is unsent and tells the server at once that nobody waits for the
     * response. HTTP/2 has no stronger way to end one stream than its reset.
     */
    default void abort() {
        reset();
    }

    /**
     * Turns the stream into a WebSocket's tunnel, after a head with status 101. This handle is then over.
     *
     * @throws IllegalStateException if the stream is already over
     */
    TunnelStream upgrade();
}
