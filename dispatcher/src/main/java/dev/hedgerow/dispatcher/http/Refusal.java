package dev.hedgerow.dispatcher.http;

import io.netty.handler.codec.http.HttpResponseStatus;

/** Why a request does not become a job. The client is told, and its connection is closed. */
final class Refusal extends Exception {
    private static final long serialVersionUID = 1;

    private final int code;

    Refusal(HttpResponseStatus status, String reason) {
        super(reason, null, false, false);
        code = status.code();
    }

    HttpResponseStatus status() {
        return HttpResponseStatus.valueOf(code);
    }
}
