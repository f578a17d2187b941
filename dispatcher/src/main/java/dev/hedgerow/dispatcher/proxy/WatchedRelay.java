package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.http.HttpStream;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamRelay;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;

/** Relays a backend's response, and tells its exchange whether the client has got the whole of it. */
final class WatchedRelay extends StreamRelay {
    private final ProxyExchange exchange;
    /** The bytes that are still to come. It is negative if the response states no length. */
    private long missingBytes;

    WatchedRelay(HttpStream backend, HttpStream client, ResponseHead head, ProxyExchange exchange) {
        super(backend, client);
        this.exchange = exchange;
        missingBytes = head.contentLength();
    }

    /** Takes a response as whole at its stated length, since its client may then leave before the backend ends the stream. */
    @Override
    public void onData(ByteBuf data) {
        missingBytes -= data.readableBytes();
        if (missingBytes == 0) {
            exchange.responseEnded(null);
        }
        super.onData(data);
    }

    @Override
    public void onEnd(HttpHeaders trailers) {
        exchange.responseEnded(null);
        super.onEnd(trailers);
    }

    @Override
    public void onReset(StreamFailure failure) {
        exchange.responseEnded(RequestError.BROKEN_OFF);
        super.onReset(failure);
    }
}
