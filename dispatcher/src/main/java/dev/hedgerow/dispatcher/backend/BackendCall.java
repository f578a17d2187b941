package dev.hedgerow.dispatcher.backend;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.LocalCopy;
import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.dispatcher.proxy.ProxiedCopy;
import dev.hedgerow.dispatcher.proxy.ProxiedRequest;
import dev.hedgerow.dispatcher.proxy.ResponseJudge;
import dev.hedgerow.dispatcher.proxy.ResponseJudge.Verdict;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ResponseListener;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.http.TunnelStream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.jspecify.annotations.Nullable;

/**
 * One copy at a backend. Once it has a slot it sends the request, shows the response to a {@link ResponseJudge}, and
 * reports the verdict to the scheduler, which says whether this copy has won. A winner's response is relayed to the client,
 * and any other is drained or reset. The call keeps its slot until the response has ended, unless that is a stream which stays open.
 */
final class BackendCall extends LocalCopy<BackendCall> implements ResponseListener, ProxiedCopy {
    /** How much of a loser's response is read to save its connection. */
    private static final int MAX_DRAINED_BYTES = 64 << 10;
    /** How long a loser's response is read. It is one tick short of a second, because a tick enforces it. */
    private static final long DRAIN_NANOS = Nanos.PER_SECOND - BackendTransport.TICK_NANOS;
    /** How many interim responses are passed on, so that a backend cannot fill a client's buffer with them. */
    private static final int MAX_INTERIM_RESPONSES = 16;
    /** How long a response that may stay open keeps its slot. After that it is probably a watch, and not work that ends. */
    private static final long OPEN_STREAM_NANOS = Nanos.PER_SECOND;

    private final BackendTransport transport;
    private final LocalQueue<BackendCall> queue;
    private final ProxiedRequest request;
    /** The stream that carries the request. It is null before the call has one, and once that is over. */
    private @Nullable ClientStream stream;

    private ResponseRewriter responseRewriter = ResponseRewriter.NONE;
    private @Nullable ResponseHead response;
    private long headNanos;
    private long timeToVerdictNanos = Nanos.NEVER;
    /** Set from the head of the response until the verdict. */
    private @Nullable ResponseJudge judge;
    /** The body so far, while it is being judged or is a failure that the client may yet get. */
    private @Nullable HeldBody heldBody;
    /** Set while the response is relayed to the client. */
    private @Nullable StreamListener relay;

    private long drainDeadlineNanos = Nanos.NEVER;
    private int drainedBytes;
    private int interimResponses;
    /** Whether the response is still relayed although the copy has been released. */
    private boolean withoutSlot;

    BackendCall(BackendTransport transport, Copy copy) {
        super(copy);
        this.transport = transport;
        queue = transport.queue();
        request = copy.job().owner(ProxiedRequest.class);
        request.addAttempt(this);
    }

    // Sending the request.

    ProxiedRequest request() {
        return request;
    }

    /** Sends the head on the stream that a {@link CallConnector} has got for it. That then sends the body. */
    void sendHead(RequestHead head, ClientStream opened) {
        queue.sent(this);
        transport.requestSent();
        stream = opened;
        responseRewriter = transport.rewriter().forResponseTo(head);
        // A call that was preempted while it was being judged has already had a head.
        response = null;
        opened.start(head, this);
    }

    /** Ends the call if it is still waiting for a connection. */
    void finishUnsent() {
        if (isConnecting()) {
            finish();
        }
    }

    /** Ends the call because this process has met a limit, which is not held against the backend. */
    void failLocally(String reason) {
        queue.failedLocally(this, reason, transport.eventNanos());
        finish();
    }

    @Override
    public void onWritable() {
        request.updateUploadPause();
    }

    @Override
    protected boolean isRequestComplete() {
        return request.isBodyComplete();
    }

    // Receiving the response.

    /** Passes on all but 100 Continue, which the proxy sends its clients itself. */
    @Override
    public void onInterim(ResponseHead head) {
        if (head.code() != HttpResponseStatus.CONTINUE.code() && interimResponses < MAX_INTERIM_RESPONSES) {
            interimResponses++;
            responseRewriter.rewrite(head.headers());
            request.relayInterim(this, head);
        }
    }

    @Override
    public void onHead(ResponseHead head) {
        if (!head.isRelayable()) {
            onReset(head.refusal());
        } else if (head.isUpgrade() && !request.isWebSocket()) {
            transport.logFailure("gave no valid response", "it switched protocols unasked");
            fail("the backend switched protocols unasked");
        } else {
            response = head;
            responseRewriter.rewrite(head.headers());
            headNanos = transport.loop().nowNanos();
            judge = request.newJudge(this);
            // A 101 has no body or end to wait for.
            apply(head.isUpgrade() ? Verdict.WINS : judge.onHead(head));
            if (judge != null) {
                request.headUndecided(head);
            }
        }
    }

    @Override
    public void onData(ByteBuf data) {
        if (relay != null) {
            relay.onData(data);
            return;
        }
        if (heldBody == null) {
            drainedBytes += data.readableBytes();
        } else {
            heldBody.add(data);
        }
        Verdict verdict = judge == null ? null : judge.onData(data);
        data.release();
        boolean isOverLimit = heldBody == null ? drainedBytes > MAX_DRAINED_BYTES : heldBody.isOverLimit();
        if (verdict != null) {
            apply(verdict == Verdict.UNDECIDED && isOverLimit ? Verdict.WINS : verdict);
        }
        if (judge != null && judge.hasAnswerBegun()) {
            queue.progressed(this, transport.eventNanos());
        } else if (judge == null && isOverLimit && relay == null) {
            finish();
        }
    }

    @Override
    public void onReadComplete() {
        if (relay != null) {
            relay.onReadComplete();
        }
    }

    @Override
    public void onEnd(HttpHeaders trailers) {
        responseRewriter.rewrite(trailers);
        if (judge != null) {
            Verdict verdict = judge.onEnd(trailers);
            apply(verdict == Verdict.UNDECIDED ? Verdict.WINS : verdict);
        }
        StreamListener toClient = relay;
        if (heldBody != null) {
            request.keepFailedResponse(requireNonNull(response), ByteBufUtil.getBytes(heldBody.bytes()), trailers);
        }
        // The slot is freed first, because the client's next request may be waiting for the end of this response.
        finish();
        if (toClient != null) {
            toClient.onEnd(trailers);
        }
    }

    @Override
    public void onReset(StreamFailure failure) {
        StreamListener toClient = relay;
        if (toClient != null) {
            if (!failure.local()) {
                transport.logFailure("broke off a response", failure.detail());
            }
            finish();
            toClient.onReset(failure);
        } else if (drainDeadlineNanos != Nanos.NEVER) {
            finish();
        } else {
            FailedCalls.handleBreak(transport, this, failure);
        }
    }

    boolean hasResponse() {
        return response != null;
    }

    // What the client's side asks.

    @Override
    public String backendOrigin() {
        return transport.url().toString();
    }

    @Override
    public int status() {
        return response == null ? 0 : response.code();
    }

    @Override
    public long timeToVerdictNanos() {
        return timeToVerdictNanos;
    }

    @Override
    public void clientLeft() {
        if (!request.isBodyComplete() || withoutSlot) {
            finish();
        } else if (relay != null) {
            relay = null;
            drain();
            requireNonNull(stream).setPaused(false);
        }
    }

    @Override
    public void abandon() {
        finish();
    }

    // What the transport asks.

    /**
     * Resets the stream if it is not over, and drops what it holds of the body. A preempted call starts afresh after
     * this. A stream that has only given up its slot is left open.
     */
    void closeStream() {
        if (withoutSlot) {
            return;
        }
        if (stream != null) {
            stream.reset();
            request.stopSendingBody(stream);
        }
        stream = null;
        if (judge != null) {
            judge.close();
            judge = null;
        }
        dropBody();
        relay = null;
        drainDeadlineNanos = Nanos.NEVER;
        drainedBytes = 0;
    }

    /**
     * Does what has come due. A response that is still undecided when its job is settled can only lose, so it is drained. A
     * drain ends when its time is up.
     */
    void tick(long nowNanos) {
        if ((judge != null || drainDeadlineNanos != Nanos.NEVER) && copy().job().isSettled()) {
            drain();
        } else if (judge != null) {
            apply(judge.onQuiet(nowNanos - headNanos));
            onReadComplete();
        } else if (relay != null
                && request.mayStayOpen()
                && nowNanos - headNanos >= OPEN_STREAM_NANOS
                && !transport.hasLimitingSlots()) {
            withoutSlot = true;
            transport.setWithoutSlot(this, true);
            queue.finished(this, nowNanos);
        }
        if (nowNanos >= drainDeadlineNanos) {
            finish();
        }
    }

    /** Treats an open stream as broken, unless some deadline will end it. */
    void breakIfUntimed(StreamFailure failure) {
        if (stream != null && request.isUntimed()) {
            onReset(failure);
        }
    }

    /** Acts on the verdict. The client gets this response if it is the first answer, or the failure that ended the job. */
    private void apply(Verdict verdict) {
        ResponseJudge decided = requireNonNull(judge);
        if (verdict == Verdict.UNDECIDED) {
            holdBody(decided);
            return;
        }
        decided.close();
        judge = null;
        timeToVerdictNanos = transport.loop().nowNanos() - slotSinceNanos();
        ResponseHead head = requireNonNull(response);
        boolean isForClient;
        if (verdict == Verdict.WINS) {
            queue.answered(this, Payload.EMPTY, transport.eventNanos());
            isForClient = copy().fate() == Copy.Fate.WON;
        } else {
            isForClient = FailedCalls.reportResponse(transport, this, head, decided, verdict);
        }
        if (isForClient && request.awaitsResponse()) {
            startRelay(head);
            return;
        }
        if (copy().job().isSettled()) {
            dropBody();
        } else {
            holdBody(decided);
        }
        drain();
    }

    private void startRelay(ResponseHead head) {
        ClientStream source = requireNonNull(stream);
        if (head.isUpgrade()) {
            // A WebSocket is not work that ends, so it holds no slot.
            TunnelStream tunnel = source.upgrade();
            finish();
            request.relayUpgrade(head, tunnel);
            return;
        }
        ByteBuf bodySoFar = heldBody == null ? null : heldBody.bytes();
        dropBody();
        relay = request.relayResponse(this, head, source);
        if (bodySoFar != null && bodySoFar.isReadable()) {
            relay.onData(bodySoFar);
        }
    }

    private void holdBody(ResponseJudge bodyJudge) {
        if (heldBody == null) {
            heldBody = new HeldBody(transport.loop().buffers(), bodyJudge, this::shedBody);
        }
    }

    /** Frees the held body for the bound on all buffers. A response that could still win does so, and any other ends. */
    private void shedBody() {
        if (judge != null && copy().isLive()) {
            apply(Verdict.WINS);
            onReadComplete();
        } else {
            onReset(StreamFailure.BUFFERS_EXHAUSTED);
        }
    }

    private void dropBody() {
        if (heldBody != null) {
            heldBody.close();
            heldBody = null;
        }
    }

    /**
     * Reads and drops the rest of the response, within limits, so that its connection can be used again. In HTTP/2 a reset
     * costs no connection, so a response that nobody wants is read only as far as it has already come.
     */
    private void drain() {
        if (transport.client().isMultiplexed() && copy().job().isSettled()) {
            transport.loop().executeUnlessClosed(this::finish);
        }
        drainDeadlineNanos = Math.min(drainDeadlineNanos, transport.loop().nowNanos() + DRAIN_NANOS);
    }

    /** Ends the call with an error of its backend. */
    void fail(String reason) {
        queue.failed(this, reason, false, transport.eventNanos());
        finish();
    }

    /** Gives up the slot, which also closes the stream. Does nothing if the call has neither. */
    private void finish() {
        if (withoutSlot) {
            withoutSlot = false;
            closeStream();
            transport.setWithoutSlot(this, false);
        }
        queue.finished(this, transport.eventNanos());
    }
}
