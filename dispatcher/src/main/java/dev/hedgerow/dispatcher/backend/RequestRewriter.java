package dev.hedgerow.dispatcher.backend;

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
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Turns a request into the one that a particular backend gets. It never changes the head that it is given, because all
 * the copies of a job share that, and a secret that was put there would reach the next backend too.
 */
final class RequestRewriter {
    /** The fields that describe the client's body, and would be wrong for a changed one. */
    private static final List<String> BODY_FIELDS =
            List.of("content-md5", "digest", "content-digest", "repr-digest", "trailer");

    private final RequestRewrite rewrite;
    private final UrlPrefix prefix;
    private final List<String> urlKeys;
    private final @Nullable JsonFieldReplacer jsonFields;
    private final Set<RequestRestriction> restrictions = EnumSet.noneOf(RequestRestriction.class);
    private final boolean changesNothing;

    RequestRewriter(Url url, RequestRewrite rewrite) {
        this.rewrite = rewrite;
        prefix = new UrlPrefix(url.path());
        urlKeys = prefix.keys();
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
     * Returns the rewriter for the response to a head that {@link #rewrite} has made. The credentials are taken from that head,
     * because a file may hold another by the time of the response.
     */
    ResponseRewriter forResponseTo(RequestHead sent) {
        if (changesNothing) {
            return ResponseRewriter.NONE;
        }
        List<String> credentials = new ArrayList<>(urlKeys);
        for (BackendHeader header : rewrite.headers()) {
            if (header.isCredential()) {
                // A backend may quote a key without its scheme, such as Bearer.
                String value = sent.headers().get(header.name(), "");
                credentials.add(value.substring(value.indexOf(' ') + 1));
            }
        }
        return new ResponseRewriter(prefix, sent.authority(), hasOwnHost(), credentials);
    }
}
