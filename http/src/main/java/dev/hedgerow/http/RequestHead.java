package dev.hedgerow.http;

import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import org.jspecify.annotations.Nullable;

/**
 * A request without its body.
 *
 * @param target the path and the query, or {@code *}
 * @param authority the host that the request is for, or null if it names none
 * @param headers the fields other than Host. The body's framing comes from {@code bodyLength}, so a head that is to be
 *     sent must have no field for that
 * @param bodyLength the body's length in bytes, {@link #NO_BODY} or {@link #UNKNOWN_LENGTH}
 * @param webSocket whether the request asks to switch to the WebSocket protocol
 * @param version the version of HTTP in which it was received, as a {@code Via} field names it
 */
public record RequestHead(
        HttpMethod method,
        String target,
        @Nullable String authority,
        HttpHeaders headers,
        long bodyLength,
        boolean webSocket,
        String version) {
    /** The request has no body, and states no length. */
    public static final long NO_BODY = -1;
    /** The body's length is not known until it ends. */
    public static final long UNKNOWN_LENGTH = -2;

    /** Makes the head of a request that starts in this process. */
    public RequestHead(
            HttpMethod method, String target, @Nullable String authority, HttpHeaders headers, long bodyLength) {
        this(method, target, authority, headers, bodyLength, false, "");
    }

    /** The target as it was sent, without the query. */
    public String path() {
        int query = target.indexOf('?');
        return query < 0 ? target : target.substring(0, query);
    }

    public boolean hasBody() {
        return bodyLength > 0 || bodyLength == UNKNOWN_LENGTH;
    }
}
