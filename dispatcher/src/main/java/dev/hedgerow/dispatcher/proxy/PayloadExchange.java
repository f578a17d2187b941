package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ServerStream;
import io.netty.handler.codec.http.HttpResponseStatus;

/**
 * An HTTP request that is served by worker processes. Its body is the job's payload, and the first answer is the
 * response.
 */
final class PayloadExchange extends JobExchange {
    PayloadExchange(ProxyContext context, ServerStream client, RequestHead head, Router.Match route) {
        super(context, client, head, route);
    }

    @Override
    void begin() throws RefusedRequestException {
        requireFits(head.bodyLength());
    }

    @Override
    void submitIfReady() throws RefusedRequestException {
        requireFits(body.heldBytes());
        if (lacksBodyMemory()) {
            throw new RefusedRequestException(
                    HttpResponseStatus.SERVICE_UNAVAILABLE, "the dispatcher has no memory left for bodies");
        }
        if (body.isComplete()) {
            Payload payload = body.toPayload();
            body.release();
            submit(jobRequest(route.isRepeatable(), route.terms(), payload, true), false);
        }
    }

    @Override
    void respond(Outcome outcome) {
        if (outcome.status() == Status.COMPLETED) {
            count(null);
            setStatus(HttpResponseStatus.OK);
            LocalReply.answer(client, outcome.answers().get(0).payload(), copiesRun());
        } else {
            respondWithError(outcome);
        }
    }

    @Override
    AccessRecord.CopyEntry describe(Copy copy) {
        return AccessRecord.CopyEntry.of(copy, "worker " + copy.worker().number(), 0, Nanos.NEVER);
    }

    private static void requireFits(long bytes) throws RefusedRequestException {
        if (bytes > Payload.MAX_BYTES) {
            throw new RefusedRequestException(
                    HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE, "a job is at most " + Payload.MAX_BYTES + " bytes");
        }
    }
}
