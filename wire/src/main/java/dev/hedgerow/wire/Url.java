package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.core.annotation.Internal;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An http, https, h2c or h2 URL. Unlike {@link java.net.URI} it takes host names with underscores, as containers have.
 *
 * @param http2 whether the server is spoken to in HTTP/2, as {@code h2c://} and {@code h2://} ask
 * @param path starts with a slash, and holds the query but not the fragment
 * @param label the fragment, which is never sent. It tells apart two backends that have one URL, and is usually empty
 */
@Internal
public record Url(boolean tls, boolean http2, Address address, String path, String label) {
    private static final Pattern FORM =
            Pattern.compile("(?is)(https?|h2c?)://(\\[[0-9a-z:.%]+]|[\\w.-]+)(?::(\\d{1,5}))?([/?][^#]*)?(?:#(.*))?");

    /**
     * Finds what may be an API key, which some providers want in the URL: a query, or a long segment of the path that has
     * a digit or a capital letter.
     */
    private static final Pattern POSSIBLE_KEY =
            Pattern.compile("(?s)(?<=\\?).+|(?<=^|[^/]/|^/)(?=[^/?:.]*[0-9A-Z])[^/?:.]{16,}+(?=[/?]|$)");

    private static final int DIGEST_BYTES = 4;

    public Url(boolean tls, boolean http2, Address address, String path) {
        this(tls, http2, address, path, "");
    }

    /** Makes an http or https URL. */
    public Url(boolean tls, Address address, String path) {
        this(tls, false, address, path);
    }

    /** Parses a URL, or throws {@link IllegalArgumentException} with a message for the user. */
    public static Url parse(String text) {
        Matcher form = FORM.matcher(text.strip());
        if (!form.matches()) {
            throw new IllegalArgumentException(
                    text.contains("@")
                            ? "a URL cannot hold a user or password; those go in an Authorization header"
                            : "'" + hideKeys(text)
                                    + "' is not a URL; write http://HOST:PORT or https://HOST:PORT, or h2c:// or h2:// for HTTP/2");
        }
        String scheme = form.group(1).toLowerCase(Locale.ROOT);
        boolean tls = scheme.equals("https") || scheme.equals("h2");
        String port = Objects.requireNonNullElse(form.group(3), tls ? "443" : "80");
        Address address = Address.parse(form.group(2).toLowerCase(Locale.ROOT) + ":" + port);
        if (address.port() == 0) {
            throw new IllegalArgumentException("port 0 is only for listening; give the server's port");
        }
        String path = Objects.requireNonNullElse(form.group(4), "");
        String label = Objects.requireNonNullElse(form.group(5), "");
        return new Url(tls, scheme.startsWith("h2"), address, path.startsWith("/") ? path : "/" + path, label);
    }

    /**
     * Replaces whatever may be an API key in a URL, or in a part of one, by a tilde and a short digest. URLs that differ
     * therefore still look different.
     */
    public static String hideKeys(String text) {
        return POSSIBLE_KEY.matcher(text).replaceAll(key -> "~" + digest(key.group()));
    }

    /** Returns the path and the label as logs and names show them: without {@linkplain #hideKeys keys} or a last slash. */
    public String shownPath() {
        return hideKeys(path).replaceFirst("/$", "") + (label.isEmpty() ? "" : "#" + label);
    }

    /** Returns this URL with the host that a {@code Host} header names. The port stays. */
    public Url withHostOf(String authority) {
        return new Url(tls, http2, parse("http://" + authority).address.withPort(address.port()), path, label);
    }

    /** Returns the value for a {@code Host} header, which leaves out the scheme's default port. */
    public String authority() {
        return address.toString().replaceFirst(tls ? ":443$" : ":80$", "");
    }

    /** Returns the scheme, host and port, without the path. */
    public String origin() {
        return scheme() + "://" + address;
    }

    /** Returns {@code http}, {@code https}, {@code h2c} or {@code h2}. */
    public String scheme() {
        if (http2) {
            return tls ? "h2" : "h2c";
        }
        return tls ? "https" : "http";
    }

    /** Returns the origin and the {@link #shownPath}. */
    @Override
    public String toString() {
        return origin() + shownPath();
    }

    private static String digest(String text) {
        try {
            byte[] digest = MessageDigest.getInstance("SHA-256").digest(text.getBytes(UTF_8));
            return HexFormat.of().formatHex(digest, 0, DIGEST_BYTES);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JVM has SHA-256", e);
        }
    }
}
