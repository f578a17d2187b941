package dev.hedgerow.lab.samples;

import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/** Reads HAProxy's HTTP log. The latency is the timer Tr, the server's response time, unless the user picks Ta. */
final class HaproxyLogReader {
    /** Matches a line of {@code option httplog}: the timers TR/Tw/Tc/Tr/Ta, the status, and later the request line. */
    private static final Pattern LINE =
            Pattern.compile("] \\S+ \\S+/\\S+ -?\\d+/-?\\d+/-?\\d+/(?<tr>-?\\d+)/\\+?(?<ta>\\d+) "
                    + "(?<status>-?\\d+) \\S+ \\S+ \\S+ (?<end>\\S)[^\"]*(?:\"(?<request>[^\"]*))?");

    private HaproxyLogReader() {}

    static boolean recognises(PreviewedText input) {
        return input.previewContains(LINE);
    }

    static ParsedLog read(PreviewedText input, SampleFileOptions options) throws IOException {
        String timer = Objects.requireNonNullElse(options.column(), "Tr");
        if (!timer.matches("(?i)T[rat]")) {
            throw new IllegalArgumentException(
                    "it has no timer '" + timer + "'; use Tr, the server's response, or Ta, the total");
        }
        String group = timer.equalsIgnoreCase("Tr") ? "tr" : "ta";
        return RegexLogReader.readMatchingLines(
                input,
                new FileLayout("HAProxy", timer, DurationUnit.MILLI, true),
                options.withDecimalPoint(),
                LINE,
                (line, number) -> {
                    // Without a response, the status is HAProxy's own, and the request counts as failed. If the client
                    // ended the session, it gets the status 499 that nginx would log.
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
}
