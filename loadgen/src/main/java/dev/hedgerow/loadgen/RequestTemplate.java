package dev.hedgerow.loadgen;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.hedgerow.http.RequestHead;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One HTTP request of a load, which is sent many times. Whatever could break its framing is refused or escaped here. */
public final class RequestTemplate {
    private static final Pattern TOKEN = Pattern.compile("[-!#$%&'*+.^_`|~0-9A-Za-z]+");
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cntrl}&&[^\t]]");
    private static final Pattern UNSAFE_IN_PATH = Pattern.compile("[^!-~]+|[\"#<>]");
    private static final Set<String> EXPECT_A_BODY = Set.of("POST", "PUT", "PATCH");

    private final String method;
    private final String path;
    private final List<Header> headers;
    private final byte[] body;

    /** A header field that is safe to send, and that does not set the framing. */
    public record Header(String name, String value) {
        public Header {
            if (!TOKEN.matcher(name).matches()) {
                throw new IllegalArgumentException("'" + name + "' is not a header's name");
            }
            if (CONTROL.matcher(value).find()) {
                throw new IllegalArgumentException("the header " + name + " holds a line break or a control character");
            }
            if (name.equalsIgnoreCase("Content-Length") || name.equalsIgnoreCase("Transfer-Encoding")) {
                throw new IllegalArgumentException("the body's length is sent by itself; leave out " + name);
            }
        }

        /** Reads a header that is written as {@code NAME: VALUE}. */
        public static Header parse(String line) {
            int colon = line.indexOf(':');
            if (colon < 0) {
                throw new IllegalArgumentException("a header is written 'NAME: VALUE'");
            }
            return new Header(
                    line.substring(0, colon).strip(), line.substring(colon + 1).strip());
        }
    }

    /**
     * Checks the request and escapes its path. It keeps {@code body} without copying it, so that many requests can
     * share one.
     */
    public RequestTemplate(String method, String path, List<Header> headers, byte[] body) {
        if (!TOKEN.matcher(method).matches() || method.equals("CONNECT")) {
            throw new IllegalArgumentException(
                    "'" + method + "' is not a method that can be sent, as GET and POST are");
        }
        if (!path.startsWith("/")) {
            throw new IllegalArgumentException("'" + path + "' is not a path; start it with /");
        }
        this.method = method;
        this.path = UNSAFE_IN_PATH
                .matcher(path)
                .replaceAll(unsafe -> HexFormat.of()
                        .withPrefix("%")
                        .withUpperCase()
                        .formatHex(unsafe.group().getBytes(UTF_8)));
        this.headers = List.copyOf(headers);
        this.body = body;
    }

    /** Returns the request as it is sent. Its own headers replace those of the same names among {@code defaults}. */
    PreparedRequest prepare(List<Header> defaults) {
        boolean statesLength = body.length > 0 || EXPECT_A_BODY.contains(method);
        return new PreparedRequest(
                method, path, merge(defaults, headers), statesLength ? body.length : RequestHead.NO_BODY, body);
    }

    /** Returns both lists as one, without the defaults whose names are among {@code own}. */
    public static List<Header> merge(List<Header> defaults, List<Header> own) {
        return Stream.concat(
                        defaults.stream()
                                .filter(header ->
                                        own.stream().noneMatch(other -> other.name.equalsIgnoreCase(header.name))),
                        own.stream())
                .toList();
    }
}
