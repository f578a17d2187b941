package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.COOKIE;
import static io.netty.handler.codec.http.HttpHeaderNames.TRAILER;

import io.netty.handler.codec.http.DefaultHttpHeaders;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http2.Http2Headers;
import java.util.Map;

/** Turns a header list that HTTP/2 has received into the fields that the users of streams see, which suit either version. */
final class Http2Fields {
    /** The version as a {@code Via} field names it. */
    static final String VERSION = "2";

    /** What HTTP/2 adds for each field when it measures a header list (RFC 9113, 6.5.2). */
    static final int LIST_OVERHEAD_BYTES = 32;
    /** What HTTP/1.1 adds to a field's name and value: a colon, a space and the end of the line. */
    private static final int LINE_OVERHEAD_BYTES = 4;

    private Http2Fields() {}

    /** Whether the fields are more than HTTP/1.1 is allowed, so that one limit holds for both versions. */
    static boolean isOversized(Http2Headers list) {
        long bytes = 0;
        for (Map.Entry<CharSequence, CharSequence> field : list) {
            if (!isPseudo(field.getKey())) {
                bytes += field.getKey().length() + field.getValue().length() + LINE_OVERHEAD_BYTES;
            }
        }
        return bytes > Http1Syntax.MAX_HEADER_BYTES;
    }

    /** The size of the list, as a peer's limit on header lists counts it. */
    static long listBytes(Http2Headers list) {
        long bytes = 0;
        for (Map.Entry<CharSequence, CharSequence> field : list) {
            bytes += field.getKey().length() + field.getValue().length() + LIST_OVERHEAD_BYTES;
        }
        return bytes;
    }

    /** Returns the fields without the pseudo-headers, and with the cookies joined as HTTP/1.1 needs (RFC 9113, 8.2.3). */
    static HttpHeaders read(Http2Headers list) {
        HttpHeaders fields = new DefaultHttpHeaders();
        boolean hasCookie = false;
        for (Map.Entry<CharSequence, CharSequence> field : list) {
            if (COOKIE.contentEquals(field.getKey())) {
                hasCookie = true;
            } else if (!isPseudo(field.getKey())) {
                fields.add(field.getKey(), field.getValue());
            }
        }
        return hasCookie ? fields.add(COOKIE, String.join("; ", list.getAll(COOKIE))) : fields;
    }

    /** Returns the trailers, without those that would speak of the framing on HTTP/1.1. */
    static HttpHeaders readTrailers(Http2Headers list) {
        return read(list).remove(CONTENT_LENGTH).remove(TRAILER);
    }

    private static boolean isPseudo(CharSequence name) {
        return Http2Headers.PseudoHeaderName.hasPseudoHeaderFormat(name);
    }
}
