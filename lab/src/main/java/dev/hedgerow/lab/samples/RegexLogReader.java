package dev.hedgerow.lab.samples;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;

/** Reads logs in which one regular expression finds a request: HAProxy's, Gatling's, and any that the user describes. */
final class RegexLogReader {
    /** {@code option httplog}: the timers TR/Tw/Tc/Tr/Ta, the status, and further on the request line. */
    private static final Pattern HAPROXY =
            Pattern.compile("] \\S+ \\S+/\\S+ -?\\d+/-?\\d+/-?\\d+/(?<tr>-?\\d+)/\\+?(?<ta>\\d+) "
                    + "(?<status>-?\\d+) \\S+ \\S+ \\S+ (?<end>\\S)[^\"]*(?:\"(?<request>[^\"]*))?");

    /** What precedes the name differs between versions, and the oldest have two more instants in the middle. */
    private static final Pattern GATLING = Pattern.compile(
            "\\t(?<name>[^\\t]*)\\t(?<start>\\d{13})\\t(?:\\d{13}\\t\\d{13}\\t)?(?<end>\\d{13})\\t(?<status>OK|KO)\\b");

    private static final Pattern GATLING_RUN = Pattern.compile("(^|\\t)RUN\\t(.*\\t)?\\d{13}\\t");
    private static final Pattern GATLING_REQUEST = Pattern.compile("(^|\\t)REQUEST\\t");
    private static final Pattern GROUP_NAME = Pattern.compile("\\(\\?<([A-Za-z]\\w*)>");

    private static final int MAX_PATTERN_CHARS = 2000;

    private RegexLogReader() {}

    static boolean isHaproxy(PreviewedText input) {
        return input.topHas(HAPROXY);
    }

    static boolean isGatling(PreviewedText input) {
        return input.topHas(GATLING_RUN) || (input.topHas(GATLING_REQUEST) && input.topHas(GATLING));
    }

    static ParsedLog readHaproxy(PreviewedText input, SampleFileOptions options) throws IOException {
        String timer = Objects.requireNonNullElse(options.column(), "Tr");
        if (!timer.matches("(?i)T[rat]")) {
            throw new IllegalArgumentException(
                    "it has no timer '" + timer + "'; use Tr, the server's response, or Ta, the total");
        }
        String group = timer.equalsIgnoreCase("Tr") ? "tr" : "ta";
        return read(
                input,
                new FileLayout("HAProxy", timer, DurationUnit.MILLI, true),
                options.withDecimalPoint(),
                HAPROXY,
                (line, number) -> {
                    // Without a response the status is HAProxy's own. A session that the client ended is nginx's 499.
                    String status = !line.group("tr").equals("-1")
                            ? line.group("status")
                            : line.group("end").equals("C") ? "499" : "-1";
                    String request = Objects.requireNonNullElse(line.group("request"), "");
                    return new LoggedRequest(
                            number,
                            line.group(group),
                            Map.of(RequestField.STATUS, status, RequestField.ENDPOINT, request)::get);
                });
    }

    static ParsedLog readGatling(PreviewedText input, SampleFileOptions options) throws IOException {
        if (options.column() != null) {
            throw new IllegalArgumentException(
                    "Gatling's log has one time a request; drop " + options.spell("column", options.column()));
        }
        ParsedLogBuilder requests = new ParsedLogBuilder(
                new FileLayout("Gatling", "end less start", DurationUnit.MILLI, true), options.withDecimalPoint());
        input.forEachLine((text, number) -> {
            Matcher line = GATLING.matcher(text);
            if (GATLING_REQUEST.matcher(text).find() && line.find()) {
                long millis = Long.parseLong(line.group("end")) - Long.parseLong(line.group("start"));
                requests.add(new LoggedRequest(
                        number,
                        Long.toString(millis),
                        Map.of(RequestField.STATUS, line.group("status"), RequestField.ENDPOINT, line.group("name"))
                                ::get));
            }
        });
        return requests.finish();
    }

    /** The latency is in the group named {@code latency}, or the only group that is not named as a {@link RequestField}. */
    static ParsedLog readWith(String regex, PreviewedText input, SampleFileOptions options) throws IOException {
        if (options.column() != null) {
            throw new IllegalArgumentException(
                    "the pattern says what to read; drop " + options.spell("column", options.column()));
        }
        Pattern pattern = compile(regex);
        Map<String, String> groups = new HashMap<>();
        GROUP_NAME
                .matcher(pattern.pattern())
                .results()
                .forEach(name -> groups.put(RequestField.key(name.group(1)), name.group(1)));
        String latency = groups.get("latency");
        if (latency == null && pattern.matcher("").groupCount() != 1) {
            throw new IllegalArgumentException("the pattern needs one group around the latency, as in 'took (\\S+)'; "
                    + "among several, write it as (?<latency>...)");
        }
        BiFunction<Matcher, Long, LoggedRequest> rows = (line, number) -> new LoggedRequest(
                number,
                Objects.requireNonNullElse(latency == null ? line.group(1) : line.group(latency), "")
                        .strip(),
                field -> {
                    String group = field.find(groups);
                    return group == null ? null : line.group(group);
                });
        List<LoggedRequest> top = input.topLines().stream()
                .map(pattern::matcher)
                .filter(Matcher::find)
                .map(line -> rows.apply(line, 0L))
                .toList();
        return read(
                input,
                new FileLayout("a log", "the pattern's group", null, RequestField.hasHttpStatuses(top)),
                options,
                pattern,
                rows);
    }

    private static Pattern compile(String regex) {
        // Compiling takes time with the square of the length.
        if (regex.length() > MAX_PATTERN_CHARS) {
            throw new IllegalArgumentException("the pattern is over " + MAX_PATTERN_CHARS
                    + " characters long; match only the part around the latency");
        }
        try {
            // Python and Go write a P before a group's name.
            return Pattern.compile(regex.replace("(?P<", "(?<"));
        } catch (PatternSyntaxException e) {
            throw new IllegalArgumentException("the pattern is not a regular expression: " + e.getDescription(), e);
        }
    }

    private static ParsedLog read(
            PreviewedText input,
            FileLayout layout,
            SampleFileOptions options,
            Pattern pattern,
            BiFunction<Matcher, Long, LoggedRequest> rows)
            throws IOException {
        ParsedLogBuilder requests = new ParsedLogBuilder(layout, options);
        input.forEachLine((text, number) -> {
            Matcher line = pattern.matcher(text);
            if (line.find()) {
                requests.addIfTimed(rows.apply(line, number));
            } else {
                requests.skip(number);
            }
        });
        return requests.finish();
    }
}
