package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import org.jspecify.annotations.Nullable;

/**
 * Why a request got no good answer. A job's {@link Status} cannot say that: a refused request never becomes a job, and a job
 * may complete although its client has left or its response breaks off.
 */
public enum RequestError {
    /** The client left or cancelled before it had its answer. */
    GIVEN_UP,
    /** A timeout of the dispatcher, or the deadline of a gRPC call, passed. */
    TIMED_OUT,
    /** The workers answered with an error, or were lost. */
    FAILED,
    /** The backend broke off a response that the client had begun to get. */
    BROKEN_OFF,
    /** The dispatcher had no room or no worker for it, or was shutting down. */
    REJECTED,
    /** The client did not show the dispatcher's token. */
    UNAUTHORIZED,
    /** The dispatcher found the request malformed or too large, or had no pool for it. */
    INVALID;

    /**
     * An HTTP/1.1 client that closes its sending side sooner than this after its request has only said that the request is
     * whole. One that closes later has given up.
     */
    private static final long HALF_CLOSE_NANOS = 10 * Nanos.PER_MILLI;

    /** Returns the error of a request whose job has ended in this way, or null if the job has completed. */
    public static @Nullable RequestError of(Status outcome) {
        return switch (outcome) {
            case COMPLETED -> null;
            case FAILED -> FAILED;
            case REJECTED -> REJECTED;
            case TIMED_OUT -> TIMED_OUT;
            case ABORTED, UNSENT -> GIVEN_UP;
        };
    }

    /** Whether a client that closes its sending side when its job has this age counts as having given up. */
    public static boolean isGivenUpByClose(long ageNanos) {
        return ageNanos >= HALF_CLOSE_NANOS;
    }
}
