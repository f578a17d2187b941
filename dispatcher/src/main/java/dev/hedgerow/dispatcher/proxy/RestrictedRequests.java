package dev.hedgerow.dispatcher.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_ENCODING;

import dev.hedgerow.dispatcher.transport.RequestRestriction;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.Set;
import java.util.regex.Pattern;

/** Refuses the requests whose heads break a {@link RequestRestriction}. */
public final class RestrictedRequests {
    /** The start of an escape, which some servers undo several times. */
    private static final String ESCAPE = "%(?:25){0,3}";

    /**
     * Finds a segment that some server takes for {@code ..}. Servers undo escapes, take a backslash for a slash, and
     * end a segment at a semicolon, a blank or a control character.
     */
    private static final Pattern PARENT_SEGMENT = Pattern.compile("(?i)(?:[/\\\\]|" + ESCAPE + "(?:2f|5c))"
            + "(?:\\.|" + ESCAPE + "2e){2}"
            + "(?:$|[/\\\\;#]|" + ESCAPE + "(?:[01].|2[03f]|3[bf]|5c))");

    private RestrictedRequests() {}

    public static void check(RequestHead head, Set<RequestRestriction> restrictions) throws RefusedRequestException {
        if (restrictions.contains(RequestRestriction.STAYS_BELOW_PREFIX)
                && PARENT_SEGMENT.matcher(head.path()).find()) {
            throw new RefusedRequestException(
                    HttpResponseStatus.BAD_REQUEST,
                    "the path has a .. segment, which could lead out of a backend's own");
        }
        if (restrictions.contains(RequestRestriction.NO_TRACE) && isTrace(head)) {
            throw new RefusedRequestException(
                    HttpResponseStatus.FORBIDDEN, "TRACE is not forwarded, because it would show a backend's secrets");
        }
        if (restrictions.contains(RequestRestriction.WHOLE_JSON_BODY) && head.hasBody() && isCompressed(head)) {
            throw new RefusedRequestException(
                    HttpResponseStatus.UNSUPPORTED_MEDIA_TYPE,
                    "a field of the body is replaced for a backend, so send it without a Content-Encoding");
        }
    }

    /** TRACK is the name that some servers also have for TRACE. */
    private static boolean isTrace(RequestHead head) {
        return head.method().name().equalsIgnoreCase("TRACE")
                || head.method().name().equalsIgnoreCase("TRACK");
    }

    private static boolean isCompressed(RequestHead head) {
        return head.headers().getAll(CONTENT_ENCODING).stream()
                .anyMatch(coding -> !coding.equalsIgnoreCase("identity"));
    }
}
