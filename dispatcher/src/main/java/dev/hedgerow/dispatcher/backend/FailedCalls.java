package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.ResendReason;
import dev.hedgerow.dispatcher.proxy.ResponseJudge;
import dev.hedgerow.dispatcher.proxy.ResponseJudge.Verdict;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.RetryAfterField;
import dev.hedgerow.http.StreamFailure;
import java.time.Clock;

/** Tells the core's {@link LocalQueue} how a {@link BackendCall} has failed: by its response, or by a broken stream. */
final class FailedCalls {
    private FailedCalls() {}

    /**
     * Reports a response that the judge has found to be a failure, and first any delay that the backend asks for in it. Returns
     * whether the client is to get this response, as it does the failure that ends its job.
     *
     * <p>An error that may be the request's own is better told by a sound backend. So a backend on trial, which is asked last and
     * probably fails for its own reasons, does not replace another's response.
     */
    static boolean reportResponse(
            BackendTransport transport, BackendCall call, ResponseHead head, ResponseJudge judge, Verdict verdict) {
        LocalQueue<BackendCall> queue = transport.queue();
        long retryAfterNanos = RetryAfterField.delayNanos(head.headers(), Clock.systemUTC());
        if (retryAfterNanos > 0) {
            queue.retryAfter(retryAfterNanos, transport.eventNanos());
        }
        if (judge.pushbackNanos() > 0) {
            queue.pushBack(call, judge.pushbackNanos(), transport.eventNanos());
        }
        String error = judge.describeFailure(head);
        boolean yieldsToEarlier = false;
        if (verdict == Verdict.FAILS_UNATTRIBUTED) {
            yieldsToEarlier = call.copy().worker().isOnTrial() && call.request().hasFailedResponse();
            queue.failedUnattributed(call, error, transport.eventNanos());
        } else {
            queue.failed(call, error, false, transport.eventNanos());
        }
        Job job = call.copy().job();
        return job.isSettled() && job.status() == Status.FAILED && !yieldsToEarlier;
    }

    /** Reports what is known of a request whose stream broke before a verdict, and sends it again if the queue says so. */
    static void handleBreak(BackendTransport transport, BackendCall call, StreamFailure failure) {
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

    private static ResendReason causeOf(BackendCall call, StreamFailure failure) {
        if (!call.request().isBodyReplayable()) {
            return ResendReason.BODY_GONE;
        }
        return failure.cause() == StreamFailure.Cause.ROTATED ? ResendReason.CONNECTION_ROTATED : ResendReason.REFUSED;
    }

    /** Whether the backend has reacted to the request, so that the failure is its error and no sign that it has died. */
    private static boolean showsBackendAlive(BackendCall call, StreamFailure failure) {
        return call.hasResponse()
                || failure.cause() == StreamFailure.Cause.MALFORMED
                || failure.cause() == StreamFailure.Cause.RESET;
    }
}
