package dev.hedgerow.dispatcher.backend;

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

    /** Reports a response that the judge has found to be a failure, and first any delay that the backend asks for in it. */
    static void reportResponse(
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
        if (verdict == Verdict.FAILS_UNATTRIBUTED) {
            queue.failedUnattributed(call, error, transport.eventNanos());
        } else {
            queue.failed(call, error, verdict == Verdict.FAILS_FINALLY, transport.eventNanos());
        }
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
