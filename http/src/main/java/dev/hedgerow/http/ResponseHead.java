package dev.hedgerow.http;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;

/**
 * A response without its body.
 *
 * @param contentLength the length that the response states, or {@link #UNKNOWN_LENGTH}. A response to HEAD and a 304 may
 *     state one although no body follows
 * @param version the version of HTTP in which it was received, as a {@code Via} field names it
 */
public record ResponseHead(HttpResponseStatus status, HttpHeaders headers, long contentLength, String version) {
    public static final long UNKNOWN_LENGTH = RequestHead.UNKNOWN_LENGTH;

    /** Makes the head of a response that starts in this process. */
    public ResponseHead(HttpResponseStatus status, HttpHeaders headers, long contentLength) {
        this(status, headers, contentLength, "");
    }

    public int code() {
        return status.code();
    }

    /** Whether the response accepts a switch to another protocol. */
    public boolean isUpgrade() {
        return code() == HttpResponseStatus.SWITCHING_PROTOCOLS.code();
    }

    /**
     * Whether a proxy can pass the response on. It cannot if the status is not three digits, or if the body has a transfer
     * coding that would be lost when it is framed anew.
     */
    public boolean isRelayable() {
        return code() >= 100 && code() <= 999 && !Http1Syntax.hasCodingOtherThanChunked(headers);
    }
}
