package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpScheme;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.util.AsciiString;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One request on an {@link Http2ClientConnection}. A stream that its user gives up is abandoned: it stays open, and drops
 * what comes, until the connection can afford its reset or the response ends.
 */
final class Http2ClientStream extends Http2StreamHandler implements ClientStream {
    private final Http2ClientConnection connection;
    private final HttpStreamClient client;

    /** Null until the stream is started, and once its user must hear no more of it. */
    private @Nullable ResponseListener listener;

    private boolean started;
    /** Whether the head has been given to the connection, so that the server may know of the request. */
    private boolean sent;

    private boolean headRequest;
    private boolean requestEnded;
    /** Whether the response has stated a length, and no byte of its body has come. */
    private boolean lacksBody;

    private Http2Error resetCode = Http2Error.CANCEL;
    private long abandonedNanos = Nanos.NEVER;

    Http2ClientStream(Http2ClientConnection connection, HttpStreamClient client, Http2Codec codec) {
        super(codec, client.buffers());
        this.connection = connection;
        this.client = client;
    }

    @Override
    public void start(RequestHead head, ResponseListener receiver) {
        if (started || isOver()) {
            throw new IllegalStateException("a stream can be started only once, and only when it is handed over");
        }
        started = true;
        listener = receiver;
        headRequest = head.method().equals(HttpMethod.HEAD);
        HttpScheme scheme = client.url().tls() ? HttpScheme.HTTPS : HttpScheme.HTTP;
        holdHead(Http2HeaderList.ofRequest(head, scheme, client.defaultAuthority()));
    }

    /** Does nothing, because HTTP/2 lets no server tie state to a connection. */
    @Override
    public void reserveFor(ReservedConnection reservation) {}

    @Override
    public LossStreak connectionLosses() {
        return connection.losses();
    }

    @Override
    public void release() {
        reset();
    }

    @Override
    public void end(HttpHeaders trailers) {
        if (!isOver() && !requestEnded) {
            requestEnded = true;
            var unused = sendEnd(trailers);
        }
    }

    @Override
    public void reset() {
        reset(Http2Error.CANCEL);
    }

    @Override
    public void reset(Http2Error code) {
        listener = null;
        if (finish()) {
            abandon(code);
        }
    }

    @Override
    public TunnelStream upgrade() {
        throw new IllegalStateException("an HTTP/2 stream cannot become a tunnel");
    }

    // What the connection and the bound on buffers ask.

    boolean isSent() {
        return sent;
    }

    long abandonedNanos() {
        return abandonedNanos;
    }

    /** Sends the reset of an abandoned stream. */
    void sendReset() {
        sendReset(resetCode);
    }

    /** Resets the stream whatever the budget says, because nothing else would free its frames. */
    @Override
    public boolean shed() {
        fail(StreamFailure.BUFFERS_EXHAUSTED);
        sendReset();
        return true;
    }

    // What the shared part asks and reports.

    @Override
    @Nullable
    StreamListener listener() {
        return listener;
    }

    @Override
    boolean prepareHead(Http2HeaderList list) {
        if (!fitsPeer(list)) {
            // This is how the server would answer, if the list did not cost it the whole connection.
            endLater(receiver -> {
                receiver.onHead(new ResponseHead(
                        HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE,
                        new DefaultHttpHeaders(),
                        0,
                        Http2Fields.VERSION,
                        true));
                if (listener != null) {
                    listener = null;
                    receiver.onEnd(EmptyHttpHeaders.INSTANCE);
                }
            });
        } else if (connection.open(this)) {
            sent = true;
        } else {
            breakLater(StreamFailure.unprocessed("its connection ended before the request was sent"));
        }
        return sent;
    }

    @Override
    boolean takesSmallFrame(int bytes) {
        return connection.takesSmallFrame(bytes);
    }

    @Override
    boolean receiveHead(Http2Headers list, boolean endsStream) {
        client.noteActivity();
        int code = statusCode(list.status());
        if (code < 100 || code == 101 || (code < 200 && endsStream)) {
            breakNow(Http2Error.PROTOCOL_ERROR, StreamFailure.malformed("its response has no valid status"));
        } else if (Http2Fields.isOversized(list)) {
            breakNow(Http2Error.PROTOCOL_ERROR, oversized());
        } else {
            long length = list.getLong(CONTENT_LENGTH, ResponseHead.UNKNOWN_LENGTH);
            lacksBody = length > 0 && !headRequest && code != 204 && code != 304;
            ResponseHead head = new ResponseHead(
                    HttpResponseStatus.valueOf(code), Http2Fields.read(list), length, Http2Fields.VERSION, endsStream);
            if (code < 200) {
                requireNonNull(listener).onInterim(head);
            } else if (lacksBody && endsStream) {
                receiveEnd(EmptyHttpHeaders.INSTANCE);
            } else {
                requireNonNull(listener).onHead(head);
            }
        }
        return code >= 200;
    }

    @Override
    void receiveData(StreamListener receiver, ByteBuf data) {
        client.noteActivity();
        connection.dataReceived();
        lacksBody = false;
        receiver.onData(data);
    }

    /** Ends the stream. Netty checks every stated length but that of an empty body, which may be right for a HEAD. */
    @Override
    void receiveEnd(HttpHeaders trailers) {
        if (lacksBody) {
            breakNow(Http2Error.PROTOCOL_ERROR, StreamFailure.malformed("its body does not have its stated length"));
            return;
        }
        ResponseListener receiver = requireNonNull(listener);
        connection.responseEnded();
        reset();
        receiver.onEnd(trailers);
    }

    @Override
    void receiveReset(long code) {
        connection.resetReceived();
        fail(StreamFailure.reset(code));
    }

    @Override
    void fail(StreamFailure failure) {
        ResponseListener receiver = listener;
        listener = null;
        finish();
        if (receiver != null && !client.isClosed()) {
            receiver.onReset(failure);
        }
    }

    @Override
    void closed() {
        connection.forget(this);
        fail(StreamFailure.CLOSED);
    }

    @Override
    void breakLater(StreamFailure failure) {
        endLater(receiver -> fail(failure));
    }

    @Override
    void breakNow(Http2Error code, StreamFailure failure) {
        if (finish()) {
            abandon(code);
        }
        fail(failure);
    }

    /** Gives the stream up, and tells its listener in a later task, unless its user has reset it by then. */
    private void endLater(Consumer<ResponseListener> report) {
        finish();
        client.loop().executeUnlessClosed(() -> {
            if (listener != null) {
                report.accept(listener);
            }
        });
        abandon(Http2Error.CANCEL);
    }

    /** Leaves the stream to its connection. One whose request and response are both whole closes without a reset. */
    private void abandon(Http2Error code) {
        if (!isOpen()) {
            connection.forget(this);
        } else if (!(hasPeerEnded() && isHalfClosedLocally())) {
            resetCode = code;
            abandonedNanos = client.nowNanos();
            connection.abandon(this);
        }
    }

    /** Returns the status as a number, or 0 if it is not three digits. */
    private static int statusCode(CharSequence status) {
        AsciiString text = AsciiString.of(status);
        boolean isNumber = text.length() == 3 && isDigit(text, 0) && isDigit(text, 1) && isDigit(text, 2);
        return isNumber ? text.parseInt() : 0;
    }

    private static boolean isDigit(AsciiString text, int index) {
        return text.charAt(index) >= '0' && text.charAt(index) <= '9';
    }
}
