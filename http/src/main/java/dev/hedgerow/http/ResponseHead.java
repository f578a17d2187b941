package dev.hedgerow.http;

import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;

/**
 * A response without its body.
 *
 * @param contentLength the length that the response states, or {@link #UNKNOWN_LENGTH}. A response to HEAD and a 304 may
 *     state one although no body follows
 * @param version the version of HTTP in which it was received, as a {@code Via} field names it
 * @param endsStream whether the head was received in an HTTP/2 frame that also ended the response, as gRPC's trailers-only
 *     response does. The end follows at once, with no trailers. It has no effect on a head that is written
 */
public record ResponseHead(
        HttpResponseStatus status, HttpHeaders headers, long contentLength, String version, boolean endsStream) {
    public static final long UNKNOWN_LENGTH = RequestHead.UNKNOWN_LENGTH;

    /** Makes a head that does not say whether anything follows it. */
    public ResponseHead(HttpResponseStatus status, HttpHeaders headers, long contentLength, String version) {
        this(status, headers, contentLength, version, false);
    }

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
        return hasThreeDigitStatus() && !Http1Syntax.hasCodingOtherThanChunked(headers);
    }

    /** Says why a response that is not {@linkplain #isRelayable relayable} is refused. */
    public StreamFailure refusal() {
        return StreamFailure.malformed(
                hasThreeDigitStatus()
                        ? "its response has a transfer coding other than chunked"
                        : "its response's status is not from 100 to 999");
    }

    /** Whether the body is a stream of server-sent events. */
    public boolean isEventStream() {
        String type = headers.get(HttpHeaderNames.CONTENT_TYPE, "").split(";", 2)[0];
        return type.strip().equalsIgnoreCase("text/event-stream");
    }

    private boolean hasThreeDigitStatus() {
        return code() >= 100 && code() <= 999;
    }
}
