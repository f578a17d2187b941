package dev.hedgerow.dispatcher.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.TE;
import static io.netty.handler.codec.http.HttpHeaderValues.TRAILERS;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.http.HttpStream;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.http.grpc.GrpcTimeout;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.IdentityHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A gRPC call that is served by backends. It differs from other requests in that its client sets the deadline, its outcome
 * is a status in its trailers, and it may stay open and quiet for as long as both ends like.
 */
final class GrpcExchange extends ProxyExchange implements GrpcResponse.Call {
    /**
     * The least timeout by which a job's queue and worker are judged. Otherwise one call with a deadline of a millisecond would
     * make its queue look too long for all the others.
     */
    private static final long MIN_JOB_TIMEOUT_NANOS = Nanos.PER_SECOND;
    /** A client's clock starts before the call arrives, so its deadline may pass this much earlier, but by a quarter at most. */
    private static final long MAX_DEADLINE_LEAD_NANOS = 50 * Nanos.PER_MILLI;

    private final Terms terms;
    private final HttpMeters meters;
    private final GrpcResponse response;
    private final IdentityHashMap<ProxiedCopy, GrpcJudge> judges = new IdentityHashMap<>(2);
    private final DeadlineHeap.Entry<GrpcExchange> expiry = new DeadlineHeap.Entry<>(this);
    private final int attemptsOfClient;
    /** The client's timeout within the cap, or {@link Nanos#NEVER} if it has set none. */
    private final long clientTimeoutNanos;

    private final long deadlineNanos;

    /** How much longer a call without a deadline waits once headers have come, so that a copy that stays quiet can win. */
    private long quietSlackNanos;

    private boolean isRetired;

    /** Makes the exchange. Its {@code terms} must allow only backends that speak HTTP/2. */
    GrpcExchange(
            ProxyContext context,
            ServerStream client,
            RequestHead head,
            Router.Match route,
            Terms terms,
            HttpMeters meters)
            throws RefusedRequestException {
        super(context, client, head, route);
        this.terms = terms;
        this.meters = meters;
        response = new GrpcResponse(client, this);
        attemptsOfClient = GrpcFields.previousAttempts(head.headers());
        clientTimeoutNanos = readTimeoutNanos(head, context.settings().grpc().maxTimeoutNanos());
        deadlineNanos = Nanos.plus(context.nowNanos(), clientTimeoutNanos);
        head.headers().set(TE, TRAILERS);
        client.allowIdle();
    }

    // The job.

    @Override
    boolean mayAwaitResponseMidRequest() {
        return true;
    }

    @Override
    Terms terms() {
        return terms;
    }

    @Override
    int kind(RequestKinds kinds, long nowNanos) {
        return kinds.kindOfMethod(terms.route(), head.path(), nowNanos);
    }

    @Override
    long timeoutNanos() {
        return Math.min(super.timeoutNanos(), Math.max(clientTimeoutNanos, MIN_JOB_TIMEOUT_NANOS));
    }

    /**
     * Only the client's deadline times a call whose client is still sending, since a stream may be quiet for hours. After that
     * its route's timeout also does, or for a call with neither the scenario's.
     */
    @Override
    long deadlineNanos(long nowNanos) {
        if (route.timeoutNanos().isPresent() && body.isComplete()) {
            return Math.min(
                    deadlineNanos, Nanos.plus(nowNanos, route.timeoutNanos().getAsLong()));
        }
        return deadlineNanos == Nanos.NEVER && body.isComplete() && !response.hasHead()
                ? Nanos.plus(
                        nowNanos + quietSlackNanos, context.settings().grpc().timeoutNanos())
                : deadlineNanos;
    }

    // The copies.

    /** Adds the time that is left, and counts the earlier copies that reached a backend as previous attempts (gRFC A6). */
    @Override
    public RequestHead headFor(int copyNumber) {
        if (deadlineNanos != Nanos.NEVER) {
            head.headers().set(GrpcTimeout.FIELD, GrpcTimeout.format(deadlineNanos - context.nowNanos()));
        }
        long attempts = attemptsOfClient + (copyNumber - 1L);
        for (Copy copy = job().firstCopy(); copy != null && copy.number() < copyNumber; copy = copy.sibling()) {
            attempts -= copy.isLive() || copy.hasRun() ? 0 : 1;
        }
        if (attempts == 0) {
            head.headers().remove(GrpcFields.PREVIOUS_ATTEMPTS);
        } else {
            head.headers().setInt(GrpcFields.PREVIOUS_ATTEMPTS, (int) Math.min(attempts, Integer.MAX_VALUE));
        }
        return super.headFor(copyNumber);
    }

    @Override
    public ResponseJudge newJudge(ProxiedCopy attempt) {
        GrpcJudge judge = new GrpcJudge(job(), route.winRules());
        judges.put(attempt, judge);
        return judge;
    }

    /** Passes the headers on at once if no other copy can follow. Either way they put off {@code grpc_timeout}. */
    @Override
    public void headUndecided(ResponseHead backendHead) {
        if (!awaitsResponse() || isSettled()) {
            return;
        }
        if (!job().request().repeatable()) {
            body.stopKeeping();
            sendHead(backendHead);
            client.flush();
        }
        if (route.timeoutNanos().isEmpty()) {
            quietSlackNanos = GrpcJudge.QUIET_NANOS + Nanos.PER_SECOND;
            context.pool().jobs().setDeadline(job(), deadlineNanos(context.nowNanos()));
        }
    }

    @Override
    public boolean mayStayOpen() {
        return true;
    }

    @Override
    public boolean isUntimed() {
        return deadlineNanos == Nanos.NEVER;
    }

    // The response.

    @Override
    void sendHead(ResponseHead backendHead) {
        if (!response.hasHead()) {
            ProxyHeaders.prepareResponse(backendHead, copiesRun());
            response.writeHead(backendHead);
            context.grpcDeadlines().set(expiry, deadlineNanos);
        }
    }

    @Override
    HttpStream responseBody() {
        return response;
    }

    @Override
    void respondWithError(HttpResponseStatus error, String reason) {
        setStatus(HttpResponseStatus.OK);
        boolean brokeAtDeadline = error.equals(HttpResponseStatus.BAD_GATEWAY) && isAtDeadline();
        response.fail(
                brokeAtDeadline ? GrpcStatus.DEADLINE_EXCEEDED : GrpcResponse.statusOfOwn(error), reason, copiesRun());
    }

    @Override
    void refuse(RefusedRequestException refusal) {
        onRefused(refusal);
        meters.refused(refusal.status().code());
        setStatus(HttpResponseStatus.OK);
        response.fail(GrpcResponse.statusOfOwn(refusal.status()), refusal.reason(), 0);
        giveUp();
    }

    /** Ends a call whose deadline has passed after its response began. Until a copy has won, the job's timeout does that. */
    void deadlinePassed() {
        if (!awaitsResponse()) {
            response.fail(GrpcStatus.DEADLINE_EXCEEDED, "the call's deadline has passed", copiesRun());
            giveUp();
        }
    }

    /** A gRPC client gives up only by saying so, and its server is always told. */
    @Override
    void giveUp() {
        response.cancelled();
        super.giveUp();
        abandonAttempts();
    }

    @Override
    public boolean isAtDeadline() {
        return context.nowNanos() >= deadlineNanos - Math.min(MAX_DEADLINE_LEAD_NANOS, clientTimeoutNanos / 4);
    }

    // The end.

    /** Leaves a whole response to be judged by its status. */
    @Override
    void responseEnded(@Nullable RequestError error) {
        if (error != null && !isAtDeadline()) {
            super.responseEnded(error);
        }
    }

    @Override
    public void ended(GrpcStatus status) {
        if (!isSettled()) {
            count(status == GrpcStatus.DEADLINE_EXCEEDED ? RequestError.TIMED_OUT : RequestError.GIVEN_UP);
        } else {
            count(
                    job().status() == Status.COMPLETED
                            ? RequestVerdicts.ofCall(status)
                            : RequestError.of(job().status()));
        }
        context.pool().grpcCalls().callEnded(status);
        context.grpcDeadlines().withdraw(expiry);
        if (isRetired) {
            super.retired(job());
        }
    }

    /** Waits for the call's end if its stream has given up its slot, and so outlives its job. */
    @Override
    public void retired(Job retired) {
        isRetired = true;
        if (response.status() != null) {
            super.retired(retired);
        }
    }

    @Override
    @Nullable
    GrpcStatus grpcStatus() {
        return response.status();
    }

    @Override
    boolean isStream() {
        return super.isStream() || judges.values().stream().anyMatch(GrpcJudge::wonQuietly);
    }

    @Override
    AccessRecord.CopyEntry describe(Copy copy) {
        GrpcJudge judge = judges.get(attemptOf(copy));
        GrpcStatus judged = judge == null ? null : judge.status();
        return super.describe(copy).withGrpcStatus(copy.fate() == Copy.Fate.WON ? response.status() : judged);
    }

    private static long readTimeoutNanos(RequestHead head, long maxNanos) throws RefusedRequestException {
        String text = head.headers().get(GrpcTimeout.FIELD);
        if (text == null) {
            return Nanos.NEVER;
        }
        long nanos = GrpcTimeout.parseNanos(text);
        if (nanos == GrpcTimeout.MALFORMED) {
            throw new RefusedRequestException(
                    HttpResponseStatus.BAD_REQUEST, "write grpc-timeout as digits and a unit, such as 250m");
        }
        return Math.min(nanos, maxNanos);
    }
}
