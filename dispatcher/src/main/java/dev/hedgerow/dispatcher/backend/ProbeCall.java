package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.ConnectListener;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ResponseListener;
import dev.hedgerow.http.StreamFailure;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One check of a {@link HealthProbe}, on a connection of its own. It closes that, and then reports at most one result. */
final class ProbeCall implements ConnectListener, ResponseListener {
    /**
     * How long after the call's start its response may take to end, if the head has come. Waiting for the end spares
     * the backend's log a broken pipe. It is just short of the scheduler's limit, so that an endless body is still
     * judged by its status.
     */
    static final long BODY_DEADLINE_NANOS = 1800 * Nanos.PER_MILLI;

    /** Hears how a call has ended. */
    interface Listener {
        void passed(ProbeCall call, long tookNanos);

        /** The backend was reached, but did not answer as it should. */
        void failed(ProbeCall call, String reason);

        void connectFailed(ProbeCall call, String reason);

        /** The check could not be made, because this process has reached the named limit. */
        void notSent(ProbeCall call, String limit);
    }

    private final BackendTransport transport;
    private final ProbeKind kind;
    private final @Nullable String path;
    private final @Nullable String host;
    private final Listener listener;
    private final long startNanos;
    /** Set if the path is that of gRPC's health service, whose answer is not in the HTTP status. */
    private final @Nullable GrpcHealthCheck grpc;

    private @Nullable ClientStream stream;
    /** The status of the response, or 0 until its head has come. */
    private int status;

    private boolean closed;

    /**
     * Makes a call that is yet to be started.
     *
     * @param path the path that must answer with a 2xx or a 3xx. Without one an HTTP/1.1 backend is sent
     *     {@code OPTIONS *}, and any reaction to it passes
     * @param host the Host of the request, or null for the URL's
     */
    ProbeCall(
            BackendTransport transport,
            ProbeKind kind,
            @Nullable String path,
            @Nullable String host,
            Listener listener) {
        this.transport = transport;
        this.kind = kind;
        this.path = path;
        this.host = host;
        this.listener = listener;
        String service = transport.grpcHealthService();
        grpc = service == null ? null : new GrpcHealthCheck(service);
        startNanos = transport.loop().nowNanos();
    }

    void start() {
        transport.client().openOnNewConnection(this);
    }

    @Nullable
    String host() {
        return host;
    }

    boolean isClosed() {
        return closed;
    }

    /** Closes the connection, and reports nothing more. Returns whether the call was still open. */
    boolean close() {
        boolean wasOpen = !closed;
        closed = true;
        if (stream != null) {
            stream.reset();
        }
        return wasOpen;
    }

    /** Reports the status, if one has come, and closes the connection either way. */
    void closeAfterStatus() {
        reportStatus();
        close();
    }

    @Override
    public void onConnected(ClientStream opened) {
        transport.probeConnected();
        if (closed) {
            opened.reset();
        } else if (kind == ProbeKind.CONNECT
                || (path == null && transport.client().isMultiplexed())) {
            // An HTTP/2 connection is made only once the server has sent its settings, which a frozen one cannot.
            opened.release();
            report(true, "");
        } else {
            stream = opened;
            HttpHeaders headers = new DefaultHttpHeaders()
                    .add("User-Agent", "hedgerow-health")
                    .add("Connection", "close");
            opened.start(transport.rewriter().rewrite(head(headers), null), this);
            if (grpc != null) {
                opened.write(grpc.requestBody());
            }
            opened.end(EmptyHttpHeaders.INSTANCE);
        }
    }

    @Override
    public void onConnectFailed(String reason) {
        if (close()) {
            listener.connectFailed(this, reason);
        }
    }

    @Override
    public void onLocalShortage(String limit) {
        if (close()) {
            listener.notSent(this, limit);
        }
    }

    @Override
    public void onHead(ResponseHead head) {
        if (grpc != null) {
            grpc.onHead(head);
        } else if (head.isRelayable()) {
            status = head.code();
            long leftNanos = startNanos + BODY_DEADLINE_NANOS - transport.loop().nowNanos();
            transport.loop().later(this::reportStatus, leftNanos);
        } else {
            onReset(head.refusal());
        }
    }

    @Override
    public void onData(ByteBuf data) {
        if (grpc != null) {
            grpc.onData(data);
        }
        data.release();
    }

    @Override
    public void onEnd(HttpHeaders trailers) {
        if (grpc == null) {
            reportStatus();
        } else {
            String fault = grpc.fault(trailers);
            report(fault == null, Objects.requireNonNullElse(fault, ""));
        }
    }

    @Override
    public void onReset(StreamFailure failure) {
        if (failure.local()) {
            onLocalShortage(failure.detail());
        } else {
            report(hasGoodStatus(), failure.detail());
        }
    }

    private RequestHead head(HttpHeaders headers) {
        if (grpc != null) {
            return GrpcHealthCheck.requestHead(host, headers);
        }
        HttpMethod method = path == null ? HttpMethod.OPTIONS : HttpMethod.GET;
        return new RequestHead(method, Objects.requireNonNullElse(path, "*"), host, headers, RequestHead.NO_BODY);
    }

    private boolean hasGoodStatus() {
        return status >= 200 && status < 400;
    }

    /** Reports the status, if one has come. */
    private void reportStatus() {
        if (status != 0) {
            report(hasGoodStatus(), "it answered " + status);
        }
    }

    private void report(boolean isGoodAnswer, String answer) {
        if (!close()) {
            return;
        }
        if (isGoodAnswer || path == null) {
            listener.passed(this, transport.loop().nowNanos() - startNanos);
        } else {
            listener.failed(
                    this,
                    "its check at " + path + (host == null ? "" : " for the host " + host) + " failed: " + answer);
        }
    }
}
