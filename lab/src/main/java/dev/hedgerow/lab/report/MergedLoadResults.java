package dev.hedgerow.lab.report;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.result.LatencyHistogram;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.stream.DoubleStream;
import org.HdrHistogram.Histogram;

/**
 * Merges the results of several load generators into one. Counts and histograms are added, and percentiles are computed
 * from the merged histogram, never averaged.
 */
final class MergedLoadResults {
    private final ObjectNode document = JsonNodeFactory.instance.objectNode();
    private final Histogram histogram = LatencyHistogram.newHistogram();
    private final List<SavedResult> results;
    private final String name;
    private final List<String> doubts = new ArrayList<>();
    private final boolean ranTogether;

    /**
     * Sums a group's results.
     *
     * @param alwaysAddsRates whether to add the rates even if the generators did not run together throughout
     */
    MergedLoadResults(String name, GeneratorGroup group, boolean alwaysAddsRates) {
        this.name = name;
        results = group.results();
        ranTogether = group.ranTogetherThroughout();
        document.put("format", 1).put("command", "report").put("combination", "sum");
        ObjectNode point = document.putArray("points").addObject();
        point.putObject("set");
        ObjectNode sum = point.putObject("measured");
        ObjectNode jobs = sum.putObject("jobs");
        List<JsonNode> parts = new ArrayList<>();
        List<String> warnings = new ArrayList<>();
        double totalMillis = 0;
        for (SavedResult result : results) {
            JsonNode part = result.document().at("/points/0/measured");
            parts.add(part);
            part.path("jobs")
                    .forEachEntry((outcome, count) ->
                            jobs.put(outcome, jobs.path(outcome).asLong() + count.asLong()));
            part.path("warnings").forEach(warning -> warnings.add(result.folder() + ": " + warning.asText()));
            if (part.has("latency_ms")) {
                MergedLatencyLog log = latencies(result);
                histogram.add(log.histogram());
                totalMillis += part.at("/latency_ms/mean").asDouble()
                        * (double) log.histogram().getTotalCount();
            }
        }
        if (ranTogether || alwaysAddsRates) {
            sum.put(
                    "throughput_per_s",
                    rounded(values(parts, "/throughput_per_s").sum()));
        }
        if (!ranTogether) {
            doubts.add("by their clocks these generators did not run together the whole time, so "
                    + (alwaysAddsRates
                            ? "the sum of their rates may be a load that never existed"
                            : "their rates are not added; --sum would add them"));
        }
        if (results.size() > 1 && !group.untimed().isEmpty()) {
            doubts.add("no times are recorded in "
                    + group.untimed().stream().map(SavedResult::name).collect(joining(", "))
                    + ", so it is not known whether the runs overlapped. They are summed as if they did; if one"
                    + " followed the other, give --compare");
        }
        if (histogram.getTotalCount() > 0) {
            double maxMillis = values(parts, "/latency_ms/max").max().orElseThrow();
            sum.putObject("latency_ms")
                    .put("mean", rounded(totalMillis / (double) histogram.getTotalCount()))
                    .put("p50", percentile(50, maxMillis))
                    .put("p90", percentile(90, maxMillis))
                    .put("p99", percentile(99, maxMillis))
                    .put("p999", percentile(99.9, maxMillis))
                    .put("max", maxMillis);
        }
        sum.put("valid", parts.stream().allMatch(part -> part.path("valid").asBoolean()));
        warnings.addAll(doubts);
        warnings.forEach(sum.putArray("warnings")::add);
    }

    JsonNode document() {
        return document;
    }

    String name() {
        return name;
    }

    /** Returns the reasons to distrust the sum itself, apart from the warnings of its parts. */
    List<String> doubts() {
        return doubts;
    }

    /** Words the sum as one line. */
    String summary() {
        JsonNode sum = document.at("/points/0/measured");
        StringJoiner line = new StringJoiner(", ");
        line.add(sum.at("/jobs/completed") + " of " + sum.at("/jobs/offered") + " jobs completed");
        if (sum.has("throughput_per_s")) {
            line.add(String.format(
                    Locale.ROOT, "%.1f jobs/s", sum.path("throughput_per_s").asDouble()));
        }
        sum.path("latency_ms")
                .forEachEntry((figure, millis) ->
                        line.add(String.format(Locale.ROOT, "%s %.2f ms", figure, millis.asDouble())));
        return line.toString();
    }

    /** Returns the merged result in the form of {@link SavedResult#pageData}. */
    ObjectNode pageData() {
        ObjectNode pageData = document.deepCopy().put("name", name);
        ObjectNode point = pageData.withObject("/points/0");
        // The page shows the doubts at its top, and each part's warnings with that part.
        point.withObjectProperty("measured").remove("warnings");
        point.set("curve", MergedLatencyLog.curve(histogram));
        try {
            latencyOverTime().ifPresent(chart -> point.putPOJO("overTime", chart));
        } catch (IOException e) {
            point.withArrayProperty("warnings").add("not drawn: " + e.getMessage());
        }
        return pageData;
    }

    /**
     * Puts the jobs of all generators on one axis, by their machines' clocks. It returns empty if they did not run
     * together, or if the jobs of any are missing, because the rest would look like the whole load.
     */
    private Optional<LatencyOverTime> latencyOverTime() throws IOException {
        if (!ranTogether
                || results.stream()
                        .anyMatch(result ->
                                result.jobsOverTime(pointOf(result), 0).isEmpty())) {
            return Optional.empty();
        }
        List<Long> originsEpochMillis = new ArrayList<>();
        for (SavedResult result : results) {
            originsEpochMillis.add(result.latencies(pointOf(result)).clockOriginEpochMillis());
        }
        long firstEpochMillis = Collections.min(originsEpochMillis);
        List<LatencyOverTime.Source> sources = new ArrayList<>();
        for (int index = 0; index < results.size(); index++) {
            SavedResult result = results.get(index);
            long offsetNanos = (originsEpochMillis.get(index) - firstEpochMillis) * Nanos.PER_MILLI;
            sources.add(result.jobsOverTime(pointOf(result), offsetNanos).orElseThrow());
        }
        return Optional.of(LatencyOverTime.of(sources));
    }

    private static JsonNode pointOf(SavedResult result) {
        return result.document().at("/points/0");
    }

    /**
     * Reads one generator's latencies. A damaged file is an error here, because a sum that lacked a part would look
     * complete.
     */
    private static MergedLatencyLog latencies(SavedResult result) {
        try {
            return result.latencies(pointOf(result));
        } catch (IOException e) {
            throw new BadInputException(e.getMessage() + "; copy the whole folder again, or leave it out");
        }
    }

    /**
     * Returns a percentile in milliseconds, capped at the true maximum. The histogram gives the top of a bucket, which
     * may lie above every value in it.
     */
    private double percentile(double rank, double maxMillis) {
        return Math.min(maxMillis, rounded((double) histogram.getValueAtPercentile(rank) / Nanos.PER_MILLI));
    }

    private static DoubleStream values(List<JsonNode> parts, String pointer) {
        return parts.stream().mapToDouble(part -> part.at(pointer).asDouble());
    }

    private static double rounded(double value) {
        return new BigDecimal(value, MathContext.DECIMAL32).doubleValue();
    }
}
