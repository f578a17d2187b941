package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.http.HttpStream;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.ServerStream;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.http.grpc.GrpcMessageScanner;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.EmptyHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import org.jspecify.annotations.Nullable;

/**
 * Writes the response of a gRPC call to its client, and sees to it that the call ends with a status. A client would take a
 * reset for INTERNAL, and so would not try again.
 */
final class GrpcResponse implements HttpStream {
    /** The call that the response belongs to. */
    interface Call {
        /** Is called once, when the client's status is known. */
        void ended(GrpcStatus status);

        /** Whether the client's deadline has passed or is about to. */
        boolean isAtDeadline();
    }

    private final ServerStream client;
    private final Call call;
    private final GrpcMessageScanner messages = new GrpcMessageScanner();

    private boolean hasHead;
    /** Set if the head alone gives the status, so that no messages or trailers follow. */
    private @Nullable GrpcStatus statusOfHead;

    private @Nullable GrpcStatus status;

    GrpcResponse(ServerStream client, Call call) {
        this.client = client;
        this.call = call;
    }

    /** Returns the status that stands for one of the dispatcher's own HTTP errors. */
    static GrpcStatus statusOfOwn(HttpResponseStatus error) {
        return switch (error.code()) {
            case 408, 504 -> GrpcStatus.DEADLINE_EXCEEDED;
            case 501 -> GrpcStatus.UNIMPLEMENTED;
            default -> GrpcStatus.ofHttpStatus(error.code());
        };
    }

    /** Writes the dispatcher's own error as a whole response, in trailers-only form. */
    static void writeError(ServerStream client, GrpcStatus error, String reason, int copiesRun) {
        HttpHeaders fields = withError(GrpcFields.responseHeaders(), error, reason);
        fields.setInt(ProxyHeaders.COPIES, copiesRun);
        client.writeHead(new ResponseHead(HttpResponseStatus.OK, fields, ResponseHead.UNKNOWN_LENGTH));
        client.end(EmptyHttpHeaders.INSTANCE);
    }

    boolean hasHead() {
        return hasHead;
    }

    /** The status with which the call has ended, or null while it is open. */
    @Nullable
    GrpcStatus status() {
        return status;
    }

    /** Writes a backend's head. A stated length is dropped, since the call could not then be ended early with a status. */
    void writeHead(ResponseHead head) {
        hasHead = true;
        statusOfHead = GrpcFields.statusOfHead(head);
        client.writeHead(new ResponseHead(head.status(), head.headers(), ResponseHead.UNKNOWN_LENGTH));
    }

    /** Ends the call with the dispatcher's own error, however much of the response has been written. */
    void fail(GrpcStatus error, String reason, int copiesRun) {
        if (!hasHead) {
            ended(error);
            writeError(client, error, reason, copiesRun);
        } else if (statusOfHead == null) {
            endWithError(error, reason);
        } else {
            ended(error);
            client.reset();
        }
    }

    /** Records that the client has given the call up. */
    void cancelled() {
        ended(call.isAtDeadline() ? GrpcStatus.DEADLINE_EXCEEDED : GrpcStatus.CANCELLED);
    }

    @Override
    public void write(ByteBuf data) {
        messages.scan(data);
        client.write(data);
    }

    @Override
    public void flush() {
        client.flush();
    }

    @Override
    public void end(HttpHeaders trailers) {
        GrpcStatus stated = statusOfHead != null ? statusOfHead : GrpcFields.status(trailers);
        if (stated == null) {
            endWithError(GrpcStatus.UNKNOWN, "the backend ended its response without a status");
        } else if (stated == GrpcStatus.OK && messages.isWithinMessage()) {
            endWithError(GrpcStatus.INTERNAL, "the backend ended its response within a message");
        } else {
            ended(stated);
            client.end(trailers);
        }
    }

    @Override
    public boolean isWritable() {
        return client.isWritable();
    }

    @Override
    public void setPaused(boolean paused) {
        client.setPaused(paused);
    }

    /** Ends a response that its backend has broken off, which a server also does when the deadline passes. */
    @Override
    public void reset() {
        fail(
                call.isAtDeadline() ? GrpcStatus.DEADLINE_EXCEEDED : GrpcStatus.UNAVAILABLE,
                "the backend broke off its response",
                0);
    }

    private void endWithError(GrpcStatus error, String reason) {
        ended(error);
        client.end(withError(new DefaultHttpHeaders(), error, reason));
    }

    private void ended(GrpcStatus last) {
        if (status == null) {
            status = last;
            call.ended(last);
        }
    }

    private static HttpHeaders withError(HttpHeaders fields, GrpcStatus error, String reason) {
        return GrpcFields.setStatus(fields, error, "hedgerow: " + reason);
    }
}
