package dev.hedgerow.lab.samples;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.core.kind.PathIds;
import java.util.Arrays;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a request asked for.
 *
 * @param method the HTTP method, or an empty string if it is unknown
 * @param path the path without its query, or a load test's label for the request
 */
record RequestTarget(String method, String path) {
    private static final int MAX_CHARS = 200;
    private static final Pattern REQUEST = Pattern.compile("(?:([A-Z]{3,10}) +)?(?:\\w+://[^/?\\s]*|(?=/))([^?\\s]*)");

    /** Finds the method and the path in a line of a log. CloudFront writes the host between them. */
    private static final Pattern REQUEST_IN_LINE = Pattern.compile(
            "\\b(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)\\s++(?:[\\w.-]++\\t)?\"?((?:/|https?://)[^\\s\"]*+)");

    private static final Set<String> HTTP_METHODS = Set.of("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS");
    private static final Pattern GRPC_METHOD = Pattern.compile("/?(?:\\w++\\.)++[A-Z]\\w*+/[A-Z]\\w*+");

    static RequestTarget of(LoggedRequest row) {
        String text = row.get(RequestField.ENDPOINT);
        if (text.isEmpty()) {
            // A log of gRPC calls may give the path as their method.
            String method = row.get(RequestField.METHOD);
            return GRPC_METHOD.matcher(method).matches() && method.length() <= MAX_CHARS
                    ? new RequestTarget("", method)
                    : new RequestTarget(method, "");
        }
        text = text.substring(0, Math.min(text.length(), MAX_CHARS));
        Matcher request = REQUEST.matcher(text);
        if (!request.lookingAt()) {
            return new RequestTarget("", text);
        }
        return new RequestTarget(
                Objects.requireNonNullElse(request.group(1), row.get(RequestField.METHOD)),
                request.group(2).isEmpty() ? "/" : request.group(2));
    }

    /** Returns the method and the path that a line of any log gives, or an empty string if it has none. */
    static String findIn(String line) {
        Matcher request = REQUEST_IN_LINE.matcher(line);
        return request.find() ? request.group(1) + " " + request.group(2) : "";
    }

    boolean hasHttpMethod() {
        return HTTP_METHODS.contains(method);
    }

    /** Whether this is a call such as {@code /shop.Cart/Add}. */
    boolean isGrpcMethod() {
        return (method.equals("POST") || !hasHttpMethod())
                && GRPC_METHOD.matcher(path).matches();
    }

    /**
     * Returns the method and the path with its ids replaced by *, so that {@code /users/7} and {@code /users/8} are one
     * endpoint. It is empty if the request names no target.
     */
    String endpoint() {
        return path.isEmpty() ? "" : withMethod(PathIds.fold(path));
    }

    /** Whether the filter matches the whole path, with or without the method before it. */
    boolean matches(Pattern filter) {
        return filter.matcher(path).matches()
                || filter.matcher(withMethod(path)).matches();
    }

    /** Compiles the user's filter, in which * stands for any text and case is ignored. */
    static Pattern compileFilter(String text) {
        return Pattern.compile(
                Arrays.stream(text.split("\\*+", -1)).map(Pattern::quote).collect(joining(".*")),
                Pattern.CASE_INSENSITIVE);
    }

    private String withMethod(String name) {
        return method.isEmpty() ? name : method + " " + name;
    }
}
