package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LENGTH;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;

import io.netty.handler.codec.http.HttpHeaderValidationUtil;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.util.AsciiString;
import org.jspecify.annotations.Nullable;

/**
 * Checks a request's header list, and turns it into a {@link RequestHead} that is safe to write as HTTP/1.1. Netty has
 * already checked the names and values of the fields, the length, and which pseudo-headers there are.
 */
final class Http2RequestReader {
    private Http2RequestReader() {}

    /** Returns the head. {@code endsStream} says whether its frame also ended the request. */
    static RequestHead read(Http2Headers list, boolean endsStream) throws RefusedRequestException {
        HttpMethod method = method(list);
        String target = target(list, method);
        if (Http2Fields.isOversized(list)) {
            throw RefusedRequestException.headersTooLarge();
        }
        String authority = authority(list);
        long bodyLength = list.getLong(CONTENT_LENGTH, endsStream ? RequestHead.NO_BODY : RequestHead.UNKNOWN_LENGTH);
        return new RequestHead(
                method, target, authority, Http2Fields.read(list).remove(HOST), bodyLength, false, Http2Fields.VERSION);
    }

    private static HttpMethod method(Http2Headers list) throws RefusedRequestException {
        CharSequence name = list.method();
        if (name.length() > Http1Syntax.MAX_LINE_BYTES || HttpHeaderValidationUtil.validateToken(name) >= 0) {
            throw new RefusedRequestException(BAD_REQUEST, "the request's method is malformed");
        }
        HttpMethod method = HttpMethod.valueOf(name.toString());
        if (method.equals(HttpMethod.CONNECT) || list.contains(Http2Headers.PseudoHeaderName.PROTOCOL.value())) {
            throw RefusedRequestException.noConnect();
        }
        return method;
    }

    private static String target(Http2Headers list, HttpMethod method) throws RefusedRequestException {
        String target = list.path().toString();
        if (target.length() > Http1Syntax.MAX_LINE_BYTES) {
            throw new RefusedRequestException(
                    HttpResponseStatus.REQUEST_URI_TOO_LONG,
                    "the request's path is over " + Http1Syntax.MAX_LINE_BYTES + " bytes");
        }
        boolean isPath = target.startsWith("/") || (target.equals("*") && method.equals(HttpMethod.OPTIONS));
        if (!isPath || Http1Syntax.hasSpaceOrControl(target)) {
            throw new RefusedRequestException(BAD_REQUEST, "the request's :path is not a path");
        }
        return target;
    }

    /** Returns the host that {@code :authority} or a Host field names. Where there are several, they must agree. */
    private static @Nullable String authority(Http2Headers list) throws RefusedRequestException {
        CharSequence named = list.authority();
        if (list.contains(HOST)) {
            for (CharSequence host : list.getAll(HOST)) {
                if (named == null) {
                    named = host;
                } else if (!AsciiString.contentEqualsIgnoreCase(named, host)) {
                    throw new RefusedRequestException(BAD_REQUEST, "the request's Host differs from its :authority");
                }
            }
        }
        if (named == null) {
            return null;
        }
        String authority = named.toString();
        if (authority.length() > Http1Syntax.MAX_LINE_BYTES
                || Http1Syntax.hasSpaceOrControl(authority)
                || authority.indexOf('@') >= 0) {
            throw new RefusedRequestException(BAD_REQUEST, "the request's :authority is not a host");
        }
        return authority;
    }
}
