package dev.hedgerow.lab.result;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.config.YamlNode;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.result.Estimate;
import dev.hedgerow.core.result.RunSummary;
import dev.hedgerow.lab.compare.MeasuredOverhead;
import dev.hedgerow.lab.compare.Twin;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Builds the result document that {@code docs/reference/results.md} describes. Users' scripts rely on its field names. */
public final class ResultJson {
    private static final int FORMAT_VERSION = 1;
    private static final MathContext SIGNIFICANT_DIGITS = new MathContext(7);
    private static final JsonNodeFactory NODES = JsonNodeFactory.instance;
    private static final List<Status> OUTCOMES =
            List.of(Status.COMPLETED, Status.FAILED, Status.REJECTED, Status.TIMED_OUT, Status.UNSENT);

    private final ObjectNode header = NODES.objectNode();

    public ResultJson(String command, String version, @Nullable YamlNode scenario) {
        header.put("format", FORMAT_VERSION).put("version", version).put("command", command);
        if (scenario != null) {
            header.set("scenario", toJson(scenario));
        }
        header.put("points_planned", plannedPoints(header));
    }

    /** Records when the command's one run measured. */
    public void recordPeriod(RunPeriod period) {
        period.write(header);
    }

    /** Says how many points a result has, if its command ended before the last one, as in "3 of 15 points". */
    public static Optional<String> cutOffNotice(JsonNode document) {
        int planned = plannedPoints(document);
        JsonNode points = document.path("points");
        return points.isArray() && points.size() < planned
                ? Optional.of("the run was cut off, and has only " + points.size() + " of " + planned
                        + (planned == 1 ? " point" : " points"))
                : Optional.empty();
    }

    /** Counts the points of a document's sweep. Earlier versions saved the sweep too, so this holds for their results. */
    private static int plannedPoints(JsonNode document) {
        return document.at("/scenario/sweep")
                .valueStream()
                .mapToInt(JsonNode::size)
                .reduce(1, (a, b) -> a * b);
    }

    /** Formats a document as indented JSON, without exponents in its numbers. */
    public static String text(ObjectNode document) {
        try {
            return new ObjectMapper()
                            .writerWithDefaultPrettyPrinter()
                            .with(JsonGenerator.Feature.WRITE_BIGDECIMAL_AS_PLAIN)
                            .writeValueAsString(document)
                    + "\n";
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Builds the document for the points so far.
     *
     * @param points the results, by the index of their point
     * @param withFolders whether each point names the subfolder that holds its records
     */
    public ObjectNode document(Map<Integer, PointResult> points, boolean withFolders) {
        ObjectNode document = header.deepCopy();
        ArrayNode array = document.putArray("points");
        points.forEach((index, point) -> {
            ObjectNode node = array.addObject();
            ObjectNode set = node.putObject("set");
            point.sweptValues().forEach((path, value) -> set.set(path, toJson(value)));
            if (withFolders) {
                node.put("folder", ResultFolder.pointFolderName(index));
            }
            if (!(point.detail() instanceof PointResult.Predicted)) {
                write(point, node.putObject(point.detail() instanceof PointResult.Measured ? "measured" : "simulated"));
            }
            point.twin().ifPresent(twin -> write(twin, node));
            point.theory().ifPresent(theory -> TheoryJson.write(theory, node.putObject("theory")));
            if (point.detail() instanceof PointResult.Predicted) {
                point.warnings().forEach(node.withObjectProperty("theory").withArrayProperty("notes")::add);
            }
            point.check()
                    .ifPresent(check -> check.failures()
                            .forEach(node.putObject("check")
                                    .put("passed", check.passed())
                                    .putArray("failures")::add));
        });
        return document;
    }

    private static void write(Twin twin, ObjectNode point) {
        ObjectNode simulated = point.putObject("simulated");
        write(twin.withOverhead(), simulated);
        simulated.putArray("warnings");
        write(twin.ideal(), point.putObject("ideal"));
        write(twin.overhead(), point.putObject("overhead"));
    }

    private static void write(MeasuredOverhead overhead, ObjectNode node) {
        node.put("client_delay_ms", millis((double) overhead.clientDelayNanos()))
                .put("worker_delay_ms", millis((double) overhead.workerDelayNanos()))
                .put("timer_lateness_ms", millis((double) overhead.meanTimerLatenessNanos()))
                .put("client_work_ms", millis((double) overhead.ownWork().clientNanos()))
                .put("worker_work_ms", millis((double) overhead.ownWork().workerNanos()));
        ArrayNode delays = node.putArray("worker_delays_ms");
        overhead.workerDelaysNanos().forEach(nanos -> delays.add(millis((double) nanos)));
    }

    private static void write(PointResult point, ObjectNode node) {
        write(point.summary(), node);
        if (point.detail() instanceof PointResult.Measured measured) {
            measured.lateness()
                    .ifPresent(lateness -> node.putObject("lateness_ms")
                            .put("mean", millis(lateness.mean().value()))
                            .put("p99", millis(lateness.p99().value()))
                            .put("max", millis((double) lateness.maxNanos())));
            node.put("valid", measured.valid());
        } else if (point.detail() instanceof PointResult.Simulated simulated) {
            simulated.synchronisedShare().ifPresent(share -> node.put("synchronised_share", rounded(share)));
            simulated.capacityPerSecond().ifPresent(capacity -> node.put("capacity_per_s", rounded(capacity)));
            node.put("stable", simulated.stable());
        }
        point.warnings().forEach(node.putArray("warnings")::add);
    }

    /** Adds a run's counts, throughput, latency and cost to a node, and the same for each class and rollout group, and each step. */
    public static void write(RunSummary summary, ObjectNode node) {
        if (!summary.jobs().isEmpty()) {
            ObjectNode jobs = node.putObject("jobs").put("offered", summary.offered());
            OUTCOMES.forEach(status -> jobs.put(status.name().toLowerCase(Locale.ROOT), summary.count(status)));
        }
        summary.throughputPerSecond().ifPresent(throughput -> put(node, "throughput_per_s", throughput, 1));
        summary.latency().ifPresent(latency -> {
            ObjectNode figures = node.putObject("latency_ms");
            put(figures, "mean", latency.mean(), Nanos.PER_MILLI);
            put(figures, "p50", latency.p50(), Nanos.PER_MILLI);
            put(figures, "p90", latency.p90(), Nanos.PER_MILLI);
            put(figures, "p99", latency.p99(), Nanos.PER_MILLI);
            put(figures, "p999", latency.p999(), Nanos.PER_MILLI);
            figures.put("max", millis((double) latency.maxNanos()));
        });
        summary.cost().ifPresent(cost -> put(node.putObject("cost_ms"), "mean", cost, Nanos.PER_MILLI));
        summary.classes()
                .forEach((name, part) ->
                        write(part, node.withObjectProperty("classes").putObject(name)));
        summary.rollout()
                .forEach((name, part) ->
                        write(part, node.withObjectProperty("rollout").putObject(name)));
        for (RunSummary.Step step : summary.steps()) {
            write(
                    step.summary(),
                    node.withArrayProperty("steps")
                            .addObject()
                            .put("rate_per_s", rounded(step.rate().ratePerSecond()))
                            .put("from_s", seconds(step.rate().fromNanos()))
                            .put("for_s", seconds(step.rate().lengthNanos())));
        }
        summary.stepsFromNanos()
                .forEach(nanos -> node.withArrayProperty("steps_from_ms")
                        .add(BigDecimal.valueOf(nanos, 6).stripTrailingZeros()));
    }

    private static void put(ObjectNode node, String name, Estimate estimate, double divisor) {
        node.put(name, rounded(estimate.value() / divisor));
        estimate.ci95().ifPresent(ci -> node.put(name + "_ci95", rounded(ci / divisor)));
    }

    static BigDecimal seconds(long nanos) {
        return BigDecimal.valueOf(nanos, 9).stripTrailingZeros();
    }

    private static BigDecimal millis(double nanos) {
        return rounded(nanos / Nanos.PER_MILLI);
    }

    /** Rounds a figure to the seven significant digits that all result documents use. */
    public static BigDecimal rounded(double value) {
        return new BigDecimal(value, SIGNIFICANT_DIGITS).stripTrailingZeros();
    }

    private static JsonNode toJson(YamlNode node) {
        if (node instanceof YamlNode.Text text) {
            boolean number = !text.quoted() && text.text().matches("-?(0|[1-9]\\d*)(\\.\\d+)?([eE][-+]?\\d{1,2})?");
            return number ? DecimalNode.valueOf(new BigDecimal(text.text())) : NODES.textNode(text.text());
        } else if (node instanceof YamlNode.Items list) {
            return NODES.arrayNode()
                    .addAll(list.items().stream().map(ResultJson::toJson).toList());
        } else if (node instanceof YamlNode.Fields map) {
            ObjectNode object = NODES.objectNode();
            map.fields().forEach((key, value) -> object.set(key, toJson(value)));
            return object;
        }
        return NODES.nullNode();
    }
}
