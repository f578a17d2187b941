package dev.hedgerow.dispatcher.backend;

import static io.netty.handler.codec.http.HttpHeaderNames.CONTENT_LOCATION;
import static io.netty.handler.codec.http.HttpHeaderNames.LOCATION;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.hedgerow.config.BackendHeader;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import java.net.URLEncoder;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Removes from the fields of a response what a {@link RequestRewriter} added to its request: path, Host and credentials. */
final class ResponseRewriter {
    /** The rewriter for a request that was sent as it came. */
    static final ResponseRewriter NONE = new ResponseRewriter(new UrlPrefix("/"), null, false, List.of());

    /** A shorter credential is not looked for, because ordinary fields would have it by chance. */
    private static final int MIN_CREDENTIAL_CHARS = 8;

    /** Splits a reference into its origin, if it has one, its target and its fragment. */
    private static final Pattern REFERENCE = Pattern.compile("(?is)((?:https?:)?//([^/?#]*+))?+(/[^#]*+)(#.*)?");

    private final UrlPrefix prefix;
    private final @Nullable String sentHost;
    private final boolean hasOwnHost;

    /** Each credential as it was sent and as a URL would quote it. The longest comes first, since it may contain another. */
    private final List<String> hiddenTexts;

    /**
     * Makes a rewriter for the response to one request.
     *
     * @param hasOwnHost whether {@code sentHost} has replaced the client's Host
     * @param credentials those that the request had, with one character for each byte
     */
    ResponseRewriter(UrlPrefix prefix, @Nullable String sentHost, boolean hasOwnHost, List<String> credentials) {
        this.prefix = prefix;
        this.sentHost = sentHost;
        this.hasOwnHost = hasOwnHost;
        hiddenTexts = credentials.stream()
                .filter(credential -> credential.length() >= MIN_CREDENTIAL_CHARS)
                .flatMap(credential -> Stream.of(credential, URLEncoder.encode(credential, ISO_8859_1)))
                .distinct()
                .sorted(Comparator.comparingInt(String::length).reversed())
                .toList();
    }

    /** Changes the headers, early hints or trailers of the response into those that a client may see. */
    void rewrite(HttpHeaders fields) {
        if (hasOwnHost || !prefix.isEmpty()) {
            pointAtDispatcher(fields, LOCATION);
            pointAtDispatcher(fields, CONTENT_LOCATION);
        }
        for (String text : hiddenTexts) {
            hide(text, fields);
        }
    }

    /**
     * Turns a reference to the backend into one to the dispatcher. A client that followed it as it is would get the prefix
     * twice, or go round the dispatcher.
     */
    private void pointAtDispatcher(HttpHeaders fields, AsciiString name) {
        String value = fields.get(name);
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
            String origin = hasOwnHost ? "" : Objects.requireNonNullElse(reference.group(1), "");
            fields.set(name, origin + target + Objects.requireNonNullElse(reference.group(4), ""));
        }
    }

    private static void hide(String text, HttpHeaders fields) {
        List<String> names = fields.entries().stream()
                .filter(field -> field.getValue().contains(text))
                .map(field -> field.getKey())
                .distinct()
                .toList();
        for (String name : names) {
            fields.set(
                    name,
                    fields.getAll(name).stream()
                            .map(value -> value.replace(text, BackendHeader.HIDDEN))
                            .toList());
        }
    }
}
