package dev.hedgerow.dispatcher.proxy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.content.ContentCoding;
import dev.hedgerow.dispatcher.content.JsonFieldReplacer;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.dispatcher.transport.RequestRestriction;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.ConnectionSpread;
import dev.hedgerow.http.HopByHopHeaders;
import dev.hedgerow.http.HttpStream;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.http.StreamRelay;
import dev.hedgerow.http.TunnelStream;
import dev.hedgerow.http.grpc.GrpcFields;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP request that is served by backends. Each copy sends the request as it stands, and the client gets one copy's
 * response.
 */
class ProxyExchange extends JobExchange implements ProxiedRequest {
    /** One for each copy, in order of launch. */
    private final List<ProxiedCopy> attempts = new ArrayList<>(2);

    private final @Nullable ConnectionAffinity affinity;

    /** The attempt whose response is being relayed, or that the body is being streamed to. */
    private @Nullable ProxiedCopy activeAttempt;
    /** The stream of the response that is being relayed. */
    private @Nullable HttpStream responseSource;

    /** Set only while the client awaits its response. */
    private @Nullable KeptFailure lastFailure;

    private @Nullable ConnectionSpread spread;
    /** The head of the response that is being relayed. */
    private @Nullable ResponseHead relayed;

    ProxyExchange(ProxyContext context, ServerStream client, RequestHead head, Router.Match route) {
        super(context, client, head, route);
        ProxyHeaders.prepareRequest(head);
        if (route.winRules().readsContent()) {
            ContentCoding.acceptOnlyReadable(head);
        }
        context.forwardedFields().rewrite(head, client);
        context.pool().usualHost().count(head.authority());
        affinity = ConnectionAffinity.of(head, client, context.pool());
    }

    /**
     * Submits the job now if its body is to be streamed to one backend, or may not end until the response has begun. Any other
     * body is awaited, so that a slow client holds no slot.
     */
    @Override
    void begin() throws RefusedRequestException {
        RestrictedRequests.check(head, context.pool().restrictions());
        if (!mustAwaitJson()) {
            submitIfStreamed();
        }
    }

    /** Submits the job if it is not to wait for the end of its body, and returns whether it did. */
    private boolean submitIfStreamed() throws RefusedRequestException {
        boolean repeatable =
                mayRunTwice() && head.bodyLength() <= context.settings().replayLimitBytes();
        boolean streamed = head.hasBody() && !body.isComplete() && (!repeatable || mayAwaitResponseMidRequest());
        if (streamed) {
            submit(repeatable, mayAwaitResponseMidRequest());
        }
        return streamed;
    }

    /** Whether the client may wait for the response before it ends its request, as HTTP/2 lets a stream do. */
    boolean mayAwaitResponseMidRequest() {
        return head.bodyLength() == RequestHead.UNKNOWN_LENGTH && head.version().equals("2");
    }

    /** Which backends may serve the job, and its route. A request that needs a connection of its own needs HTTP/1.1. */
    Terms terms() throws RefusedRequestException {
        if (affinity == null && !head.webSocket()) {
            return route.terms();
        }
        Terms onHttp1 = context.pool().termsFor(route.terms(), false);
        if (onHttp1 == null) {
            throw new RefusedRequestException(
                    HttpResponseStatus.NOT_IMPLEMENTED,
                    (head.webSocket()
                                    ? "a WebSocket"
                                    : "a login that belongs to its connection, as with NTLM or Negotiate,")
                            + " needs HTTP/1.1, and all backends speak HTTP/2; list them as http:// or https://");
        }
        return affinity == null ? onHttp1 : affinity.pin(onHttp1);
    }

    /** Submits the job when its body is complete, or as one that runs once when the body turns out too large to keep. */
    @Override
    void submitIfReady() throws RefusedRequestException {
        int limitBytes = context.settings().replayLimitBytes();
        if (mustAwaitJson()) {
            if (body.heldBytes() > limitBytes || head.bodyLength() > limitBytes) {
                throw new RefusedRequestException(
                        HttpResponseStatus.REQUEST_ENTITY_TOO_LARGE,
                        "a field of the body is replaced for a backend, so it may have at most " + limitBytes
                                + " bytes; http.replay_limit raises that");
            } else if (lacksBodyMemory()) {
                throw RefusedRequestException.noMemory();
            }
        } else if (!submitIfStreamed()) {
            if (lacksBodyMemory() || body.heldBytes() > limitBytes) {
                submit(false, false);
            } else if (body.isComplete()) {
                submit(mayRunTwice(), false);
            }
        }
    }

    /** Commits the job to its one copy when its body can be kept no longer, and allows others when the body has ended. */
    @Override
    void uploadProgressed() {
        super.uploadProgressed();
        if (job().isRepeatable() && !body.mayBeKept()) {
            context.pool().jobs().commit(job());
        }
        if (body.isComplete()) {
            context.pool().jobs().requestEnded(job());
        }
    }

    @Override
    boolean isStream() {
        return job().isUploading() && job().status() == Status.COMPLETED;
    }

    @Override
    void respond(Outcome outcome) {
        boolean uploadStalled = !body.isComplete() && activeAttempt != null && body.hasRoom();
        leaveActiveAttempt();
        KeptFailure failure = lastFailure;
        byte[] failureBody = releaseLastFailure();
        if (outcome.status() == Status.TIMED_OUT) {
            respondWithError(
                    uploadStalled ? HttpResponseStatus.REQUEST_TIMEOUT : HttpResponseStatus.GATEWAY_TIMEOUT,
                    outcome.reason());
        } else if (failure != null && failureBody != null) {
            writeHead(failure.head());
            if (failureBody.length > 0) {
                responseBody().write(Unpooled.wrappedBuffer(failureBody));
            }
            responseBody().end(failure.trailers());
        } else {
            respondWithError(outcome);
        }
    }

    @Override
    AccessRecord.CopyEntry describe(Copy copy) {
        ProxiedCopy attempt = attemptOf(copy);
        return AccessRecord.CopyEntry.of(copy, attempt.backendOrigin(), attempt.status(), attempt.timeToVerdictNanos());
    }

    @Override
    public void onWritable() {
        if (responseSource != null) {
            responseSource.setPaused(false);
        }
    }

    @Override
    void giveUp() {
        super.giveUp();
        releaseLastFailure();
        leaveActiveAttempt();
        if (cancelsOnClientClose()) {
            abandonAttempts();
        }
    }

    @Override
    final void abandonAttempts() {
        attempts.forEach(ProxiedCopy::abandon);
    }

    @Override
    public void addAttempt(ProxiedCopy attempt) {
        attempts.add(attempt);
    }

    @Override
    public RequestHead headFor(int copyNumber) {
        head.headers().setInt(ProxyHeaders.COPY, copyNumber);
        return head;
    }

    @Override
    public void sendBody(ProxiedCopy attempt, HttpStream backend, boolean mayBeRefused) {
        body.sendTo(backend, mayBeRefused || job().isRepeatable());
        if (!body.isComplete()) {
            activeAttempt = attempt;
            updateUploadPause();
        }
    }

    @Override
    public @Nullable ByteBuf wholeBody() {
        return body.isComplete() && body.isWhole() ? body.held() : null;
    }

    @Override
    public ConnectionSpread spread() {
        if (spread == null) {
            spread = new ConnectionSpread();
        }
        return spread;
    }

    @Override
    public void stopSendingBody(HttpStream backend) {
        body.stopSendingTo(backend);
        if (job().isUploading() && !isSettled()) {
            // The scheduler may be the caller here, and a client that is resumed may deliver data at once.
            context.soon(this::updateUploadPause);
        }
    }

    @Override
    public boolean isBodyReplayable() {
        return body.isWhole();
    }

    @Override
    public boolean isWebSocket() {
        return head.webSocket();
    }

    @Override
    public @Nullable ConnectionAffinity affinity() {
        return affinity;
    }

    @Override
    public boolean isBodyComplete() {
        return body.isComplete();
    }

    @Override
    public void releaseBody() {
        body.release();
    }

    @Override
    public ResponseJudge newJudge(ProxiedCopy attempt) {
        return route.judges().forRequest(head, route);
    }

    /**
     * Relays early hints from the job's only live copy. They are of use only before the response, when it is not known
     * whether a later copy will win. That does no harm to a hint, but cookies must be the winner's alone.
     */
    @Override
    public void relayInterim(ProxiedCopy attempt, ResponseHead interim) {
        if (interim.code() == HttpResponseStatus.EARLY_HINTS.code()
                && context.settings().earlyHints()
                && awaitsResponse()
                && isOnlyLiveCopy(attempt)) {
            HopByHopHeaders.strip(interim.headers());
            if (job().request().repeatable()) {
                interim.headers().remove(HttpHeaderNames.SET_COOKIE);
            }
            client.sendEarlyHints(interim.headers());
        }
    }

    @Override
    public StreamListener relayResponse(ProxiedCopy attempt, ResponseHead response, ClientStream backend) {
        if (spread != null) {
            spread.answeredOn(backend);
        }
        activeAttempt = attempt;
        responseSource = backend;
        body.stopKeeping();
        relayed = response;
        writeHead(response);
        return new WatchedRelay(backend, responseBody(), response, this);
    }

    /** Counts a request whose relayed response has ended with this error, or is whole if that is null. */
    void responseEnded(@Nullable RequestError error) {
        count(RequestVerdicts.ofResponse(job().status(), requireNonNull(relayed), error));
    }

    @Override
    @Nullable
    RequestError errorIfGivenUp() {
        return relayed == null ? RequestError.GIVEN_UP : RequestVerdicts.ofLeftResponse(job().status(), relayed);
    }

    @Override
    public void relayUpgrade(ResponseHead response, TunnelStream backend) {
        count(null);
        writeHead(response);
        StreamRelay.join(client.upgrade(), backend);
    }

    @Override
    public void keepFailedResponse(ResponseHead response, byte[] bytes, HttpHeaders trailers) {
        if (awaitsResponse()) {
            releaseLastFailure();
            lastFailure = new KeptFailure(context.buffers(), response, bytes, trailers);
        }
    }

    @Override
    public boolean hasFailedResponse() {
        return lastFailure != null && lastFailure.isKept();
    }

    /** Writes the head of the backend's response that the client is to get. */
    void sendHead(ResponseHead response) {
        ProxyHeaders.prepareResponse(response, copiesRun());
        client.writeHead(response);
    }

    /** Where the rest of that response is written. */
    HttpStream responseBody() {
        return client;
    }

    final ProxiedCopy attemptOf(Copy copy) {
        return attempts.get(copy.number() - 1);
    }

    private void submit(boolean repeatable, boolean isUploading) throws RefusedRequestException {
        submit(jobRequest(repeatable, terms(), Payload.EMPTY, false), isUploading);
    }

    /** Whether more of the body is to come, and it may be JSON in which a backend has a field replaced. */
    private boolean mustAwaitJson() {
        return context.pool().restrictions().contains(RequestRestriction.WHOLE_JSON_BODY)
                && head.hasBody()
                && !body.isComplete()
                && !GrpcFields.isGrpc(head)
                && JsonFieldReplacer.mayBeDocument(body.held());
    }

    private boolean mayRunTwice() {
        return route.isRepeatable() && affinity == null;
    }

    private boolean isOnlyLiveCopy(ProxiedCopy attempt) {
        for (Copy copy = job().firstCopy(); copy != null; copy = copy.sibling()) {
            if (copy.isLive() != attemptOf(copy).equals(attempt)) {
                return false;
            }
        }
        return true;
    }

    private void writeHead(ResponseHead response) {
        releaseLastFailure();
        setStatus(response.status());
        sendHead(response);
    }

    /** Stops keeping a failed response, and returns its body if there still is one. */
    private byte @Nullable [] releaseLastFailure() {
        KeptFailure failure = lastFailure;
        lastFailure = null;
        return failure == null ? null : failure.release();
    }

    private void leaveActiveAttempt() {
        ProxiedCopy attempt = activeAttempt;
        activeAttempt = null;
        responseSource = null;
        if (attempt != null) {
            attempt.clientLeft();
        }
    }
}
