package dev.hedgerow.dispatcher.backend;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LOCATION;
import static io.netty.handler.codec.http.HttpHeaderNames.LOCATION;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.config.BackendHeader;
import dev.hedgerow.config.RequestRewrite;
import dev.hedgerow.dispatcher.content.JsonFieldReplacer;
import dev.hedgerow.dispatcher.proxy.ProxiedRequest;
import dev.hedgerow.dispatcher.transport.RequestRestriction;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.wire.Url;
import io.netty.buffer.ByteBuf;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.util.AsciiString;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns a request into the one that a particular backend gets. It never changes the head that it is given, because all
 * the copies of a job share that, and a secret that was put there would reach the next backend too.
 */
final class RequestRewriter {
    /** The fields that describe the client's body, and would be wrong for a changed one. */
    private static final List<String> BODY_FIELDS =
            List.of("content-md5", "digest", "content-digest", "repr-digest", "trailer");

    /** Splits a reference into its origin, if it has one, its target and its fragment. */
    private static final Pattern REFERENCE = Pattern.compile("(?is)((?:https?:)?//([^/?#]*+))?+(/[^#]*+)(#.*)?");

    private final RequestRewrite rewrite;
    private final UrlPrefix prefix;
    private final @Nullable JsonFieldReplacer jsonFields;
    private final Set<RequestRestriction> restrictions = EnumSet.noneOf(RequestRestriction.class);
    private final boolean changesNothing;

    RequestRewriter(Url url, RequestRewrite rewrite) {
        this.rewrite = rewrite;
        prefix = new UrlPrefix(url.path());
        jsonFields = rewrite.jsonFields().isEmpty() ? null : new JsonFieldReplacer(rewrite.jsonFields());
        changesNothing = prefix.isEmpty() && rewrite.equals(RequestRewrite.NONE);
        if (prefix.hasPath()) {
            restrictions.add(RequestRestriction.STAYS_BELOW_PREFIX);
        }
        if (!rewrite.headers().isEmpty() || !Url.hideKeys(url.path()).equals(url.path())) {
            restrictions.add(RequestRestriction.NO_TRACE);
        }
        if (jsonFields != null) {
            restrictions.add(RequestRestriction.WHOLE_JSON_BODY);
        }
    }

    Set<RequestRestriction> restrictions() {
        return restrictions;
    }

    /** Whether the backend gets one Host, whichever its clients name. */
    boolean hasOwnHost() {
        return rewrite.host() != null;
    }

    /** Returns the body with its fields replaced, which the caller must release, or null if the backend gets it as it is. */
    @Nullable
    ByteBuf changedBody(ProxiedRequest request) {
        if (jsonFields == null) {
            return null;
        }
        ByteBuf body = request.wholeBody();
        return body == null ? null : jsonFields.replaceIn(body);
    }

    /** Returns the head for this backend. {@code changedBody} is what {@link #changedBody} has returned. */
    RequestHead rewrite(RequestHead head, @Nullable ByteBuf changedBody) {
        if (changesNothing) {
            return head;
        }
        HttpHeaders headers = head.headers().copy();
        if (changedBody != null) {
            BODY_FIELDS.forEach(headers::remove);
        }
        for (BackendHeader header : rewrite.headers()) {
            String value = header.value();
            if (value.isEmpty()) {
                headers.remove(header.name());
            } else {
                headers.set(header.name(), new AsciiString(value.getBytes(UTF_8), false));
            }
        }
        return new RequestHead(
                head.method(),
                prefix.addTo(head.target(), head.method().equals(HttpMethod.POST) || head.webSocket()),
                hasOwnHost() ? rewrite.host() : head.authority(),
                headers,
                changedBody == null ? head.bodyLength() : changedBody.readableBytes(),
                head.webSocket(),
                head.version());
    }

    /**
     * Turns a response's references to this backend into references to the dispatcher. A client that followed them as they
     * are would get the prefix twice or go round the dispatcher, and would learn any key in the URL.
     *
     * @param sentHost the Host of the request that the backend got
     */
    void restoreLocations(HttpHeaders response, @Nullable String sentHost) {
        if (hasOwnHost() || !prefix.isEmpty()) {
            restore(response, LOCATION, sentHost);
            restore(response, CONTENT_LOCATION, sentHost);
        }
    }

    private void restore(HttpHeaders response, AsciiString field, @Nullable String sentHost) {
        String value = response.get(field);
        if (value == null) {
            return;
        }
        Matcher reference = REFERENCE.matcher(value);
        if (!reference.matches()
                || (reference.group(2) != null && !reference.group(2).equalsIgnoreCase(sentHost))) {
            return;
        }
        String target = prefix.removeFrom(reference.group(3));
        if (target != null) {
            String origin = hasOwnHost() ? "" : Objects.requireNonNullElse(reference.group(1), "");
            response.set(field, origin + target + Objects.requireNonNullElse(reference.group(4), ""));
        }
    }
}
