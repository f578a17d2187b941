package dev.hedgerow.lab.samples;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.hedgerow.config.DurationUnit;
import dev.hedgerow.config.SampleFileOptions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Reads Hedgerow's own access log. Each sample is the time that a job's first copy ran, which includes no queueing. The
 * reader also collects what the log shows of replication, as a {@link RolloutTrial}.
 */
final class AccessLogReader {
    private static final Pattern SIGNATURE = Pattern.compile("\"copies\"\\s*:\\s*\\[.*\"duration_ms\"");
    private static final FileLayout LAYOUT = new FileLayout(
            "Hedgerow's access log", "the first copy's duration_ms", DurationUnit.MILLI, TrafficProtocol.HTTP);
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final int MAX_PAIRS = 100_000;

    private final ParsedLogBuilder allJobs;
    private final ParsedLogBuilder controlJobs;
    private final SortedSamples.Builder policyLatencies = new SortedSamples.Builder();
    private final SortedSamples.Builder controlLatencies = new SortedSamples.Builder();
    private final List<RolloutTrial.Pair> pairs = new ArrayList<>();
    private long cancelledFirstCopies;

    private AccessLogReader(SampleFileOptions options) {
        allJobs = newBuilder(options);
        controlJobs = newBuilder(options);
    }

    private static ParsedLogBuilder newBuilder(SampleFileOptions options) {
        return new ParsedLogBuilder(
                LAYOUT,
                options,
                LogFormat.Latency.UNDESCRIBED,
                new OutcomeJudge(TrafficProtocol.HTTP, true),
                new TimelineBuilder(RequestField.START, null));
    }

    static boolean recognises(PreviewedText input) {
        return input.previewContains(SIGNATURE);
    }

    static ParsedLog read(PreviewedText input, SampleFileOptions options) throws IOException {
        AccessLogReader reader = new AccessLogReader(options.withDecimalPoint());
        input.forEachLine((line, number) -> {
            try {
                reader.addJob(JSON.readTree(line), number);
            } catch (JsonProcessingException e) {
                reader.allJobs.omitted().addUntimedLine(number);
            }
        });
        return reader.finish();
    }

    private void addJob(JsonNode job, long line) {
        if (job.path("stream").asBoolean()) {
            allJobs.omitted().addLeftOut("Streams, whose times show the pace of their clients or their events,");
            return;
        }
        List<JsonNode> copies = job.path("copies")
                .valueStream()
                .filter(AccessLogReader::hasServiceTime)
                .toList();
        JsonNode first = copies.isEmpty() ? MissingNode.getInstance() : copies.get(0);
        LoggedRequest row = new LoggedRequest(line, first.path("duration_ms").asText(), field -> switch (field) {
            case STATUS -> job.path("status").asText();
            case GRPC_STATUS -> job.path("grpc_status").asText();
            case OUTCOME -> job.path("outcome").asText();
            case METHOD -> job.path("method").asText();
            case ENDPOINT -> job.path("path").asText();
            case SERVER -> first.path("backend").asText();
            case START -> job.path("time").asText();
            case WAIT_NANOS -> Long.toString((long) startNanos(first));
            default -> null;
        });
        boolean isControl = job.path("rollout").asText().equals("control");
        if (isControl) {
            controlJobs.addIfTimed(row);
        }
        if (!allJobs.addIfTimed(row)) {
            return;
        }
        (isControl ? controlLatencies : policyLatencies).add(nanos(job, "latency_ms"), 1);
        cancelledFirstCopies += isCancelled(first) ? 1 : 0;
        if (copies.size() > 1 && !wasRestarted(first, copies.get(1)) && pairs.size() < MAX_PAIRS) {
            JsonNode second = copies.get(1);
            double gapNanos = startNanos(second) - startNanos(first);
            pairs.add(new RolloutTrial.Pair(
                    nanos(first, "duration_ms"),
                    isCancelled(first),
                    gapNanos,
                    isCancelled(second) ? Double.POSITIVE_INFINITY : gapNanos + nanos(second, "duration_ms")));
        }
    }

    /**
     * Builds the result, from the control group alone if any first copy was cancelled. The cancelled copies are the
     * slow ones, so only the control group then shows the whole tail.
     */
    private ParsedLog finish() {
        boolean hasBothGroups = policyLatencies.count() > 0 && controlLatencies.count() > 0;
        RolloutTrial trial = new RolloutTrial(
                pairs,
                hasBothGroups ? Optional.of(policyLatencies.build()) : Optional.empty(),
                hasBothGroups ? Optional.of(controlLatencies.build()) : Optional.empty());
        if (cancelledFirstCopies == 0) {
            return allJobs.finish().withTrial(trial);
        }
        String cause = String.format(
                Locale.ROOT, "%,d first copies were cancelled before they ended, so ", cancelledFirstCopies);
        return controlJobs.count() > 0
                ? controlJobs
                        .finish()
                        .withTrial(trial)
                        .withNotes(List.of(cause + "only the control group gave samples."))
                : allJobs.finish()
                        .withTrial(trial)
                        .withNotes(
                                List.of(
                                        cause
                                                + "the real tail is longer than this log shows. Set a rollout below 100% for a control group."));
    }

    /** Whether a copy says anything about how long an answer takes. One that failed, or never started, does not. */
    private static boolean hasServiceTime(JsonNode copy) {
        return !copy.path("outcome").asText().equals("failed")
                && (!isCancelled(copy) || nanos(copy, "duration_ms") > 0);
    }

    /**
     * Whether the second copy took the first one's place, and did not race it. The loser of a race ends about when its rival
     * does, and a restarted copy about when the next starts. Such pairs would hide every saving by a second copy that was
     * restarted in its turn.
     */
    private static boolean wasRestarted(JsonNode first, JsonNode second) {
        return isCancelled(first)
                && startNanos(first) + nanos(first, "duration_ms")
                        < startNanos(second) + nanos(second, "duration_ms") / 2;
    }

    private static boolean isCancelled(JsonNode copy) {
        return copy.path("outcome").asText().equals("cancelled");
    }

    private static double startNanos(JsonNode copy) {
        return nanos(copy, "launch_ms") + nanos(copy, "wait_ms");
    }

    private static double nanos(JsonNode node, String millisField) {
        return DurationUnit.MILLI.toNanos(Math.max(0, node.path(millisField).asDouble()));
    }
}
