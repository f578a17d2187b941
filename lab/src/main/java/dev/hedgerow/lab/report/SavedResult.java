package dev.hedgerow.lab.report;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.result.JobFiles;
import dev.hedgerow.lab.result.ResultFolder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A folder that {@code --out} wrote, by this version or an earlier one.
 *
 * @param document its {@code result.json}
 */
record SavedResult(Path folder, ObjectNode document) {
    private static final int FORMAT = 1;
    private static final int MAX_MEBIBYTES = 64;

    // A page reads the files of only so many points, spread over the sweep, so that it stays quick and small.
    private static final int MOST_CURVES = 64;
    private static final int MOST_TIMELINES = 24;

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
        if (document.path("format").asInt() > FORMAT) {
            throw new BadInputException(file + " was written by a newer version; make the report with that one");
        }
        JsonNode rows = document.path(document.has("candidates") ? "candidates" : "points");
        if (document.path("format").asInt() != FORMAT
                || !rows.isArray()
                || !rows.valueStream().allMatch(JsonNode::isObject)) {
            throw new BadInputException(
                    file + " is not a result of Hedgerow's; give a folder that a command's --out wrote");
        }
        return new SavedResult(folder, (ObjectNode) document);
    }

    boolean isLoadGenerator() {
        return command().equals("loadgen");
    }

    /** The document as the page takes it, with what its points' files add. The page is shared by so many results. */
    ObjectNode drawn(int sharers) {
        ObjectNode drawn = document.deepCopy().put("name", folder.normalize().toString());
        List<ObjectNode> points =
                drawn.path("points").valueStream().map(ObjectNode.class::cast).toList();
        List<ObjectNode> timed = points.stream()
                .filter(point -> figures(point).has("latency_ms"))
                .toList();
        addToSome(
                timed,
                MOST_CURVES / sharers,
                point -> point.set(
                        "curve", MergedLatencyLog.curve(latencies(point).histogram())));
        addToSome(points, MOST_TIMELINES / sharers, this::addTimeline);
        return drawn;
    }

    /** Those of all its repeats. */
    MergedLatencyLog latencies(JsonNode point) throws IOException {
        MergedLatencyLog log = new MergedLatencyLog();
        for (Path run : runsOf(point)) {
            log.add(run.resolve(JobFiles.LOG));
        }
        JsonNode jobs = figures(point).path("jobs");
        long expected = jobs.path("completed").asLong() + jobs.path("timed_out").asLong();
        long found = log.histogram().getTotalCount();
        if (found != expected) {
            throw new IOException("the " + JobFiles.LOG + " of "
                    + folder.resolve(point.path("folder").asText()) + " has " + found + " latencies, but "
                    + ResultFolder.RESULT_JSON + " counts " + expected);
        }
        return log;
    }

    private void addTimeline(ObjectNode point) throws IOException {
        for (Path run : runsOf(point)) {
            Path file = run.resolve(CopiesCsv.NAME);
            if (Files.exists(file)) {
                WorkerTimeline.of(CopiesExcerpt.read(file), !command().equals("simulate"))
                        .ifPresent(timeline -> point.putPOJO("timeline", timeline));
                return;
            }
        }
    }

    private interface Addition {
        void addTo(ObjectNode point) throws IOException;
    }

    /** A damaged file costs the page one chart, not the rest. */
    private static void addToSome(List<ObjectNode> points, int most, Addition addition) {
        int count = Math.min(points.size(), Math.max(2, most));
        IntStream.range(0, count)
                .parallel()
                .mapToObj(index -> points.get(index * (points.size() - 1) / Math.max(1, count - 1)))
                .forEach(point -> {
                    try {
                        addition.addTo(point);
                    } catch (IOException e) {
                        point.withArrayProperty("warnings").add("not drawn: " + e.getMessage());
                    }
                });
    }

    private List<Path> runsOf(JsonNode point) {
        String name = point.path("folder").asText();
        // A result may come from anywhere, so it names nothing outside its folder.
        Path own = name.matches("point-\\d+") ? folder.resolve(name) : folder;
        List<Path> repeats = IntStream.iterate(1, repeat -> repeat + 1)
                .mapToObj(repeat -> own.resolve("repeat-" + repeat))
                .takeWhile(Files::isDirectory)
                .toList();
        return repeats.isEmpty() ? List.of(own) : repeats;
    }

    private String command() {
        return document.path("command").asText();
    }

    /** Those of the run that wrote the point's files. A twin writes none. */
    private static JsonNode figures(JsonNode point) {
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
