package dev.hedgerow.dispatcher.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.AUTHORIZATION;
import static io.netty.handler.codec.http.HttpHeaderNames.EXPECT;

import dev.hedgerow.http.HopByHopHeaders;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ResponseHead;
import dev.hedgerow.http.SignedFields;
import dev.hedgerow.wire.Access;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.AsciiString;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The header fields that the proxy reads, removes and adds. */
final class ProxyHeaders {
    /** Tells a backend which copy of its job a request is. */
    static final AsciiString COPY = AsciiString.cached("Hedgerow-Copy");
    /** Tells a client how many copies of its job have run. */
    static final AsciiString COPIES = AsciiString.cached("Hedgerow-Copies");
    /** Lets a load generator name the draws of its job. */
    static final AsciiString JOB = AsciiString.cached("Hedgerow-Job");

    static final AsciiString VIA = AsciiString.cached("Via");

    /** A spelling that CGI and its heirs cannot tell from {@link #COPY}. */
    private static final AsciiString COPY_WITH_UNDERSCORE = AsciiString.cached("Hedgerow_Copy");

    private static final AsciiString TOKEN = AsciiString.cached("Hedgerow-Token");
    private static final AsciiString VIA_1_1 = AsciiString.cached("1.1 hedgerow");
    private static final AsciiString VIA_2 = AsciiString.cached("2 hedgerow");
    private static final String BEARER = "Bearer ";

    private ProxyHeaders() {}

    /**
     * Refuses a request that lacks the dispatcher's token, and removes the token so that no backend sees it. An
     * Authorization field stays, unless it is what holds the token.
     */
    static void requireToken(HttpHeaders headers, Access access) throws RefusedRequestException {
        if (access.admits(take(headers, TOKEN))) {
            return;
        }
        String credentials = Objects.requireNonNullElse(take(headers, AUTHORIZATION), "");
        if (!credentials.regionMatches(true, 0, BEARER, 0, BEARER.length())
                || !access.admits(credentials.substring(BEARER.length()).strip())) {
            throw new RefusedRequestException(
                    HttpResponseStatus.UNAUTHORIZED, "send the dispatcher's token in the header " + TOKEN);
        }
    }

    /**
     * Turns a client's headers into those that backends get, apart from the {@link ForwardedFields}. Expect is removed,
     * because the proxy answers it itself, unless a signature covers it.
     */
    static void prepareRequest(RequestHead head) {
        HopByHopHeaders.stripRequest(head.headers());
        if (head.headers().contains(EXPECT) && !SignedFields.mayCover(head, EXPECT)) {
            head.headers().remove(EXPECT);
        }
        head.headers().remove(COPY_WITH_UNDERSCORE).add(VIA, via(head.version()));
    }

    /** Removes the dispatcher's own fields from a request's trailers, which some servers merge into the headers. */
    static void cleanTrailers(HttpHeaders trailers) {
        trailers.remove(COPY).remove(COPY_WITH_UNDERSCORE).remove(JOB).remove(TOKEN);
    }

    /** Turns a backend's headers into those that the client gets. */
    static void prepareResponse(ResponseHead head, int copiesRun) {
        HopByHopHeaders.strip(head.headers());
        head.headers().add(VIA, via(head.version())).setInt(COPIES, copiesRun);
    }

    /** Removes a field, and returns its first value. */
    static @Nullable String take(HttpHeaders headers, AsciiString name) {
        String value = headers.get(name);
        if (value != null) {
            headers.remove(name);
        }
        return value;
    }

    /** Returns the proxy's own Via, without building a string for the usual versions. */
    private static CharSequence via(String version) {
        return switch (version) {
            case "1.1" -> VIA_1_1;
            case "2" -> VIA_2;
            default -> version + " hedgerow";
        };
    }
}
