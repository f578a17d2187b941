package dev.hedgerow.lab.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.POJONode;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.lab.result.JobFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HtmlReportTest {
    @TempDir
    Path folder;

    @Test
    void generatorsAddUpByTheirHistograms() throws IOException {
        JsonNode sum = together(generator("quick", 980, 10, 0), generator("slow", 20, 500, 0));

        assertThat(sum.at("/jobs/completed").asInt()).isEqualTo(1000);
        assertThat(sum.path("throughput_per_s").asDouble()).isEqualTo(100);
        assertThat(sum.at("/latency_ms/mean").asDouble()).isEqualTo(19.8);
        // Averaging the two, by weight or not, gives 19.8 or 255 for both.
        assertThat(sum.at("/latency_ms/p90").asDouble()).isCloseTo(10, within(0.01));
        assertThat(sum.at("/latency_ms/p99").asDouble()).isEqualTo(500);
        assertThat(sum.path("warnings")).isEmpty();
    }

    @Test
    void runsThatFollowedEachOtherAreComparedWithTheChange() throws IOException {
        HtmlReport report =
                report(RunCombination.BY_TIME, generator("before", 400, 20, 0), generator("after", 500, 5, 9000));

        JsonNode document = report.loadGeneratorsDocument();
        assertThat(document.path("combination").asText()).isEqualTo("compare");
        assertThat(document.findValuesAsText("p99")).containsExactly("20.0", "5.0", "-0.75");
        assertThat(document.at("/points/0/measured/throughput_per_s").asDouble())
                .isEqualTo(40);
        assertThat(document.at("/points/1/change/throughput_per_s").asDouble()).isEqualTo(0.25);
        assertThat(document.at("/points/0/measured/warnings/0").asText())
                .as("what tells a script that the first point is not the sum")
                .contains("did not run together", "--sum");
        assertThat(report.text())
                .contains("did not overlap", "50 (+25.0%)", "5 (-75.0%)")
                .doesNotContain("together");
    }

    @Test
    void saturatedRunsAreSummedOnlyIfTheirRecordedTimesOverlap() throws IOException {
        Path first = saturated("first", 395, 0, true);

        assertThat(together(first, saturated("beside", 438, 700, true))
                        .path("throughput_per_s")
                        .asDouble())
                .isEqualTo(833);
        assertThat(report(RunCombination.BY_TIME, first, saturated("later", 438, 3100, true))
                        .text())
                .contains("438 (+10.9%)")
                .doesNotContain("833");
    }

    @Test
    void olderSaturatedRunsAreSummedWithAWarning() throws IOException {
        HtmlReport report =
                report(RunCombination.BY_TIME, saturated("a", 395, 0, false), saturated("b", 438, 60_000, false));

        assertThat(report.text()).startsWith("together: ").contains("833.0 jobs/s");
        assertThat(report.warnings()).singleElement().asString().contains("no times are recorded", "--compare");
    }

    @Test
    void eitherCombinationCanBeForced() throws IOException {
        Path first = saturated("first", 395, 0, true);

        HtmlReport sum = report(RunCombination.SUM, first, saturated("later", 438, 60_000, true));
        assertThat(sum.text()).contains("833.0 jobs/s");
        assertThat(sum.warnings()).singleElement().asString().contains("never existed");
        assertThat(report(RunCombination.COMPARE, first, saturated("beside", 438, 0, true))
                        .text())
                .contains("438 (+10.9%)")
                .doesNotContain("833", "did not overlap");
    }

    @Test
    void twoTestsOfTwoGeneratorsAreEachSummedAndThenCompared() throws IOException {
        HtmlReport report = report(
                RunCombination.BY_TIME,
                saturated("a1", 100, 0, true),
                saturated("b1", 150, 60_000, true),
                saturated("a2", 100, 10, true),
                saturated("b2", 150, 60_010, true));

        assertThat(report.text()).contains("300 (+50.0%)", "a1 + " + folder.resolve("a2"));
    }

    @Test
    void aShortRunWithinALongOneAddsItsJobsButNotItsRate() throws IOException {
        JsonNode sum = together(generator("long", 100, 10, 0), saturated("burst", 500, 2000, true));

        assertThat(sum.at("/jobs/completed").asInt()).isEqualTo(1600);
        assertThat(sum.has("throughput_per_s")).isFalse();
        assertThat(sum.at("/warnings/0").asText()).contains("did not run together");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCopiedFolderCountsOnce(boolean hasTimes) throws IOException {
        Path original = saturated("original", 395, 0, hasTimes);
        Path copy = saturated("copy", 395, 0, hasTimes);

        assertThat(together(original, copy).path("throughput_per_s").asDouble()).isEqualTo(395);
        assertThat(together(original, copy).at("/warnings/0").asText()).contains("is a copy of");
        assertThat(report(RunCombination.SUM, original, copy).warnings())
                .singleElement()
                .asString()
                .contains("is a copy of");
        assertThat(together(original, saturated("alike", 395, 1, hasTimes))
                        .path("throughput_per_s")
                        .asDouble())
                .isEqualTo(790);
    }

    @Test
    void aGeneratorThatWasCutOffIsRefusedAmongOthers() throws IOException {
        Path first = generator("first", 100, 10, 0);
        Path second = generator("second", 100, 10, 1);
        Path cut = Files.createDirectory(folder.resolve("cut"));
        Files.writeString(cut.resolve("result.json"), """
                {"format": 1, "command": "loadgen", "points": []}
                """);

        assertThatThrownBy(() -> together(first, second, cut)).hasMessageContaining("was cut off");
        assertThat(report(RunCombination.BY_TIME, cut).warnings())
                .singleElement()
                .asString()
                .contains("0 of 1 point");
    }

    @Test
    void aResultThatLacksPointsOfItsSweepSaysHowMany() throws IOException {
        Files.writeString(folder.resolve("result.json"), """
                {"format": 1, "version": "0.2.0", "command": "simulate", "points": [{}, {}, {}],
                 "scenario": {"sweep": {"load.rate": [1, 2, 3, 4, 5], "a, b": [[1, 1], [2, 2], [3, 3]]}}}
                """);

        assertThat(report(RunCombination.BY_TIME, folder).warnings())
                .singleElement()
                .asString()
                .contains("3 of 15 points");
    }

    @Test
    void generatorsShareOneAxisOfTimeByTheirClocks() throws IOException {
        LatencyOverTime chart = (LatencyOverTime)
                ((POJONode) mergedPoint(generator("late", 1000, 500, 1500), generator("early", 1000, 10, 0))
                                .get("overTime"))
                        .getPojo();

        List<LatencyOverTime.Window> windows = chart.windows();
        assertThat(windows.stream().mapToLong(LatencyOverTime.Window::offered).sum())
                .isEqualTo(2000);
        assertThat(windows.get(windows.size() - 1).toSeconds()).isEqualTo(11.49);
        assertThat(windows)
                .allSatisfy(window -> assertThat(window.maxMillis()).isEqualTo(window.toSeconds() < 1.5 ? 10 : 500));
    }

    @Test
    void generatorsThatRanApartOrLackTheirJobsShareNoAxisOfTime() throws IOException {
        Path early = generator("early", 100, 10, 0);
        assertThat(mergedPoint(early, generator("late", 100, 10, 7000)).has("overTime"))
                .isFalse();

        Path bare = generator("bare", 100, 10, 1);
        Files.delete(bare.resolve("point-1/jobs.csv"));
        assertThat(mergedPoint(early, bare).has("overTime")).isFalse();
    }

    @Test
    void aSumThatWouldBeWrongIsRefused() throws IOException {
        Path first = generator("first", 100, 10, 0);
        Path second = generator("second", 100, 10, 1);
        assertThatThrownBy(() -> together(first, second.resolve("../first"))).hasMessageContaining("given twice");

        Path log = second.resolve("point-1/latency.hlog");
        Files.write(log, Files.readAllLines(log).subList(0, 6));
        assertThatThrownBy(() -> together(first, second))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("has 20 latencies, but result.json counts 100");
    }

    @Test
    void aDamagedFileCostsOneChartAndIsNamed() throws IOException {
        Path result = generator("result", 100, 10, 0);
        Files.writeString(result.resolve("point-1/latency.hlog"), "0.000,1.000,1.0,HISTFAAAnonsense\n");

        JsonNode point = SavedResult.read(result).pageData(1).at("/points/0");
        assertThat(point.has("curve")).isFalse();
        assertThat(point.at("/warnings/0").asText()).contains("latency.hlog is damaged");
    }

    @Test
    void onlyAReportIsReplaced() throws IOException {
        Path result = generator("result", 100, 10, 0);
        HtmlReport.save(result);
        HtmlReport.save(result);

        Path other = Files.writeString(folder.resolve("talk.html"), "<!DOCTYPE html>");
        assertThatThrownBy(() -> new HtmlReport(List.of(result)).write(other)).hasMessageContaining("is not a report");
        assertThat(other).hasContent("<!DOCTYPE html>");
    }

    @Test
    void whatIsNotAResultIsRefused() throws IOException {
        assertThatThrownBy(() -> HtmlReport.save(folder))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("has no result.json");
        Map.of(
                        "{\"format\": 1,\n\"poi",
                        "result.json:2: this is not valid JSON",
                        "[]",
                        "is not a result",
                        "{\"format\": 2}",
                        "newer version")
                .forEach((text, message) -> assertThatThrownBy(
                                () -> HtmlReport.save(Files.writeString(folder.resolve("result.json"), text)
                                        .getParent()))
                        .isInstanceOf(BadInputException.class)
                        .hasMessageContaining(message));
    }

    private static JsonNode together(Path... folders) throws IOException {
        return new HtmlReport(List.of(folders)).loadGeneratorsDocument().at("/points/0/measured");
    }

    private static JsonNode mergedPoint(Path first, Path second) {
        List<SavedResult> results = List.of(SavedResult.read(first), SavedResult.read(second));
        return new MergedLoadResults(
                        "both", GeneratorGroup.of(results, RunCombination.SUM).get(0), false)
                .pageData()
                .at("/points/0");
    }

    private static HtmlReport report(RunCombination combination, Path... folders) throws IOException {
        return new HtmlReport(List.of(folders), combination);
    }

    /** Writes the folder of a saturated run of three seconds. Release 0.2.0 recorded no times in such a one. */
    private Path saturated(String name, int perSecond, long startEpochMillis, boolean hasTimes) throws IOException {
        Path result = folder.resolve(name);
        Instant start = Instant.ofEpochMilli(1_700_000_000_000L + startEpochMillis);
        new JobFiles(result.resolve("point-1"), JobCohorts.NONE, true, start.toEpochMilli()).close();
        String times = "\"started_at\": \"%s\", \"ended_at\": \"%s\",".formatted(start, start.plusSeconds(3));
        Files.writeString(
                result.resolve("result.json"), """
                {"format": 1, "command": "loadgen", %1$s "points": [{"set": {}, "folder": "point-1", "measured": {
                  "jobs": {"offered": %2$d, "completed": %2$d}, "throughput_per_s": %3$d, "valid": true}}]}
                """.formatted(hasTimes ? times : "", 3 * perSecond, perSecond));
        return result;
    }

    /** Writes a load generator's result folder, with ten seconds of jobs that all take the same time. */
    private Path generator(String name, int jobs, int millis, long startEpochMillis) throws IOException {
        Path result = folder.resolve(name);
        try (JobFiles files = new JobFiles(
                result.resolve("point-1"), JobCohorts.NONE, false, 1_700_000_000_000L + startEpochMillis)) {
            for (int job = 0; job < jobs; job++) {
                long dueNanos = 10 * Nanos.PER_SECOND * job / jobs;
                files.write(
                        new JobRecord(new DrawKey(1, 0, job), dueNanos, 0, millis * Nanos.PER_MILLI, Status.COMPLETED));
            }
        }
        Files.writeString(result.resolve("result.json"), """
                {"format": 1, "command": "loadgen", "points": [{"set": {}, "folder": "point-1", "measured": {
                  "jobs": {"offered": %1$d, "completed": %1$d}, "throughput_per_s": %2$d,
                  "latency_ms": {"mean": %3$d, "p90": %3$d, "p99": %3$d, "max": %3$d}, "valid": true}}]}
                """.formatted(jobs, jobs / 10, millis));
        return result;
    }
}
