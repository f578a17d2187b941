package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.http.StreamFailure;
import dev.hedgerow.http.StreamListener;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;

/** Drops the rest of a request that the dispatcher answers itself. */
class DiscardingListener implements StreamListener {
    @Override
    public final void onData(ByteBuf data) {
        data.release();
    }

    @Override
    public void onEnd(HttpHeaders trailers) {}

    @Override
    public final void onReset(StreamFailure failure) {}
}
