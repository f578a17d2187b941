package dev.hedgerow.lab.samples;

import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Files that users have to hand but that hold no samples, and how to get one that does. */
final class UnsupportedFormats {
    private static final Pattern LOCUST = Pattern.compile("(?i)Request Count\\W+Failure Count");
    private static final Pattern LOCUST_TOTAL = Pattern.compile("(?i)^\\W*Aggregated\\W+(\\d{1,18})\\W+(\\d{1,18})\\W");

    private record Kind(Pattern sign, String advice) {
        Kind(String sign, String advice) {
            this(Pattern.compile(sign), advice);
        }
    }

    private static final List<Kind> KINDS = List.of(
            new Kind("^\\s*Thread Stats\\s+Avg", "it is wrk's summary, not samples; run wrk2 with --latency"),
            new Kind("^Response time histogram:", "it is hey's summary, not samples; run hey with -o csv"),
            new Kind("^Latencies\\s+\\[", "it is vegeta's report, not samples; use vegeta encode --to csv"),
            new Kind("http_req_duration\\.{3}", "it is k6's summary, not samples; run k6 with --out csv=FILE"),
            new Kind(
                    "(?i)^\\W*Label\\W+Samples\\W+Average",
                    "it is JMeter's summary, not samples; run JMeter with -l FILE"),
            new Kind(
                    "^<testResults", "it is JMeter's XML; run JMeter with -Jjmeter.save.saveservice.output_format=csv"),
            new Kind(
                    "Connect from \\S+ to \\S+ \\(|\\] \\S+ \\S+/\\S+ -?\\d+/-?\\d+/\\+?\\d+ ",
                    "it is an HAProxy log without response times; set 'mode http' and 'option httplog' in the frontend"),
            new Kind(
                    "^[\\[{]\\s*$|^\\[\\s*[{\\d].*]$",
                    "it is one JSON document; write an object a line, as jq -c '.[]' does"));

    private UnsupportedFormats() {}

    /** Empty unless the text is one of those. */
    static Optional<String> explain(PreviewedText input) {
        if (input.topHas(LOCUST)) {
            return Optional.of(
                    "it is Locust's summary, not samples" + locustFailures(input)
                            + "; log each request's response_time from a request event listener, or use the server's access log");
        }
        return KINDS.stream()
                .filter(kind -> input.topHas(kind.sign))
                .map(Kind::advice)
                .findFirst();
    }

    private static String locustFailures(PreviewedText input) {
        return input.topLines().stream()
                .map(LOCUST_TOTAL::matcher)
                .filter(Matcher::find)
                .map(total -> Math.round(100 * Double.parseDouble(total.group(2)) / Double.parseDouble(total.group(1))))
                .filter(percent -> percent > 0)
                .map(percent -> ", and " + percent + "% of its requests failed")
                .findFirst()
                .orElse("");
    }
}
