package dev.hedgerow.http;

import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.LastHttpContent;
import org.jspecify.annotations.Nullable;

/** One request on an {@link Http1ServerConnection}, from its head until its response has ended or broken. */
final class Http1ServerStream implements ServerStream {
    private final Http1ServerConnection connection;
    private final Http1ResponseWriter response;

    /** Null before the handler has taken the request, and once the handler must hear no more of it. */
    private @Nullable StreamListener listener;

    private boolean requestEnded;
    private boolean paused;
    private boolean idleAllowed;
    private boolean over;

    Http1ServerStream(Http1ServerConnection connection, Http1ResponseWriter response) {
        this.connection = connection;
        this.response = response;
    }

    @Override
    public ServerConnection connection() {
        return connection.accepted();
    }

    @Override
    public void sendContinue() {
        if (!over) {
            response.sendContinue();
        }
    }

    @Override
    public void sendEarlyHints(HttpHeaders fields) {
        if (isWritable()) {
            response.sendEarlyHints(fields);
        }
    }

    @Override
    public void writeHead(ResponseHead head) {
        if (over) {
            return;
        }
        if (!requestEnded) {
            // The rest of the request's body could not be told from the next request.
            response.closeAfter();
        }
        response.writeHead(head);
        if (response.endsByClosing()) {
            // Until the body is whole, however the connection or this process ends, the client must see a reset.
            connection.accepted().setResetOnClose(true);
        }
    }

    @Override
    public void write(ByteBuf data) {
        if (over) {
            data.release();
        } else {
            response.writeData(data);
        }
    }

    @Override
    public void flush() {
        if (!over) {
            response.writeHeldHead();
            connection.flush();
        }
    }

    @Override
    public void end(HttpHeaders trailers) {
        if (finish()) {
            response.end(trailers);
            response.writeHeldHead();
            connection.responseEnded(response, requestEnded);
        }
    }

    @Override
    public boolean isWritable() {
        return !over && connection.isWritable();
    }

    @Override
    public void setPaused(boolean pause) {
        if (!over && paused != pause) {
            paused = pause;
            connection.pauseChanged(pause);
        }
    }

    @Override
    public void reset() {
        if (finish()) {
            response.writeHeldHead();
            connection.responseBroken(response);
        }
    }

    @Override
    public void allowIdle() {
        idleAllowed = true;
    }

    @Override
    public void refuse(RefusedRequestException refusal) {
        if (over) {
            return;
        }
        if (listener != null) {
            listener.onRefused(refusal);
        }
        resetListener(StreamFailure.error(refusal.reason()));
        if (response.hasBegun()) {
            reset();
        } else {
            // Whatever follows a refused request cannot be trusted, so it is treated as a body that nobody will read.
            requestEnded = false;
            connection.handler().onRefused(this, refusal);
        }
    }

    @Override
    public TunnelStream upgrade() {
        if (!finish()) {
            throw new IllegalStateException("a stream that is over cannot become a tunnel");
        }
        response.writeHeldHead();
        return connection.upgrade();
    }

    // What the connection reports and asks.

    /** Hands the request to the connection's handler. */
    void begin(HttpRequest message) {
        try {
            listener = connection.handler().onRequest(this, Http1RequestReader.read(message));
        } catch (RefusedRequestException refusal) {
            refuse(refusal);
        }
    }

    /** Passes a piece of the request's body to the listener, which may refuse the request at any step. */
    void receive(HttpContent piece) {
        if (listener != null && piece.content().isReadable()) {
            listener.onData(piece.content());
        } else {
            piece.release();
        }
        if (listener != null && piece instanceof LastHttpContent last) {
            requestEnded = true;
            listener.onEnd(last.trailingHeaders());
            if (connection.hasInputEnded()) {
                inputClosed();
            }
        }
    }

    /** Tells the listener that the client has closed its sending side, unless the request's end is still to come. */
    void inputClosed() {
        if (listener != null && requestEnded) {
            listener.onInputClosed();
        }
    }

    void readComplete() {
        if (listener != null) {
            listener.onReadComplete();
        }
    }

    void becameWritable() {
        if (listener != null) {
            listener.onWritable();
        }
    }

    /** Ends the stream because its connection has closed or is about to be reset. */
    void fail(StreamFailure failure) {
        over = true;
        response.discardHeldHead();
        resetListener(failure);
    }

    @Override
    public void closeConnectionAfter() {
        response.closeAfter();
    }

    boolean hasRequestEnded() {
        return requestEnded;
    }

    boolean hasResponseBegun() {
        return response.hasBegun();
    }

    boolean isIdleAllowed() {
        return idleAllowed;
    }

    boolean isPaused() {
        return paused;
    }

    /** Marks the stream as over, and returns false if it already was. */
    private boolean finish() {
        boolean wasOpen = !over;
        over = true;
        listener = null;
        return wasOpen;
    }

    private void resetListener(StreamFailure failure) {
        StreamListener last = listener;
        listener = null;
        if (last != null) {
            last.onReset(failure);
        }
    }
}
