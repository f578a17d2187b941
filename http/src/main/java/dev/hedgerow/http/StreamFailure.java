package dev.hedgerow.http;

/**
 * Why a stream broke.
 *
 * @param detail the cause in words, for a log or an error message
 * @param stale whether the connection had been idle and ended with no word of a response. The server then most likely
 *     closed it for being idle, and never read the request
 */
public record StreamFailure(Cause cause, String detail, boolean stale) {
    static final StreamFailure CLOSED = new StreamFailure(Cause.CLOSED, "it closed the connection", false);

    /** The kinds of failure. */
    public enum Cause {
        /** The connection closed in an orderly way before the stream was over. */
        CLOSED,
        /** The peer sent something that is not HTTP, or cut its message short. */
        MALFORMED,
        /** The network or TLS reported an error, or this side gave up on the peer. */
        ERROR
    }

    static StreamFailure error(String detail) {
        return new StreamFailure(Cause.ERROR, detail, false);
    }
}
