package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.TE;
import static io.netty.handler.codec.http.HttpHeaderNames.TRANSFER_ENCODING;
import static io.netty.handler.codec.http.HttpHeaderNames.UPGRADE;

import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;

/** The header fields that concern only one connection, and that a proxy must not forward (RFC 9110, 7.6.1). */
public final class HopByHopHeaders {
    private static final AsciiString[] NAMES = {
        CONNECTION,
        AsciiString.cached("keep-alive"),
        AsciiString.cached("proxy-connection"),
        TE,
        UPGRADE,
        TRANSFER_ENCODING,
        CONTENT_LENGTH
    };

    private HopByHopHeaders() {}

    /** Strips a request's fields, but keeps {@code te: trailers}, without which a gRPC server may refuse the call. */
    public static void stripRequest(HttpHeaders headers) {
        boolean acceptsTrailers = acceptsTrailers(headers);
        strip(headers);
        if (acceptsTrailers) {
            headers.set(TE, HttpHeaderValues.TRAILERS);
        }
    }

    /** Whether a request's fields say that its client reads trailers. */
    static boolean acceptsTrailers(HttpHeaders headers) {
        return headers.contains(TE) && headers.containsValue(TE, HttpHeaderValues.TRAILERS, true);
    }

    /**
     * Removes those fields, the ones that Connection names, and Content-Length, because each stream states its own
     * framing.
     */
    public static void strip(HttpHeaders headers) {
        if (headers.contains(CONNECTION)) {
            for (String names : headers.getAll(CONNECTION)) {
                // Nearly every message says only this, which is removed below in any case.
                if (!names.equals("keep-alive")) {
                    for (String name : names.split(",", -1)) {
                        headers.remove(name.strip());
                    }
                }
            }
        }
        for (AsciiString name : NAMES) {
            headers.remove(name);
        }
    }
}
