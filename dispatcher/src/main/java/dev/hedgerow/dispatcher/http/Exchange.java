package dev.hedgerow.dispatcher.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.dispatcher.pool.JobOwner;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.jspecify.annotations.Nullable;

/**
 * One request and its response: the job that it becomes, and the one copy whose response the client gets. It outlives
 * the client's interest, because a loser may still have the request to send.
 */
final class Exchange implements JobOwner {
    /** Long enough to bridge a quick restart of the only worker. */
    private static final long NO_WORKER_NANOS = Nanos.PER_SECOND;

    /** A backend's whole error response, kept in case the other copies end with none. */
    record Failure(HttpResponse head, Payload body) {}

    final Request request;
    final RequestBody body;

    private final HttpFrontend door;
    private final HttpSession session;
    private final Responder responder;
    private final Router.Match route;
    private @Nullable Job job;
    /** The copy whose response is being relayed, or that a body is being streamed to. */
    private @Nullable Call partner;

    private @Nullable Failure failure;
    private int status;
    private boolean over;
    private boolean moved;

    Exchange(HttpFrontend door, HttpSession session, Request request) {
        this.door = door;
        this.session = session;
        this.request = request;
        responder = session.responder();
        route = door.router().match(request);
        body = new RequestBody(request.chunked, door.heldBodies());
    }

    // The client's side.

    /** A body that may be sent twice is awaited. Any other is streamed, so its job starts now. */
    void begin() throws Refusal {
        if (!door.hasBackends()) {
            requirePayload(request.length);
        } else if (request.hasBody()
                && (!isRepeatable() || request.length > door.settings().replayLimitBytes())) {
            submit(false);
        }
        if (request.expectsContinue && request.hasBody() && (job == null || !job.isSettled())) {
            responder.sendContinue();
        }
    }

    void add(HttpContent piece) throws Refusal {
        body.add(piece);
        if (job != null) {
            door.dispatcher().restartTimeout(job);
            return;
        }
        boolean noRoom = request.hasBody() && door.heldBodies().isOverdrawn();
        if (!door.hasBackends()) {
            requirePayload(body.heldBytes());
            if (noRoom) {
                throw new Refusal(
                        HttpResponseStatus.SERVICE_UNAVAILABLE, "the dispatcher has no memory left for bodies");
            }
        } else if (noRoom || body.heldBytes() > door.settings().replayLimitBytes()) {
            submit(false);
            return;
        }
        if (body.isWhole()) {
            submit(isRepeatable());
        }
    }

    boolean isRequestWhole() {
        return body.isWhole();
    }

    boolean wantsInput() {
        return job == null || body.isWhole() || body.hasRoom();
    }

    void clientCaughtUp() {
        if (partner != null) {
            partner.resume();
        }
    }

    /** The client will get no more of this exchange. */
    void abandon() {
        if (job == null) {
            body.release();
        } else {
            door.dispatcher().abort(job);
        }
        end();
    }

    /** {@code idle} says that no byte has moved for the idle timeout. Until the headers, the job's timeout governs. */
    void sweep(long nowNanos, boolean idle) {
        if (idle && status != 0) {
            abandon();
            session.reset();
        } else if (idle && !body.isWhole() && wantsInput()) {
            session.refuse(new Refusal(HttpResponseStatus.REQUEST_TIMEOUT, "the request's body stopped coming"));
        } else if (job != null
                && job.liveCopies() == 0
                && nowNanos - job.arrivalNanos() >= NO_WORKER_NANOS
                && door.lacksWorkers()) {
            door.dispatcher().reject(job, door.hasBackends() ? "no backend is up" : "too few workers are up");
        }
    }

    // The scheduler's side.

    @Override
    public void reply(Job settled) {
        if (!awaitsResponse()) {
            return;
        }
        closeUnlessRequestIsWhole();
        Outcome outcome = settled.outcome();
        int copies = copiesRun();
        if (outcome.status() == Status.COMPLETED) {
            responder.answer(outcome.answers().get(0).payload(), copies);
        } else if (outcome.status() == Status.TIMED_OUT) {
            boolean clientStalled = !body.isWhole() && partner != null && body.hasRoom();
            responder.error(
                    clientStalled ? HttpResponseStatus.REQUEST_TIMEOUT : HttpResponseStatus.GATEWAY_TIMEOUT,
                    outcome.reason(),
                    copies);
        } else if (failure != null) {
            responder.head(failure.head, copies);
            responder.body(Unpooled.wrappedBuffer(failure.body.asBuffer()));
            responder.end(EmptyHttpHeaders.INSTANCE);
        } else {
            responder.error(
                    outcome.status() == Status.REJECTED
                            ? HttpResponseStatus.SERVICE_UNAVAILABLE
                            : HttpResponseStatus.BAD_GATEWAY,
                    outcome.reason(),
                    copies);
        }
        status = responder.status();
        finish();
    }

    @Override
    public void retired(Job retired) {
        body.release();
        door.log(retired, request, route.path(), status);
    }

    // The backends' side.

    boolean awaitsResponse() {
        return !over && status == 0;
    }

    /** The call has sent the head, and what there is of the body. */
    void sent(Call call) {
        if (!body.isWhole()) {
            partner = call;
            backendCaughtUp();
        }
    }

    void backendCaughtUp() {
        if (!over) {
            session.moved();
            session.updateReading();
        }
    }

    /** Once only: if a second backend falls silent over it too, the job is slow, and no backend is frozen. */
    boolean moveOffSilentBackend() {
        boolean first = !moved;
        moved = true;
        return first;
    }

    void keep(Failure error) {
        failure = error;
    }

    /** From here the call writes the body to the responder that this returns. */
    Responder relay(Call call, HttpResponse head) {
        partner = call;
        closeUnlessRequestIsWhole();
        responder.head(head, copiesRun());
        status = responder.status();
        return responder;
    }

    /** Sends what has been relayed, and returns whether the client has room for more. */
    boolean flush() {
        session.moved();
        responder.flush();
        return session.isWritable();
    }

    boolean clientHasRoom() {
        return session.isWritable();
    }

    /** The whole response is written. */
    void finish() {
        end();
        session.finished(body.isWhole());
    }

    void breakOff() {
        end();
        session.breakOff();
    }

    void tunnel(Channel backend) {
        end();
        responder.flush();
        session.tunnel(backend);
    }

    private void end() {
        over = true;
        if (partner != null) {
            partner.clientLeft();
            partner = null;
        }
    }

    /** The rest of the body could not be told from the next request. */
    private void closeUnlessRequestIsWhole() {
        if (!body.isWhole()) {
            responder.closeAfter();
        }
    }

    private boolean isRepeatable() {
        return door.router().isRepeatable(request, route);
    }

    private void submit(boolean repeatable) throws Refusal {
        Payload payload = Payload.EMPTY;
        if (!door.hasBackends()) {
            payload = body.toPayload();
            body.release();
        }
        job = door.dispatcher().submit(door.jobFor(request, repeatable, payload, route.terms()), this);
    }

    private int copiesRun() {
        int copies = 0;
        for (Copy copy = requireNonNull(job).firstCopy(); copy != null; copy = copy.sibling()) {
            if (door.hasBackends() ? copy.attachment(Call.class).hasRun() : copy.hasStarted()) {
                copies++;
            }
        }
        return copies;
    }

    private static void requirePayload(long bytes) throws Refusal {
        if (bytes > Payload.MAX_BYTES) {
            throw new Refusal(
                    HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE, "a job is at most " + Payload.MAX_BYTES + " bytes");
        }
    }
}
