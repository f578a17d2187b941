package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;

/**
 * A request that is sent only to earn {@link OverheadCredit}, and whose response is ignored. It is {@code OPTIONS *}, which
 * Tomcat answers without the application. No other frame earns credit, and padding does not make a DATA frame count as larger.
 */
final class FillerRequest implements ResponseListener {
    private FillerRequest() {}

    static void send(ClientStream stream) {
        RequestHead head =
                new RequestHead(HttpMethod.OPTIONS, "*", null, new DefaultHttpHeaders(), RequestHead.NO_BODY);
        stream.start(head, new FillerRequest());
        stream.end(EmptyHttpHeaders.INSTANCE);
    }

    @Override
    public void onHead(ResponseHead head) {}

    @Override
    public void onData(ByteBuf data) {
        data.release();
    }

    @Override
    public void onEnd(HttpHeaders trailers) {}

    @Override
    public void onReset(StreamFailure failure) {}
}
