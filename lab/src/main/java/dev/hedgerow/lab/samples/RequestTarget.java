package dev.hedgerow.lab.samples;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.Objects;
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
    /** Matches a segment of a path that is a number, or a long run of hexadecimal digits such as a UUID. */
    private static final Pattern PATH_ID = Pattern.compile("(?<=/)(?:\\d+|[\\p{XDigit}-]{16,})(?=[/.]|$)");

    private static final RequestTarget UNKNOWN = new RequestTarget("", "");

    static RequestTarget of(LoggedRequest row) {
        String text = row.get(RequestField.ENDPOINT);
        if (text.isEmpty()) {
            return UNKNOWN;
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

    /**
     * Returns the method and the path with its ids replaced by *, so that {@code /users/7} and {@code /users/8} are one
     * endpoint. It is empty if the request names no target.
     */
    String endpoint() {
        return path.isEmpty() ? "" : withMethod(PATH_ID.matcher(path).replaceAll("*"));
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
