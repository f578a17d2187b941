package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.config.GrpcSettings;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.grpc.GrpcFields;
import dev.hedgerow.http.grpc.GrpcHealth;
import dev.hedgerow.wire.GrpcStatus;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import java.io.ByteArrayOutputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Asks a backend about its health through {@code grpc.health.v1}, and says what is wrong with the answer. */
final class GrpcHealthCheck {
    /** A reply has two bytes and a prefix. One that is longer than this is cut, and so is read as malformed. */
    private static final int MAX_REPLY_BYTES = 1024;

    private final String service;
    private final ByteArrayOutputStream reply = new ByteArrayOutputStream();
    private @Nullable GrpcStatus statusOfHead;

    GrpcHealthCheck(String service) {
        this.service = service;
    }

    /** Returns the head of the request, which has these fields besides gRPC's own. */
    static RequestHead requestHead(@Nullable String host, HttpHeaders headers) {
        headers.add(GrpcFields.requestHeaders());
        return new RequestHead(HttpMethod.POST, GrpcSettings.HEALTH_METHOD, host, headers, RequestHead.UNKNOWN_LENGTH);
    }

    ByteBuf requestBody() {
        return Unpooled.wrappedBuffer(GrpcHealth.request(service));
    }

    void onHead(ResponseHead head) {
        statusOfHead = GrpcFields.statusOfHead(head);
    }

    /** Copies a part of the reply, without consuming it. */
    void onData(ByteBuf data) {
        int length = Math.min(data.readableBytes(), MAX_REPLY_BYTES - reply.size());
        reply.writeBytes(ByteBufUtil.getBytes(data, data.readerIndex(), length));
    }

    /** Returns why the response that has ended with these trailers fails the check, or null if it passes. */
    @Nullable
    String fault(HttpHeaders trailers) {
        GrpcStatus status = statusOfHead != null ? statusOfHead : GrpcFields.status(trailers);
        if (status == GrpcStatus.OK) {
            GrpcHealth.Reply health = GrpcHealth.read(reply.toByteArray());
            return switch (health) {
                case SERVING -> null;
                case MALFORMED -> "its reply is malformed";
                default -> "it answered " + health;
            };
        }
        String answer = "it answered " + Objects.requireNonNullElse(status, GrpcStatus.UNKNOWN);
        if (status == GrpcStatus.UNIMPLEMENTED) {
            return answer + "; add the health service to the server, or remove http.health";
        }
        return status == GrpcStatus.NOT_FOUND ? answer + ", so it knows no service '" + service + "'" : answer;
    }
}
