package dev.hedgerow.lab.samples;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a row may say about its request beside the latency, and the names that tools give it, the likeliest first. */
enum RequestField {
    /** An HTTP status, or a word. */
    STATUS("status", "statuscode", "responsecode", "httpstatus", "httpcode", "code"),
    OUTCOME("outcome", "result"),
    SUCCESS("success", "expectedresponse", "ok"),
    ERROR("error", "failed"),
    METHOD("method", "requestmethod", "httpmethod"),
    ENDPOINT("endpoint", "label", "path", "uri", "requesturi", "url", "requesturl", "request", "route"),
    /** Which of several measurements the row holds. */
    METRIC("metric", "metricname");

    private static final Pattern HTTP_STATUS = Pattern.compile("[1-5]\\d\\d");

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    private final List<String> keys;

    RequestField(String... keys) {
        this.keys = List.of(keys);
    }

    /** The same for {@code status-code}, {@code Status Code} and {@code statusCode}. */
    static String key(String name) {
        return name.toLowerCase(Locale.ROOT).replace("_", "").replace("-", "").replace(" ", "");
    }

    /** What {@code byKey} has under the first of this field's names that it knows. */
    <T> @Nullable T find(Map<String, T> byKey) {
        for (String key : keys) {
            T found = byKey.get(key);
            if (found != null) {
                return found;
            }
        }
        return null;
    }

    /** Elsewhere a status of 0 may mean success, and 500 nothing in particular. */
    static boolean hasHttpStatuses(List<LoggedRequest> rows) {
        List<String> codes = rows.stream()
                .map(row -> row.word(STATUS))
                .filter(status -> status.matches("\\d*[1-9]\\d*"))
                .toList();
        return !codes.isEmpty() && codes.stream().allMatch(HTTP_STATUS.asMatchPredicate());
    }
}
