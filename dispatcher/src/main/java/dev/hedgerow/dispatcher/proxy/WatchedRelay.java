package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.dispatcher.pool.RequestError;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamListener;
import dev.hedgerow.http.StreamRelay;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;

/** Relays a backend's response, and tells its exchange whether the client has got the whole of it. */
final class WatchedRelay implements StreamListener {
    private final StreamRelay relay;
    private final ProxyExchange exchange;
    /** The bytes that are still to come. It is negative if the response states no length. */
    private long missingBytes;

    WatchedRelay(StreamRelay relay, ResponseHead head, ProxyExchange exchange) {
        this.relay = relay;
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
        relay.onData(data);
    }

    @Override
    public void onEnd(HttpHeaders trailers) {
        exchange.responseEnded(null);
        relay.onEnd(trailers);
    }

    @Override
    public void onReset(StreamFailure failure) {
        exchange.responseEnded(RequestError.BROKEN_OFF);
        relay.onReset(failure);
    }

    @Override
    public void onReadComplete() {
        relay.onReadComplete();
    }

    @Override
    public void onWritable() {
        relay.onWritable();
    }
}
