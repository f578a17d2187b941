package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;

/** Receives what the peer of an {@link HttpStream} sends. Nothing follows {@link #onReset}. */
public interface StreamListener {
    /** Receives a part of the peer's body that is not empty, and must release the buffer or pass it on. */
    void onData(ByteBuf data);

    /** Is called when the peer's body is complete, also if it had none. The trailers may be empty. */
    void onEnd(HttpHeaders trailers);

    /**
     * Is called once, after {@link #onEnd} and only for a {@link ServerStream}, if the client has closed its sending side
     * with a FIN or a TLS close_notify. Most such clients have left, but one may still wait for its response, so the
     * stream stays open. If the client closed before this request's turn came, the call follows {@code onEnd} at once.
     */
    default void onInputClosed() {}

    /** Is called after each batch of data, which makes it the place to flush what has been relayed. */
    default void onReadComplete() {}

    /** Is called when the stream has become {@linkplain HttpStream#isWritable writable} again. */
    default void onWritable() {}

    /** Is called just before {@link #onReset}, if a {@link ServerStream} ends because this side refuses its request. */
    default void onRefused(RefusedRequestException refusal) {}

    /** Is called when the stream breaks before it is over, through the peer, the network or a timeout. */
    void onReset(StreamFailure failure);
}
