package dev.hedgerow.lab.report;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.result.JobFiles;
import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.result.RunPeriod;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A folder that a command's {@code --out} wrote, in this version or an earlier one.
 *
 * @param document the contents of its {@code result.json}
 */
record SavedResult(Path folder, ObjectNode document) {
    private static final int FORMAT_VERSION = 1;
    private static final int MAX_MEBIBYTES = 64;
    /** More steps than any scenario may have. Each would cost the chart of latency over time a histogram. */
    private static final int MAX_STEPS = 2000;

    // A page reads the files of only so many points, spread over the sweep, so that it stays quick and small.
    private static final int MAX_CURVES = 64;
    private static final int MAX_TIMELINES = 24;
    private static final int MAX_CHARTS_OVER_TIME = 24;

    /**
     * Reads and checks a folder's {@code result.json}. A dispatcher saves only {@code copies.csv}, so its folder gets a
     * document with one empty point.
     */
    static SavedResult read(Path folder) {
        Path file = folder.resolve(ResultFolder.RESULT_JSON);
        if (Files.notExists(file) && Files.exists(folder.resolve(CopiesCsv.NAME))) {
            ObjectNode document = JsonNodeFactory.instance.objectNode().put("command", "dispatcher");
            document.putArray("points").addObject();
            return new SavedResult(folder, document);
        }
        if (!Files.isRegularFile(file)) {
            throw new BadInputException(
                    folder + (Files.isDirectory(folder) ? " has no " + ResultFolder.RESULT_JSON : " is not a folder")
                            + "; give a folder that a command's --out wrote");
        }
        JsonNode document = parse(file);
        if (document.path("format").asInt() > FORMAT_VERSION) {
            throw new BadInputException(file + " was written by a newer version; make the report with that one");
        }
        JsonNode rows = document.path(document.has("candidates") ? "candidates" : "points");
        if (document.path("format").asInt() != FORMAT_VERSION
                || !rows.isArray()
                || !rows.valueStream().allMatch(JsonNode::isObject)) {
            throw new BadInputException(
                    file + " is not a result of Hedgerow's; give a folder that a command's --out wrote");
        }
        return new SavedResult(folder, (ObjectNode) document);
    }

    boolean isLoadGenerator() {
        return command().equals("loadgen") && !document.path("points").isEmpty();
    }

    boolean isCutOffLoadGenerator() {
        return command().equals("loadgen") && document.path("points").isEmpty();
    }

    String name() {
        String name = folder.normalize().toString();
        return name.isEmpty() ? "." : name;
    }

    /**
     * Returns when a load generator ran. A folder of an earlier version says so only by the whole seconds of its
     * latency log, which a saturated run leaves empty.
     */
    Optional<RunPeriod> period() {
        return RunPeriod.read(document).or(() -> ownLatencyLog().flatMap(MergedLatencyLog::period));
    }

    /** Whether both folders hold one and the same run of a load generator, as they do if one is a copy. */
    boolean isSameLoadRunAs(SavedResult other) {
        return isLoadGenerator()
                && document.equals(other.document)
                && ownLatencyLog()
                        .map(MergedLatencyLog::clockOriginEpochMillis)
                        .equals(other.ownLatencyLog().map(MergedLatencyLog::clockOriginEpochMillis));
    }

    /** Reads a load generator's latency log. One that is damaged gives empty here, and is reported where it is used. */
    private Optional<MergedLatencyLog> ownLatencyLog() {
        try {
            MergedLatencyLog log = new MergedLatencyLog();
            log.add(repeatFolders(document.at("/points/0")).get(0).resolve(JobFiles.LATENCY_LOG));
            return Optional.of(log);
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /**
     * Returns the document for the page's script, with the data of the charts added from the points' files.
     *
     * @param resultsOnPage how many results share the page's limits on those charts
     */
    ObjectNode pageData(int resultsOnPage) {
        ObjectNode pageData = document.deepCopy().put("name", name());
        List<ObjectNode> points = pageData.path("points")
                .valueStream()
                .map(ObjectNode.class::cast)
                .toList();
        List<ObjectNode> withLatency = points.stream()
                .filter(point -> figures(point).has("latency_ms"))
                .toList();
        decorateSome(
                withLatency,
                MAX_CURVES / resultsOnPage,
                point -> point.set(
                        "curve", MergedLatencyLog.curve(latencies(point).histogram())));
        decorateSome(
                points.stream()
                        .filter(point -> jobsOverTime(point, 0).isPresent())
                        .toList(),
                MAX_CHARTS_OVER_TIME / resultsOnPage,
                this::addLatencyOverTime);
        decorateSome(points, MAX_TIMELINES / resultsOnPage, this::addTimeline);
        return pageData;
    }

    /** Merges the latency logs of all a point's repeats, and checks their count against the document. */
    MergedLatencyLog latencies(JsonNode point) throws IOException {
        MergedLatencyLog log = new MergedLatencyLog();
        for (Path repeatFolder : repeatFolders(point)) {
            log.add(repeatFolder.resolve(JobFiles.LATENCY_LOG));
        }
        JsonNode jobs = figures(point).path("jobs");
        long expected = jobs.path("completed").asLong() + jobs.path("timed_out").asLong();
        long found = log.histogram().getTotalCount();
        if (found != expected) {
            throw new IOException("the " + JobFiles.LATENCY_LOG + " of "
                    + folder.resolve(point.path("folder").asText()) + " has " + found + " latencies, but "
                    + ResultFolder.RESULT_JSON + " counts " + expected);
        }
        return log;
    }

    /**
     * Returns the jobs of a point's first repeat, or nothing if they have no latency to draw or the folder lacks their
     * file. A saturated or unstable run has none, but one whose jobs all failed is worth drawing.
     *
     * @param offsetNanos what to add to their due times
     */
    Optional<LatencyOverTime.Source> jobsOverTime(JsonNode point, long offsetNanos) {
        JsonNode figures = figures(point);
        long offered = figures.at("/jobs/offered").asLong();
        List<Path> repeats = repeatFolders(point);
        Path file = repeats.get(0).resolve(JobFiles.JOBS_CSV);
        boolean hasLatency =
                figures.has("latency_ms") || figures.at("/jobs/completed").asLong() == 0;
        return offered > 0 && hasLatency && Files.exists(file)
                ? Optional.of(new LatencyOverTime.Source(file, offsetNanos, offered, repeats.size()))
                : Optional.empty();
    }

    private void addLatencyOverTime(ObjectNode point) throws IOException {
        JsonNode figures = figures(point);
        long stepsFromNanos = Math.round(figures.at("/steps_from_ms/0").asDouble() * Nanos.PER_MILLI);
        LatencyOverTime.Source jobs = jobsOverTime(point, -stepsFromNanos).orElseThrow();
        point.put("repeats", jobs.repeats());
        point.putPOJO(
                "overTime",
                figures.path("steps").isEmpty()
                        ? LatencyOverTime.of(List.of(jobs))
                        : LatencyOverTime.of(List.of(jobs), stepEdgesNanos(figures.path("steps"))));
    }

    /** Returns when each step starts, and then when the last one ends. */
    private long[] stepEdgesNanos(JsonNode steps) throws IOException {
        long[] edges = new long[steps.size() + 1];
        for (int index = 0; index < steps.size(); index++) {
            edges[index + 1] =
                    edges[index] + Math.round(steps.path(index).path("for_s").asDouble() * Nanos.PER_SECOND);
            if (edges[index + 1] <= edges[index] || index == MAX_STEPS) {
                throw new IOException("the steps in " + folder.resolve(ResultFolder.RESULT_JSON) + " are damaged");
            }
        }
        return edges;
    }

    private void addTimeline(ObjectNode point) throws IOException {
        for (Path repeatFolder : repeatFolders(point)) {
            if (Files.exists(repeatFolder.resolve(CopiesCsv.NAME))) {
                WorkerTimeline.of(TimelineSource.read(repeatFolder), !command().equals("simulate"))
                        .ifPresent(timeline -> point.putPOJO("timeline", timeline));
                return;
            }
        }
    }

    private interface PointDecorator {
        void decorate(ObjectNode point) throws IOException;
    }

    /** Decorates evenly spaced points. A damaged file becomes a warning, so it costs the page only one chart. */
    private static void decorateSome(List<ObjectNode> points, int maxPoints, PointDecorator decorator) {
        int count = Math.min(points.size(), Math.max(2, maxPoints));
        IntStream.range(0, count)
                .parallel()
                .mapToObj(index -> points.get(index * (points.size() - 1) / Math.max(1, count - 1)))
                .forEach(point -> {
                    try {
                        decorator.decorate(point);
                    } catch (IOException e) {
                        point.withArrayProperty("warnings").add("not drawn: " + e.getMessage());
                    }
                });
    }

    private List<Path> repeatFolders(JsonNode point) {
        String name = point.path("folder").asText();
        // A result may come from anywhere, so it must not be able to name a path outside its folder.
        Path pointFolder = name.matches("point-\\d+") ? folder.resolve(name) : folder;
        List<Path> repeats = IntStream.iterate(1, repeat -> repeat + 1)
                .mapToObj(repeat -> pointFolder.resolve("repeat-" + repeat))
                .takeWhile(Files::isDirectory)
                .toList();
        return repeats.isEmpty() ? List.of(pointFolder) : repeats;
    }

    private String command() {
        return document.path("command").asText();
    }

    /**
     * Returns the figures of the run that wrote the point's files: the live run if there was one, as a twin writes no
     * files.
     */
    static JsonNode figures(JsonNode point) {
        return point.path(point.has("measured") ? "measured" : "simulated");
    }

    private static JsonNode parse(Path file) {
        try {
            if (Files.size(file) > MAX_MEBIBYTES << 20) {
                throw new BadInputException(
                        file + " is over the limit of " + MAX_MEBIBYTES + " MiB, so it is not a result");
            }
            return new ObjectMapper().readTree(Files.readAllBytes(file));
        } catch (JsonProcessingException e) {
            throw new BadInputException(
                    file + (e.getLocation() == null ? "" : ":" + e.getLocation().getLineNr())
                            + ": this is not valid JSON; copy the folder again");
        } catch (IOException e) {
            throw new BadInputException("cannot read " + file + ": " + BadInputException.reason(e));
        }
    }
}
