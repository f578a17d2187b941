package dev.hedgerow.lab.samples;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/** Reads Hedgerow's own access log. A sample is the time that a job's first copy took, which has no queueing in it. */
final class AccessLogReader {
    private static final Pattern SIGN = Pattern.compile("\"copies\"\\s*:\\s*\\[.*\"duration_ms\"");
    private static final FileLayout LAYOUT =
            new FileLayout("Hedgerow's access log", "the first copy's duration_ms", DurationUnit.MILLI, true);
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final int MAX_PAIRS = 100_000;

    private final ParsedLogBuilder all;
    private final ParsedLogBuilder control;
    private final SortedSamples.Builder policyLatencies = new SortedSamples.Builder();
    private final SortedSamples.Builder controlLatencies = new SortedSamples.Builder();
    private final List<RolloutTrial.Pair> pairs = new ArrayList<>();
    private long cancelledFirsts;

    private AccessLogReader(SampleFileOptions options) {
        all = new ParsedLogBuilder(LAYOUT, options);
        control = new ParsedLogBuilder(LAYOUT, options);
    }

    static boolean fits(PreviewedText input) {
        return input.topHas(SIGN);
    }

    static ParsedLog read(PreviewedText input, SampleFileOptions options) throws IOException {
        AccessLogReader log = new AccessLogReader(options.withDecimalPoint());
        input.forEachLine((line, number) -> {
            try {
                log.take(JSON.readTree(line), number);
            } catch (JsonProcessingException e) {
                log.all.skip(number);
            }
        });
        return log.finish();
    }

    private void take(JsonNode job, long line) {
        List<JsonNode> copies =
                job.path("copies").valueStream().filter(AccessLogReader::ran).toList();
        LoggedRequest row = new LoggedRequest(
                line, copies.isEmpty() ? "" : copies.get(0).path("duration_ms").asText(), field -> switch (field) {
                    case STATUS -> job.path("status").asText();
                    case OUTCOME -> job.path("outcome").asText();
                    case METHOD -> job.path("method").asText();
                    case ENDPOINT -> job.path("path").asText();
                    default -> null;
                });
        boolean isControl = job.path("rollout").asText().equals("control");
        if (isControl) {
            control.addIfTimed(row);
        }
        if (!all.addIfTimed(row)) {
            return;
        }
        (isControl ? controlLatencies : policyLatencies).add(nanos(job, "latency_ms"), 1);
        JsonNode first = copies.get(0);
        cancelledFirsts += isCancelled(first) ? 1 : 0;
        if (copies.size() > 1 && pairs.size() < MAX_PAIRS) {
            JsonNode second = copies.get(1);
            double gapNanos = startNanos(second) - startNanos(first);
            pairs.add(new RolloutTrial.Pair(
                    nanos(first, "duration_ms"),
                    isCancelled(first),
                    gapNanos,
                    isCancelled(second) ? Double.POSITIVE_INFINITY : gapNanos + nanos(second, "duration_ms")));
        }
    }

    /** The first copies that were cancelled are the slow ones, so with any of them only the control group is whole. */
    private ParsedLog finish() {
        boolean compared = policyLatencies.count() > 0 && controlLatencies.count() > 0;
        RolloutTrial trial = new RolloutTrial(
                pairs,
                compared ? Optional.of(policyLatencies.build()) : Optional.empty(),
                compared ? Optional.of(controlLatencies.build()) : Optional.empty());
        if (cancelledFirsts == 0) {
            return all.finish().with(trial, List.of());
        }
        String cause =
                String.format(Locale.ROOT, "%,d first copies were cancelled before they ended, so ", cancelledFirsts);
        return control.count() > 0
                ? control.finish().with(trial, List.of(cause + "only the control group gave samples."))
                : all.finish()
                        .with(
                                trial,
                                List.of(
                                        cause
                                                + "the real tail is longer than this log shows. Set a rollout below 100% for a control group."));
    }

    /** A copy that failed, or left its queue unstarted, says nothing of how long an answer takes. */
    private static boolean ran(JsonNode copy) {
        return !copy.path("outcome").asText().equals("failed")
                && (!isCancelled(copy) || nanos(copy, "duration_ms") > 0);
    }

    private static boolean isCancelled(JsonNode copy) {
        return copy.path("outcome").asText().equals("cancelled");
    }

    private static double startNanos(JsonNode copy) {
        return nanos(copy, "launch_ms") + nanos(copy, "wait_ms");
    }

    private static double nanos(JsonNode node, String millis) {
        return DurationUnit.MILLI.toNanos(Math.max(0, node.path(millis).asDouble()));
    }
}
