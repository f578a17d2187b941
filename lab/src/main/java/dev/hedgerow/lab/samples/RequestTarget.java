package dev.hedgerow.lab.samples;

import static java.util.stream.Collectors.joining;

import java.util.Arrays;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What a request asked for: a method, if known, and a path without its query, or a load test's label. */
record RequestTarget(String method, String path) {
    private static final int MAX_CHARS = 200;
    private static final Pattern REQUEST = Pattern.compile("(?:([A-Z]{3,10}) +)?(?:\\w+://[^/?\\s]*|(?=/))([^?\\s]*)");
    /** A part of a path that is a number, or a long run of hexadecimal digits such as a UUID. */
    private static final Pattern ID = Pattern.compile("(?<=/)(?:\\d+|[\\p{XDigit}-]{16,})(?=[/.]|$)");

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

    /** The same for {@code /users/7} and {@code /users/8}. Empty if the row names no target. */
    String endpoint() {
        return path.isEmpty() ? "" : withMethod(ID.matcher(path).replaceAll("*"));
    }

    /** The filter must fit the whole path, with or without the method before it. */
    boolean passes(Pattern filter) {
        return filter.matcher(path).matches()
                || filter.matcher(withMethod(path)).matches();
    }

    static Pattern filter(String text) {
        return Pattern.compile(
                Arrays.stream(text.split("\\*+", -1)).map(Pattern::quote).collect(joining(".*")),
                Pattern.CASE_INSENSITIVE);
    }

    private String withMethod(String name) {
        return method.isEmpty() ? name : method + " " + name;
    }
}
