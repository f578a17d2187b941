package dev.hedgerow.http;

import static io.netty.handler.codec.http.HttpHeaderNames.CONNECTION;
import static io.netty.handler.codec.http.HttpHeaderNames.EXPECT;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static io.netty.handler.codec.http.HttpHeaderNames.UPGRADE;
import static io.netty.handler.codec.http.HttpResponseStatus.BAD_REQUEST;

import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.TooLongHttpHeaderException;
import io.netty.handler.codec.http.TooLongHttpLineException;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Checks a request that Netty has decoded, and turns it into a {@link RequestHead}. */
final class Http1RequestReader {
    private static final Pattern ABSOLUTE_TARGET = Pattern.compile("(?i)https?://([^/?#@]+)([/?].*)?", Pattern.DOTALL);

    private Http1RequestReader() {}

    /** Returns the request's head, which takes over the message's headers. */
    static RequestHead read(HttpRequest message) throws RefusedRequestException {
        requireWellFormed(message);
        String authority = takeHost(message);
        String target = message.uri();
        if (!target.startsWith("/") && !(target.equals("*") && message.method().equals(HttpMethod.OPTIONS))) {
            // A whole URL as the target overrides the Host field (RFC 9112, 3.2.2).
            Matcher url = ABSOLUTE_TARGET.matcher(target);
            if (!url.matches()) {
                throw new RefusedRequestException(BAD_REQUEST, "the request's target is neither a path nor a URL");
            }
            String rest = Objects.requireNonNullElse(url.group(2), "");
            authority = url.group(1);
            target = rest.startsWith("/") ? rest : "/" + rest;
        }
        long bodyLength = HttpUtil.isTransferEncodingChunked(message)
                ? RequestHead.UNKNOWN_LENGTH
                : HttpUtil.getContentLength(message, RequestHead.NO_BODY);
        boolean webSocket = (bodyLength == RequestHead.NO_BODY || bodyLength == 0) && asksForWebSocket(message);
        if (Http1Syntax.isHttp10(message)) {
            // An HTTP/1.0 client cannot read an interim response, whatever it asks for (RFC 9110, 10.1.1).
            message.headers().remove(EXPECT);
        }
        return new RequestHead(
                message.method(),
                target,
                authority,
                message.headers(),
                bodyLength,
                webSocket,
                Http1Syntax.version(message));
    }

    private static boolean asksForWebSocket(HttpRequest message) {
        return message.headers().contains(UPGRADE, HttpHeaderValues.WEBSOCKET, true)
                && message.headers().containsValue(CONNECTION, HttpHeaderValues.UPGRADE, true)
                && !Http1Syntax.isHttp10(message);
    }

    private static void requireWellFormed(HttpRequest message) throws RefusedRequestException {
        Throwable fault = message.decoderResult().cause();
        if (fault instanceof TooLongHttpLineException) {
            throw new RefusedRequestException(
                    HttpResponseStatus.REQUEST_URI_TOO_LONG,
                    "the request line is over " + Http1Syntax.MAX_LINE_BYTES + " bytes");
        } else if (fault instanceof TooLongHttpHeaderException) {
            throw RefusedRequestException.headersTooLarge();
        } else if (fault != null || Http1Syntax.hasSpaceOrControl(message.uri())) {
            throw new RefusedRequestException(BAD_REQUEST, "the request is malformed, or its length is ambiguous");
        } else if (message.protocolVersion().majorVersion() != 1) {
            throw new RefusedRequestException(
                    HttpResponseStatus.HTTP_VERSION_NOT_SUPPORTED, "this port speaks HTTP/1.1 and HTTP/2");
        } else if (Http1Syntax.hasCodingOtherThanChunked(message.headers())) {
            throw new RefusedRequestException(BAD_REQUEST, "the only transfer coding is chunked");
        } else if (message.method().equals(HttpMethod.CONNECT)) {
            throw RefusedRequestException.noConnect();
        }
    }

    /** Removes the Host field and returns its value. Only HTTP/1.0 may have none, and no request may have two. */
    private static @Nullable String takeHost(HttpRequest message) throws RefusedRequestException {
        HttpHeaders headers = message.headers();
        int fieldsBefore = headers.size();
        String host = headers.get(HOST);
        int hostFields = fieldsBefore - headers.remove(HOST).size();
        if (hostFields > 1 || (hostFields == 0 && !Http1Syntax.isHttp10(message))) {
            throw new RefusedRequestException(BAD_REQUEST, "a request needs one Host header");
        }
        return host;
    }
}
