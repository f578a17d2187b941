package dev.hedgerow.http;

import dev.hedgerow.wire.LocalShortage;
import dev.hedgerow.wire.Loop;
import io.netty.handler.codec.http2.Http2Error;
import org.jspecify.annotations.Nullable;

/**
 * Why a stream broke.
 *
 * @param detail the cause in words, for a log or an error message
 * @param stale whether the connection had been idle and ended with no word of a response. The server then most likely
 *     closed it for being idle, and never read the request
 * @param local whether this process ran short of something, so that the peer is not to blame
 * @param unprocessed whether it is certain that the server has not acted on the request, so that any request may be sent
 *     again. It has refused the stream, or its GOAWAY has left the stream out, or the request was never written
 * @param resetCode the code with which the peer has reset the stream, or null if it has not
 */
public record StreamFailure(
        Cause cause,
        String detail,
        boolean stale,
        boolean local,
        boolean unprocessed,
        @Nullable Http2Error resetCode) {
    /** The stream was given up to keep within the bound on all buffers. */
    public static final StreamFailure BUFFERS_EXHAUSTED = local("the memory for buffers is used up (-Xmx)");

    static final StreamFailure CLOSED = new StreamFailure(Cause.CLOSED, "it closed the connection", false);

    /** The kinds of failure. */
    public enum Cause {
        /** The connection closed in an orderly way before the stream was over. */
        CLOSED,
        /**
         * The server's GOAWAY left the request out, but included earlier ones. Servers do that after a set number of requests
         * or a set time, so it says nothing against sending the request to the same server again.
         */
        ROTATED,
        /** The peer sent something that is not HTTP, or cut its message short. */
        MALFORMED,
        /** The peer reset this stream alone, and its connection goes on. */
        RESET,
        /** The network or TLS reported an error, or this side gave up on the peer. */
        ERROR
    }

    /** Makes a failure that came without a reset, of a request that the server may have acted on. */
    public StreamFailure(Cause cause, String detail, boolean stale, boolean local) {
        this(cause, detail, stale, local, false, null);
    }

    /** Makes a failure that is not a local one. */
    public StreamFailure(Cause cause, String detail, boolean stale) {
        this(cause, detail, stale, false);
    }

    /** Makes the failure for an exception of the network or of TLS. */
    static StreamFailure of(Throwable error) {
        String limit = LocalShortage.describe(error);
        return limit != null ? local(limit) : error(Loop.describe(error));
    }

    /** Makes the failure for a limit that this process has met. */
    static StreamFailure local(String detail) {
        return new StreamFailure(Cause.ERROR, detail, false, true);
    }

    /** Makes the failure for a peer's reset. A code that is not known counts as INTERNAL_ERROR (RFC 9113, 7). */
    static StreamFailure reset(long code) {
        Http2Error known = Http2Error.valueOf(code);
        Http2Error error = known == null ? Http2Error.INTERNAL_ERROR : known;
        return new StreamFailure(
                Cause.RESET,
                "it reset the stream with " + error,
                false,
                false,
                error == Http2Error.REFUSED_STREAM,
                error);
    }

    /** Makes the failure for a request that the server has certainly not acted on, because its connection was ending. */
    static StreamFailure unprocessed(String detail) {
        return new StreamFailure(Cause.CLOSED, detail, false, false, true, null);
    }

    /** Makes the failure for a request above the id in a GOAWAY, which may or may not have included any other. */
    static StreamFailure leftOutByGoAway(boolean tookOthers) {
        String detail = "it is closing the connection, and did not take the request";
        return new StreamFailure(tookOthers ? Cause.ROTATED : Cause.CLOSED, detail, false, false, true, null);
    }

    static StreamFailure malformed(String detail) {
        return new StreamFailure(Cause.MALFORMED, detail, false);
    }

    static StreamFailure error(String detail) {
        return new StreamFailure(Cause.ERROR, detail, false);
    }
}
