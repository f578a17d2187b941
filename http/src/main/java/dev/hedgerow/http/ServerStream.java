package dev.hedgerow.http;

import io.netty.handler.codec.http.HttpHeaders;

/**
 * A request that a client has sent, as the server sees it. The stream is over when its response has
 * {@linkplain #end ended}.
 */
public interface ServerStream extends HttpStream {
    /** The connection that the request came on. */
    ServerConnection connection();

    /** The {@linkplain ServerConnection#peer client's address} as text. */
    default String peerAddress() {
        return connection().peerText();
    }

    /** Either {@code http} or {@code https}. */
    default String scheme() {
        return connection().scheme();
    }

    /** Sends {@code 100 Continue}, which tells a client that asked for it to send its body. */
    void sendContinue();

    /**
     * Sends {@code 103 Early Hints} with these fields, which must hold no {@linkplain HopByHopHeaders hop-by-hop fields}.
     * Hints are dropped if the response has begun, if the client is behind in reading, or if it speaks HTTP/1.0, which
     * has no interim responses.
     */
    void sendEarlyHints(HttpHeaders fields);

    /**
     * Writes the head of the response. Its headers must hold no {@linkplain HopByHopHeaders hop-by-hop fields}. A head that
     * is written before {@link StreamListener#onEnd} may cost the client its connection, even if the request has no body.
     * If {@link #end} follows with no trailers, and with no data or flush in between, HTTP/2 sends the whole response as one
     * frame, which is gRPC's trailers-only response.
     */
    void writeHead(ResponseHead head);

    /**
     * Exempts the stream from the idle timeout while neither side has anything to send, as a watch needs. A client that does
     * not take what has been written for it still times out.
     */
    void allowIdle();

    /** Closes an HTTP/1.1 connection after this response, to free it for another client. HTTP/2 keeps its shared one. */
    default void closeConnectionAfter() {}

    /**
     * Gives up on a request that turns out to be unacceptable. The stream's listener is reset, and {@link
     * RequestHandler#onRefused} then writes the response.
     */
    void refuse(RefusedRequestException refusal);

    /**
     * Turns the stream into a WebSocket's tunnel, after a head with status 101. This handle is then over.
     *
     * @throws IllegalStateException if the stream is already over
     */
    TunnelStream upgrade();
}
