package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.ConnectionSpread;
import dev.hedgerow.http.HttpStream;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.http.TunnelStream;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;
import org.jspecify.annotations.Nullable;

/**
 * A client's request, as the copies that carry it to backends see it. This interface and {@link ProxiedCopy} are all
 * that the two sides of the proxy know of each other, and bytes pass between them only as streams.
 */
public interface ProxiedRequest {
    /** Registers the attempt for the job's newest copy. */
    void addAttempt(ProxiedCopy attempt);

    /** Returns the head to send for the copy with this number. It is valid until the next call. */
    RequestHead headFor(int copyNumber);

    /**
     * Sends the body from its start, on a stream that has been started. A body that is still arriving goes on flowing into that
     * stream.
     *
     * @param mayBeRefused whether the backend can turn the stream away unprocessed, so that the body is worth keeping even
     *     for a request that runs once
     */
    void sendBody(ProxiedCopy attempt, HttpStream backend, boolean mayBeRefused);

    /** Returns the body if all of it has come and is held, and otherwise null. The buffer stays the request's. */
    @Nullable
    ByteBuf wholeBody();

    /** Returns the connections that the request has used at addresses that stand for many servers. */
    ConnectionSpread spread();

    /** Stops the body from flowing into a stream that is over. */
    void stopSendingBody(HttpStream backend);

    /** Whether all of the body so far is still held, so that {@link #sendBody} may be called again. */
    boolean isBodyReplayable();

    /** Whether the request asks to switch to the WebSocket protocol, so that a 101 may answer it. */
    boolean isWebSocket();

    /** Returns what ties the request to one backend connection, or null if nothing does. */
    @Nullable
    ConnectionAffinity affinity();

    /** Whether the client has sent the whole body. */
    boolean isBodyComplete();

    /** Resumes an upload that was paused, if its backend has caught up. */
    void updateUploadPause();

    /** Frees the body at a shutdown, when the job will never retire. */
    void releaseBody();

    /** Returns the judge for one copy's response. */
    ResponseJudge newJudge(ProxiedCopy attempt);

    /** Is told of a response's head that its judge has left undecided. */
    default void headUndecided(ResponseHead head) {}

    /** Whether the response may be a stream that stays open for hours while its backend does no work for it. */
    default boolean mayStayOpen() {
        return false;
    }

    /** Whether the request has no deadline, so that it could wait for ever on a backend that has frozen. */
    default boolean isUntimed() {
        return false;
    }

    /** Whether the client is still there, and has not been sent the head of a response. */
    boolean awaitsResponse();

    /** Passes an interim response on to the client, if it is one that the client should get from this attempt. */
    void relayInterim(ProxiedCopy attempt, ResponseHead head);

    /** Sends the client the head of the response that it is to get. Returns the listener that relays the rest of it. */
    StreamListener relayResponse(ProxiedCopy attempt, ResponseHead head, ClientStream backend);

    /** Sends the client a 101, and joins its stream to the backend's from then on. */
    void relayUpgrade(ResponseHead head, TunnelStream backend);

    /** Keeps a whole failed response, which the client gets if the job's other copies end with no response at all. */
    void keepFailedResponse(ResponseHead head, byte[] body, HttpHeaders trailers);

    /** Whether such a response is kept. */
    boolean hasFailedResponse();
}
