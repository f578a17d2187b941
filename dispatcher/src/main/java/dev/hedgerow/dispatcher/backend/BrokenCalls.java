package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.Unprocessed;
import dev.hedgerow.http.StreamFailure;

/**
 * Deals with a {@link BackendCall} whose stream broke before a verdict. It tells the core's {@link LocalQueue} what is known
 * of the request's fate, and sends the request again if the queue says so.
 */
final class BrokenCalls {
    private BrokenCalls() {}

    static void handle(BackendTransport transport, BackendCall call, StreamFailure failure) {
        Job job = call.copy().job();
        if (failure.unprocessed() && !call.hasResponse()) {
            call.closeStream();
            if (transport.queue().resendsUnprocessed(call, causeOf(call, failure), transport.eventNanos())) {
                new CallConnector(transport, call).connect();
            }
        } else if (failure.stale() && job.isSettled()) {
            call.abandon();
        } else if (failure.stale() && transport.queue().retriesOnNewConnection(call)) {
            call.closeStream();
            new CallConnector(transport, call).connectAfterIdleClose();
        } else if (failure.local()) {
            transport.noteShortage(failure.detail());
            call.failLocally(failure.detail());
        } else {
            transport.logFailure("gave no valid response", failure.detail());
            String reason = (job.isRepeatable() ? "" : "outcome unknown: ") + "the backend gave no valid response";
            if (showsBackendAlive(call, failure)) {
                call.fail(reason);
            } else {
                call.closeStream();
                transport.queue().broke(call, reason, transport.eventNanos());
            }
        }
    }

    private static Unprocessed causeOf(BackendCall call, StreamFailure failure) {
        if (!call.request().isBodyReplayable()) {
            return Unprocessed.BODY_GONE;
        }
        return failure.cause() == StreamFailure.Cause.ROTATED ? Unprocessed.CONNECTION_ROTATED : Unprocessed.REFUSED;
    }

    /** Whether the backend has reacted to the request, so that the failure is its error and no sign that it has died. */
    private static boolean showsBackendAlive(BackendCall call, StreamFailure failure) {
        return call.hasResponse()
                || failure.cause() == StreamFailure.Cause.MALFORMED
                || failure.cause() == StreamFailure.Cause.RESET;
    }
}
