package dev.hedgerow.wire;

import dev.hedgerow.core.annotation.Internal;
import java.util.List;

/** The statuses with which a gRPC call can end, in the order of their codes. */
@Internal
public enum GrpcStatus {
    OK,
    CANCELLED,
    UNKNOWN,
    INVALID_ARGUMENT,
    DEADLINE_EXCEEDED,
    NOT_FOUND,
    ALREADY_EXISTS,
    PERMISSION_DENIED,
    RESOURCE_EXHAUSTED,
    FAILED_PRECONDITION,
    ABORTED,
    OUT_OF_RANGE,
    UNIMPLEMENTED,
    INTERNAL,
    UNAVAILABLE,
    DATA_LOSS,
    UNAUTHENTICATED;

    private static final List<GrpcStatus> BY_CODE = List.of(values());

    /** Reads the value of a {@code grpc-status} field. Anything but a known code is {@link #UNKNOWN}, as it is to clients. */
    public static GrpcStatus parse(String text) {
        int code = text.isEmpty() ? BY_CODE.size() : 0;
        for (int index = 0; index < text.length() && code < BY_CODE.size(); index++) {
            char digit = text.charAt(index);
            code = digit >= '0' && digit <= '9' ? 10 * code + (digit - '0') : BY_CODE.size();
        }
        return code < BY_CODE.size() ? BY_CODE.get(code) : UNKNOWN;
    }

    /** Returns the status that a client makes of a response which has this HTTP status and no {@code grpc-status}. */
    public static GrpcStatus ofHttpStatus(int httpStatus) {
        return switch (httpStatus) {
            case 400 -> INTERNAL;
            case 401 -> UNAUTHENTICATED;
            case 403 -> PERMISSION_DENIED;
            case 404 -> UNIMPLEMENTED;
            case 429, 502, 503, 504 -> UNAVAILABLE;
            default -> UNKNOWN;
        };
    }

    /** The status's number on the wire. */
    @SuppressWarnings("EnumOrdinal") // The protocol fixes the order.
    public int code() {
        return ordinal();
    }
}
