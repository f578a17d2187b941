package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static io.netty.handler.codec.http.HttpHeaderNames.TE;

import io.netty.handler.codec.http.HttpHeaderValidationUtil;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpScheme;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Headers.PseudoHeaderName;
import io.netty.handler.codec.http2.ReadOnlyHttp2Headers;
import io.netty.util.AsciiString;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A head or trailers as HTTP/2 sends them: with names in lower case, and without the fields that it forbids. The list is only
 * ever read from end to end, so it is a plain array.
 */
final class Http2HeaderList {
    /** The most that a request adds to its fields: four pseudo-headers, {@code te} and the length. */
    private static final int MAX_ADDED_FIELDS = 6;

    private static final int MAX_CACHED_NAME_BYTES = 64;
    /** Recent names in lower case, by their hash. Threads share it without a lock, since any entry that matches will do. */
    private static final @Nullable AsciiString[] LOWER_CASE_NAMES = new AsciiString[256];

    private final AsciiString[] namesAndValues;
    private final boolean interim;
    private int length;
    private long bytes;

    private Http2HeaderList(int maxFields, boolean interim) {
        namesAndValues = new AsciiString[2 * maxFields];
        this.interim = interim;
    }

    static Http2HeaderList ofRequest(RequestHead head, HttpScheme scheme, String defaultAuthority) {
        Http2HeaderList list = new Http2HeaderList(head.headers().size() + MAX_ADDED_FIELDS, false);
        String authority = head.authority() == null || head.authority().isEmpty() ? defaultAuthority : head.authority();
        list.add(PseudoHeaderName.METHOD.value(), head.method().asciiName());
        list.add(PseudoHeaderName.SCHEME.value(), scheme.name());
        list.add(PseudoHeaderName.AUTHORITY.value(), authority);
        list.add(PseudoHeaderName.PATH.value(), head.target());
        list.addAll(head.headers());
        if (HopByHopHeaders.acceptsTrailers(head.headers())) {
            list.add(TE, HttpHeaderValues.TRAILERS);
        }
        if (head.bodyLength() >= 0) {
            list.add(CONTENT_LENGTH, Long.toString(head.bodyLength()));
        }
        return list;
    }

    static Http2HeaderList ofResponse(ResponseHead head) {
        boolean statesLength = head.contentLength() >= 0 && head.code() != 204;
        Http2HeaderList list = new Http2HeaderList(head.headers().size() + (statesLength ? 2 : 1), head.code() < 200);
        list.add(PseudoHeaderName.STATUS.value(), head.status().codeAsText());
        list.addAll(head.headers());
        if (statesLength) {
            list.add(CONTENT_LENGTH, Long.toString(head.contentLength()));
        }
        return list;
    }

    static Http2HeaderList ofInterim(HttpResponseStatus status, HttpHeaders fields) {
        return ofResponse(new ResponseHead(status, fields, ResponseHead.UNKNOWN_LENGTH));
    }

    static Http2HeaderList ofTrailers(HttpHeaders trailers) {
        Http2HeaderList list = new Http2HeaderList(trailers.size(), false);
        list.addAll(trailers);
        return list;
    }

    /** The size of the list, as a peer's limit on header lists counts it. */
    long bytes() {
        return bytes;
    }

    /** Whether it is the head of a 1xx response, which another head follows. */
    boolean isInterim() {
        return interim;
    }

    /** Returns the list as Netty takes it. Its factory for trailers is the one that adds no pseudo-header of its own. */
    Http2Headers fields() {
        return ReadOnlyHttp2Headers.trailers(
                /* validateHeaders= */ false,
                length == namesAndValues.length ? namesAndValues : Arrays.copyOf(namesAndValues, length));
    }

    /** Adds the fields that HTTP/2 allows. They were checked when they were put into {@code fields}. */
    private void addAll(HttpHeaders fields) {
        Iterator<Map.Entry<CharSequence, CharSequence>> each = fields.iteratorCharSequence();
        while (each.hasNext()) {
            Map.Entry<CharSequence, CharSequence> field = each.next();
            AsciiString name = lowerCase(AsciiString.of(field.getKey()));
            if (!HttpHeaderValidationUtil.isConnectionHeader(name, /* ignoreTeHeader= */ false)
                    && !name.equals(CONTENT_LENGTH)
                    && !name.equals(HOST)) {
                add(name, trim(field.getValue()));
            }
        }
    }

    private void add(AsciiString name, CharSequence text) {
        AsciiString value = AsciiString.of(text);
        namesAndValues[length++] = name;
        namesAndValues[length++] = value;
        bytes += name.length() + value.length() + Http2Fields.LIST_OVERHEAD_BYTES;
    }

    /** Returns the name in lower case. The same few names come with every message, so they are not converted each time. */
    private static AsciiString lowerCase(AsciiString name) {
        // The hash ignores letter case.
        int index = name.hashCode() & (LOWER_CASE_NAMES.length - 1);
        AsciiString known = LOWER_CASE_NAMES[index];
        if (known != null && known.contentEqualsIgnoreCase(name)) {
            return known;
        }
        AsciiString lower = name.toLowerCase();
        if (lower.length() <= MAX_CACHED_NAME_BYTES) {
            LOWER_CASE_NAMES[index] = lower;
        }
        return lower;
    }

    /** Removes the blanks around a value. {@link AsciiString#trim} would also remove bytes beyond ASCII. */
    private static CharSequence trim(CharSequence value) {
        boolean padded = !value.isEmpty() && (value.charAt(0) <= ' ' || value.charAt(value.length() - 1) <= ' ');
        return padded ? value.toString().trim() : value;
    }
}
