package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import io.netty.handler.codec.http.HttpResponseStatus;

/** Says why a request is not served. The client gets the status and the reason, and an HTTP/1.1 connection is closed. */
public final class RefusedRequestException extends Exception {
    private static final long serialVersionUID = 1;

    private final int code;

    public RefusedRequestException(HttpResponseStatus status, String reason) {
        // A bad request is no fault of the code, so a stack trace would cost time and say nothing.
        super(reason, null, false, false);
        code = status.code();
    }

    /** Returns the refusal of a request that has not been served, and whose bytes there is no room for. */
    public static RefusedRequestException noMemory() {
        return new RefusedRequestException(HttpResponseStatus.SERVICE_UNAVAILABLE, "the memory for buffers is used up");
    }

    static RefusedRequestException headersTooLarge() {
        return new RefusedRequestException(
                HttpResponseStatus.REQUEST_HEADER_FIELDS_TOO_LARGE,
                "the headers are over " + Http1Syntax.MAX_HEADER_BYTES + " bytes");
    }

    static RefusedRequestException noConnect() {
        return new RefusedRequestException(
                HttpResponseStatus.NOT_IMPLEMENTED, "this is a reverse proxy, and has no CONNECT");
    }

    public HttpResponseStatus status() {
        return HttpResponseStatus.valueOf(code);
    }

    public String reason() {
        return requireNonNull(getMessage());
    }
}
