package dev.hedgerow.dispatcher.proxy;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.collect.IntrusiveList;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.pool.JobOwner;
import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One HTTP request and the job that it becomes. It listens to the client's stream, owns the job, and answers the client
 * itself when no backend's response does. It outlives the client's stream, because a losing copy may still have the
 * request to send.
 */
abstract class JobExchange extends IntrusiveList.Node<JobExchange> implements StreamListener, JobOwner {
    final ProxyContext context;
    final ServerStream client;
    final RequestHead head;
    final Router.Match route;
    final RequestBody body;

    /**
     * The value of the Hedgerow-Job field, by which a load generator names the job's random draws and size so that its
     * records match the dispatcher's.
     */
    private final @Nullable String requestedDraws;

    private @Nullable Job job;
    /** The status that the client has been sent, or 0 before that. */
    private int status;

    private boolean clientGone;
    /** Whether the request has been counted as answered or as an error. */
    private boolean isCounted;
    /** Set from {@link #start} until the request has finished. */
    private RequestQuota.@Nullable Ticket ticket;

    JobExchange(ProxyContext context, ServerStream client, RequestHead head, Router.Match route) {
        this.context = context;
        this.client = client;
        this.head = head;
        this.route = route;
        body = new RequestBody(
                context.bodyMemory(),
                context.settings().replayLimitBytes(),
                () -> refuse(RefusedRequestException.noMemory()));
        requestedDraws = ProxyHeaders.take(head.headers(), ProxyHeaders.JOB);
    }

    /** Gives the request to its pool, and acts on its head. */
    final void start() throws RefusedRequestException {
        ticket = context.quota().take(head, route.terms().route());
        String overload = ticket.refusal();
        try {
            if (overload == null) {
                begin();
            } else {
                // The client's connection is what the other pools need, so it is not left open and idle.
                client.closeConnectionAfter();
                job = context.pool()
                        .jobs()
                        .rejectNew(jobRequest(false, route.terms(), Payload.EMPTY, false), this, overload);
            }
        } catch (RefusedRequestException refusal) {
            finish();
            throw refusal;
        }
    }

    /** Acts on the head, before any of the body has come. */
    abstract void begin() throws RefusedRequestException;

    /** Submits the job if enough of the body has come. It is called for each part of the body until there is a job. */
    abstract void submitIfReady() throws RefusedRequestException;

    /** Answers the client of a settled job that has had no response yet. */
    abstract void respond(Outcome outcome);

    /** Describes one of the job's copies for the access log. */
    abstract AccessRecord.CopyEntry describe(Copy copy);

    /** Counts the request, and returns its kind. */
    int kind(RequestKinds kinds, long nowNanos) {
        return kinds.kindOf(
                route.terms().route(),
                head.method().name(),
                head.target(),
                head.headers().get(HttpHeaderNames.RANGE),
                nowNanos);
    }

    /** The timeout of the job's request. */
    long timeoutNanos() {
        return route.timeoutNanos().orElse(context.settings().timeoutNanos());
    }

    /** Returns when the job times out, if nothing more comes from its client after now. */
    long deadlineNanos(long nowNanos) {
        return Nanos.plus(nowNanos, timeoutNanos());
    }

    /** Is called for each part of the body, and for its end, once there is a job. */
    void uploadProgressed() {
        context.pool().jobs().setDeadline(job(), deadlineNanos(context.nowNanos()));
    }

    /** Gives up on a request that turns out to be unacceptable, and tells its client why. */
    void refuse(RefusedRequestException refusal) {
        client.refuse(refusal);
    }

    /** The status with which a gRPC call has ended. It is null for any other request. */
    @Nullable
    GrpcStatus grpcStatus() {
        return null;
    }

    /** Whether the job's times show the pace of a stream, and not how long a backend takes to answer. */
    boolean isStream() {
        return false;
    }

    @Override
    public final void onData(ByteBuf data) {
        body.add(data);
        bodyProgressed();
    }

    @Override
    public final void onEnd(HttpHeaders trailers) {
        if (!trailers.isEmpty()) {
            ProxyHeaders.cleanTrailers(trailers);
            context.forwardedFields().cleanTrailers(trailers);
        }
        body.end(trailers);
        bodyProgressed();
    }

    /** Gives the request up, or lets it finish behind all others in case its client has only stopped sending. */
    @Override
    public final void onInputClosed() {
        if (cancelsOnClientClose()) {
            client.reset();
            giveUp();
        } else if (job != null) {
            // After a freeze a request and its close are read together, however long the client waited between them.
            if (RequestError.isGivenUpByClose(context.nowNanos() - job.arrivalNanos()) || context.isCatchingUp()) {
                count(errorIfGivenUp());
            }
            context.pool().jobs().clientClosed(job);
        }
    }

    @Override
    public final void onRefused(RefusedRequestException refusal) {
        if (!isCounted) {
            isCounted = true;
            context.refusals().count(refusal, context.pool());
        }
    }

    /** Counts the request with this error, or as answered if that is null. Only the first call has an effect. */
    final void count(@Nullable RequestError error) {
        if (!isCounted) {
            isCounted = true;
            context.pool().requests().add(error);
        }
    }

    /** Returns how the request counts if its client leaves now. */
    @Nullable
    RequestError errorIfGivenUp() {
        return RequestError.GIVEN_UP;
    }

    /** Gives the request up. A client that has reset its stream has asked for the work to stop, which a broken connection has not. */
    @Override
    public final void onReset(StreamFailure failure) {
        giveUp();
        if (failure.resetCode() != null) {
            abandonAttempts();
        }
    }

    /** Closes the stream of every copy at a backend, whatever a cancel would reach. */
    void abandonAttempts() {}

    /** An HTTP/2 client is told by a GOAWAY which of its requests are served, and cannot take back those that crossed it. */
    @Override
    public final boolean isServedInDrain() {
        return head.version().equals("2");
    }

    /** Ends the job, if there is one, because nobody will read its response. */
    void giveUp() {
        count(errorIfGivenUp());
        clientGone = true;
        if (job == null) {
            body.release();
            finish();
        } else {
            context.pool().jobs().abort(job);
        }
    }

    @Override
    public final void reply(Job settled) {
        unlink();
        if (settled.status() != Status.COMPLETED) {
            count(RequestError.of(settled.status()));
        }
        if (awaitsResponse()) {
            respond(settled.outcome());
        }
    }

    @Override
    public void retired(Job retired) {
        body.release();
        context.log(this);
        finish();
    }

    /** Pauses the client while its body is streamed and has nowhere to go, and otherwise resumes it. */
    public final void updateUploadPause() {
        client.setPaused(job != null && !body.isComplete() && !body.hasRoom());
    }

    /** Whether the client is still there, and has not been sent the head of a response. */
    public final boolean awaitsResponse() {
        return !clientGone && status == 0;
    }

    final boolean cancelsOnClientClose() {
        return context.settings().onClientClose() == HttpSettings.OnClientClose.CANCEL;
    }

    final Job job() {
        return requireNonNull(job);
    }

    final boolean isSettled() {
        return job != null && job.isSettled();
    }

    /** Whether this request has a body, and the bodies of all requests together hold more memory than they may. */
    final boolean lacksBodyMemory() {
        return head.hasBody() && context.bodyMemory().isExceeded();
    }

    /** Makes the job's request. Only a synthetic worker process has a use for a size, so {@code sized} says whether to read one. */
    final JobRequest jobRequest(boolean repeatable, Terms terms, Payload payload, boolean sized)
            throws RefusedRequestException {
        long timeoutNanos = timeoutNanos();
        JobRequest request;
        if (requestedDraws == null) {
            request = new JobRequest(context.nextKey(), 1, timeoutNanos, repeatable, payload, terms);
        } else {
            try {
                String[] parts = requestedDraws.split(",", -1);
                DrawKey key =
                        new DrawKey(Long.parseLong(parts[0]), Integer.parseInt(parts[1]), Long.parseLong(parts[2]));
                double size = sized ? Double.parseDouble(parts[3]) : 1;
                request = new JobRequest(key, size, timeoutNanos, repeatable, payload, terms);
            } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
                throw new RefusedRequestException(
                        HttpResponseStatus.BAD_REQUEST, "write Hedgerow-Job as SEED,GENERATOR,JOB,SIZE");
            }
        }
        return request;
    }

    /** Submits the job. If it {@code isUploading}, the pool must be told when its request has ended. */
    final void submit(JobRequest request, boolean isUploading) {
        job = context.submit(request, isUploading, this);
        context.pool().jobs().setDeadline(job, deadlineNanos(job.arrivalNanos()));
    }

    /** Records the status of the response that is about to be written. */
    final void setStatus(HttpResponseStatus sent) {
        status = sent.code();
    }

    /** Answers with the dispatcher's own error for a job that did not complete. */
    final void respondWithError(Outcome outcome) {
        respondWithError(
                switch (outcome.status()) {
                    case TIMED_OUT -> HttpResponseStatus.GATEWAY_TIMEOUT;
                    case REJECTED -> HttpResponseStatus.SERVICE_UNAVAILABLE;
                    default -> HttpResponseStatus.BAD_GATEWAY;
                },
                outcome.reason());
    }

    void respondWithError(HttpResponseStatus error, String reason) {
        setStatus(error);
        LocalReply.error(client, error, reason, copiesRun());
    }

    /** The number of the job's copies that have reached a worker, which every response reports. */
    final int copiesRun() {
        // This counts down, because a job that is restarted many times does not list all the copies that have run.
        int copies = job().launchedCopies();
        for (Copy copy = job().firstCopy(); copy != null; copy = copy.sibling()) {
            copies -= copy.hasRun() ? 0 : 1;
        }
        return copies;
    }

    /** Describes the job for the access log. Call it only once the job is retired. */
    final AccessRecord accessRecord(long nowNanos, boolean hasNamedPools) {
        String pool = context.pool().name();
        Job retired = job();
        List<AccessRecord.CopyEntry> copies = new ArrayList<>(retired.launchedCopies());
        for (Copy copy = retired.firstCopy(); copy != null; copy = copy.sibling()) {
            copies.add(describe(copy));
        }
        return new AccessRecord(
                Instant.now().minusNanos(nowNanos - retired.arrivalNanos()),
                head.method().name(),
                head.path(),
                // A pool that a reload has removed is still named in the lines of its last requests.
                hasNamedPools || !pool.equals(PoolSpec.DEFAULT_NAME) ? pool : null,
                route.name(),
                status,
                grpcStatus(),
                isStream(),
                retired.status(),
                retired.isControl(),
                retired.settledNanos() - retired.arrivalNanos(),
                copies);
    }

    private void finish() {
        if (ticket != null) {
            ticket.close();
            ticket = null;
        }
    }

    /** Submits the job or restarts its timeout, and stops reading a streamed body that has nowhere to go. */
    private void bodyProgressed() {
        try {
            if (job == null) {
                submitIfReady();
            } else {
                uploadProgressed();
            }
            updateUploadPause();
        } catch (RefusedRequestException refusal) {
            refuse(refusal);
        }
    }
}
