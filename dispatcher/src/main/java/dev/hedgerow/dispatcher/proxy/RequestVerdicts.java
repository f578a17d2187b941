package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.Status;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.handler.codec.http.HttpStatusClass;
import org.jspecify.annotations.Nullable;

/** Says whether what a client got from a backend was a good answer. Each method returns null if it was. */
final class RequestVerdicts {
    private RequestVerdicts() {}

    /**
     * Judges an HTTP response. A 5xx is no good answer even where {@code fails_on} lets it win.
     *
     * @param cutShort what kept the client from getting the whole of it, if anything did
     */
    static @Nullable RequestError ofResponse(Status job, ResponseHead head, @Nullable RequestError cutShort) {
        boolean failed = job != Status.COMPLETED || HttpStatusClass.SERVER_ERROR.contains(head.code());
        return failed ? RequestError.FAILED : cutShort;
    }

    /** Judges an HTTP response whose client has left before its end. That is how an event stream usually ends. */
    static @Nullable RequestError ofLeftResponse(Status job, ResponseHead head) {
        return ofResponse(job, head, head.isEventStream() ? null : RequestError.GIVEN_UP);
    }

    /**
     * Judges a gRPC call whose job has completed. A status that describes the request, such as NOT_FOUND, is an answer, as a
     * 404 is. A cancel after the first message is how a stream usually ends.
     */
    static @Nullable RequestError ofCall(GrpcStatus status) {
        return switch (status) {
            case DEADLINE_EXCEEDED -> RequestError.TIMED_OUT;
            case UNKNOWN, RESOURCE_EXHAUSTED, UNIMPLEMENTED, INTERNAL, UNAVAILABLE, DATA_LOSS -> RequestError.FAILED;
            default -> null;
        };
    }
}
