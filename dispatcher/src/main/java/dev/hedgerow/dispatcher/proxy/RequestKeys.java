package dev.hedgerow.dispatcher.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.COOKIE;
import static io.netty.handler.codec.http.HttpHeaderNames.HOST;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.hedgerow.config.KeySource;
import dev.hedgerow.core.JobKey;
import dev.hedgerow.http.RequestHead;
import io.netty.handler.codec.http.QueryStringDecoder;
import io.netty.handler.codec.http.cookie.Cookie;
import io.netty.handler.codec.http.cookie.ServerCookieDecoder;
import org.jspecify.annotations.Nullable;

/**
 * Takes a request's key from where its route says. Every text here has one character for each byte, as a head has when it
 * is read. So the same bytes are the same key in a query, a field, a cookie and the Java client.
 */
final class RequestKeys {
    private RequestKeys() {}

    /** Returns the key, or null if the request has none or an empty one. Of several values the first counts. */
    static @Nullable JobKey of(RequestHead request, KeySource source) {
        String name = source.name();
        String text = switch (source.part()) {
            case PATH -> unescape(request.path().replace("+", "%2B"));
            case QUERY -> parameter(request, name);
            case HEADER ->
                HOST.contentEqualsIgnoreCase(name)
                        ? Router.hostOf(request)
                        : request.headers().get(name);
            case COOKIE -> cookie(request, name);
        };
        return text == null || text.isEmpty() ? null : JobKey.of(text.getBytes(ISO_8859_1));
    }

    /** Undoes escapes only in the one value, so that a bad escape in another parameter costs the request no key. */
    private static @Nullable String parameter(RequestHead request, String name) {
        String target = request.target();
        int start = target.indexOf('?') + 1;
        while (start > 0) {
            int end = target.indexOf('&', start);
            String[] pair =
                    target.substring(start, end < 0 ? target.length() : end).split("=", 2);
            if (pair.length == 2 && unescape(pair[0]).equals(name)) {
                return unescape(pair[1]);
            }
            start = end + 1;
        }
        return null;
    }

    private static @Nullable String cookie(RequestHead request, String name) {
        for (String line : request.headers().getAll(COOKIE)) {
            for (Cookie cookie : ServerCookieDecoder.LAX.decodeAll(line)) {
                if (cookie.name().equals(name)) {
                    return cookie.value();
                }
            }
        }
        return null;
    }

    private static String unescape(String text) {
        try {
            return QueryStringDecoder.decodeComponent(text, ISO_8859_1);
        } catch (IllegalArgumentException badEscape) {
            return text;
        }
    }
}
