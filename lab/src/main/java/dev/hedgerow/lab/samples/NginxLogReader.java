package dev.hedgerow.lab.samples;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads nginx's combined log with timings appended to it, which includes the log of ingress-nginx. A field after the
 * response size is known by its name, as in {@code rt=0.012}, or else by its position, counting from 1.
 */
final class NginxLogReader {
    private static final Pattern LINE = Pattern.compile("\\[\\d[^\\]\\[]{15,35}] \"([^\"]*)\" (\\d{3}) (?:\\d+|-)");
    private static final Pattern FIELD =
            Pattern.compile("(?:([A-Za-z_]++)[=:] ?)?(?:\"([^\"]*+)\"|(\\[[^]]*+]|(?:[^\\s\"]|(?<=,) | : )++))");
    private static final Pattern SECONDS = Pattern.compile("\\d{1,6}\\.\\d{3}");
    /**
     * Recognises ingress-nginx, which writes the request's length and time after the user agent, and then the
     * upstream's name.
     */
    private static final Pattern INGRESS = Pattern.compile("\\d \"[^\"]*\" \"[^\"]*\" \\d+ \\d+\\.\\d{3} \\[");

    private static final String REQUEST_TIME = "request_time";
    private static final String LOG_FORMAT = "log_format timed '$remote_addr - $remote_user [$time_local] \"$request\" "
            + "$status $body_bytes_sent \"$http_referer\" \"$http_user_agent\" rt=$request_time';";

    private NginxLogReader() {}

    static boolean recognises(PreviewedText input) {
        return input.previewContains(LINE);
    }

    static ParsedLog read(PreviewedText input, SampleFileOptions options) throws IOException {
        boolean ingress = options.column() == null && input.previewContains(INGRESS);
        String key = ingress ? "4" : latencyField(input, options);
        String name = ingress ? REQUEST_TIME : NumberParser.isNumber(key) ? "field " + key + " after the size" : key;
        ParsedLogBuilder builder = new ParsedLogBuilder(
                new FileLayout(ingress ? "ingress-nginx" : "nginx", name, DurationUnit.SECOND, true),
                options.withDecimalPoint());
        input.forEachLine((text, number) -> {
            Matcher line = LINE.matcher(text);
            if (line.find()) {
                String value = lastUpstreamTime(trailingFields(text, line.end()).getOrDefault(key, ""));
                builder.addIfTimed(new LoggedRequest(
                        number,
                        value,
                        Map.of(RequestField.ENDPOINT, line.group(1), RequestField.STATUS, line.group(2))::get));
            } else {
                builder.skip(number);
            }
        });
        return builder.finish();
    }

    /** Returns the last of a list of times. nginx logs one for each upstream that it tried, and the last answered. */
    static String lastUpstreamTime(String times) {
        int last = Math.max(times.lastIndexOf(", "), times.lastIndexOf(": "));
        return last < 0 ? times : times.substring(last + 2);
    }

    /** Returns the name or position of the timing to read: the user's choice, the request time, or the only one. */
    private static String latencyField(PreviewedText input, SampleFileOptions options) {
        Map<String, String> times = new LinkedHashMap<>();
        for (String text : input.previewLines()) {
            Matcher line = LINE.matcher(text);
            if (line.find()) {
                trailingFields(text, line.end()).forEach((key, value) -> {
                    if (SECONDS.matcher(value).matches()) {
                        times.putIfAbsent(key, value);
                    }
                });
            }
        }
        if (times.isEmpty()) {
            throw new IllegalArgumentException("it is an access log without nginx's timings; give another server's a "
                    + options.spell("pattern", "REGEX")
                    + ", or have nginx log them, with 'access_log FILE timed;' after: "
                    + LOG_FORMAT);
        }
        String wanted = options.column();
        List<String> names = wanted == null ? List.of(REQUEST_TIME, "rt") : List.of(wanted.toLowerCase(Locale.ROOT));
        return names.stream()
                .filter(times::containsKey)
                .findFirst()
                .or(() -> times.keySet().stream()
                        .filter(any -> wanted == null && times.size() == 1)
                        .findFirst())
                .orElseThrow(() -> new IllegalArgumentException((wanted == null
                                ? "its lines have several times"
                                : "it has no time '" + wanted + "'")
                        + "; pick "
                        + times.entrySet().stream()
                                .map(time ->
                                        options.spell("column", time.getKey()) + " (such as " + time.getValue() + ")")
                                .collect(joining(" or "))));
    }

    /** Splits the rest of a line into fields, each under its name or its position. */
    private static Map<String, String> trailingFields(String line, int from) {
        Map<String, String> fields = new LinkedHashMap<>();
        Matcher field = FIELD.matcher(line).region(from, line.length());
        for (int position = 1; field.find(); position++) {
            fields.put(
                    field.group(1) == null
                            ? Integer.toString(position)
                            : field.group(1).toLowerCase(Locale.ROOT),
                    Objects.requireNonNullElse(field.group(2), field.group(3)));
        }
        return fields;
    }
}
