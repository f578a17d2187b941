package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

/** Opens reports in a real browser, and checks that correct figures do not add up to a false story. */
@SlowSuite
class ReportHonestyIT extends ReportFixture {
    private static final String BLUE = "#0b6fc2";
    private static final String ORANGE = "#dd6b0d";

    @Test
    void saturatedRunsThatFollowedEachOtherAreComparedUnlessASumIsForced() throws Exception {
        String worker = processes
                .start("worker", "--listen", "0", "--service", "const(1ms)")
                .address("worker");
        String dispatcher = processes
                .start("dispatcher", "--listen", "0", "--worker", worker)
                .address("dispatcher");
        for (String name : List.of("before", "after")) {
            hedgerow("loadgen " + dispatcher + " --rate saturated --jobs 1500 --out " + name);
        }

        HedgerowProcess compared = hedgerow("report before after --out pages/new/");
        assertThat(compared.out()).contains("did not overlap", "%)").doesNotContain("together");
        page.open("pages/new/report.html");
        assertThat(page.card("Comparison")).contains("before", "after", "%)");
        assertThat(page.text()).doesNotContain("all generators");
        assertThat(page.attributes("Capacity", "path", "fill")).contains(BLUE, ORANGE);

        JsonNode apart = hedgerow("report before after --json").json();
        assertThat(apart.at("/points/0/measured/jobs/completed").asInt()).isEqualTo(1500);
        assertThat(apart.at("/points/1/change/throughput_per_s").isNumber()).isTrue();
        JsonNode summed = hedgerow("report before after --json --sum").json();
        assertThat(summed.at("/points/0/measured/jobs/completed").asInt()).isEqualTo(3000);
        page.open("report.html");
        assertThat(page.card("Read this first")).contains("never existed");
    }

    @Test
    void aPlanSaysAllThatTheTerminalDoesAndHowToActOnIt() throws Exception {
        Files.writeString(
                folder.resolve("times.csv"),
                IntStream.range(0, 2000)
                        .mapToObj(line -> line % 33 == 0 ? "90" : "5")
                        .collect(joining("\n", "latency_ms\n", "\n")));
        String plan = "plan times.csv --workers 3 --slots 1 --jobs 3000 ";
        String terminal =
                hedgerow(plan + "--rate 160 --max-cost 1.05x --out light").out();
        hedgerow(plan + "--rate 2000 --out heavy");

        page.open("light/report.html");
        String shown = page.text().replaceAll("\\s+", " ");
        String prose = terminal.substring(0, terminal.indexOf("# Save this")).replace("Warning: ", "");
        assertThat(Arrays.stream(prose.split("\n|  +")).map(String::strip).filter(piece -> !piece.isEmpty()))
                .contains("over --max-cost")
                .allSatisfy(piece -> assertThat(shown).contains(piece));
        assertThat(shown).contains("times.csv", "Assumed: 3 workers", "The first answer is used");
        assertThat(page.card("How to switch it on"))
                .contains(
                        Files.readString(folder.resolve("light/scenario.yaml")).strip())
                .contains("./hedgerow dispatcher scenario.yaml", "policy.rollout=10%");
        String command = page.card("How to switch it on").replaceAll("(?s).*hedgerow (dispatcher [^\n]*).*", "$1");
        hedgerow(command.replace("scenario.yaml", "light/scenario.yaml").replaceAll("HOST(\\d):PORT", "127.0.0.1:700$1")
                + " --check");
        assertThat(page.card("All candidates")).containsPattern("3 copies at once.*\\d overloaded");

        page.open("heavy/report.html");
        assertThat(page.text())
                .contains("More workers are needed", "overloaded")
                .doesNotContain("recommended", "scenario.yaml");

        hedgerow("report light heavy --out plans.html");
        page.open("plans.html");
        assertThat(page.text()).contains("Plan: light", "Plan: heavy");
    }

    @Test
    void aRunThatASignalEndsSaysHowManyPointsItHas() throws Exception {
        Files.writeString(folder.resolve("long.yaml"), """
                workers: [{count: 1, service: const(1ms)}]
                load: {rate: 100}
                sweep: {load.duration: [200ms, 10m, 11m]}
                """);
        HedgerowProcess run = processes.start("run", "long.yaml", "--out", "cut");
        eventually().until(() -> Files.exists(folder.resolve("cut/result.json")));
        run.signal("TERM");

        assertThat(run.exitStatus()).isNotZero();
        assertThat(run.err()).contains("1 of 3 points");
        page.open("cut/report.html");
        assertThat(page.card("Read this first")).contains("1 of 3 points");
        assertThat(hedgerow("report cut").err()).contains("1 of 3 points");
    }

    @Test
    void lossIsMarkedAndAComparisonShowsBothSidesAndKeepsTheReadersChoices() throws Exception {
        Files.writeString(folder.resolve("loss.yaml"), """
                workers: [{count: 1, service: const(10ms)}]
                policy: {type: norep}
                queue_limit: 5
                load: {jobs: 1000, arrivals: constant}
                sweep: {seed: [1, 2, 3, 4, 5, 6], load.rate: [10, 20, 30, 40, 50, 60, 400]}
                """);
        hedgerow("simulate loss.yaml --out one");
        hedgerow("simulate loss.yaml --set workers.count=2 --out two");
        hedgerow("report one two --out both.html");
        page.open("both.html");

        assertThat(page.chartText("p99 latency")).contains("one", "two", "75% rejected", "jobs without an answer");
        assertThat(page.chartText("Latency against cost")).contains("75% rejected");
        assertThat(page.attributes("p99 latency", "path[stroke-width='6']", "stroke"))
                .as("the bands that join simulated dots, which no line of theory resembles")
                .contains(BLUE, ORANGE);

        page.chart("Cost").findElement(By.tagName("input")).click();
        WebElement along = browser.driver().findElement(By.cssSelector(".card.controls select"));
        along.sendKeys(Keys.ARROW_UP);
        assertThat(browser.driver().switchTo().activeElement()).isEqualTo(along);
        WebElement results = browser.driver().findElement(By.xpath("//label[starts-with(., 'Result')]/select"));
        results.sendKeys(Keys.ARROW_DOWN);
        assertThat(browser.driver().switchTo().activeElement()).isEqualTo(results);
        assertThat(page.chartText("Cost")).contains("one", "Seed").doesNotContain("two");
        assertThat(page.chart("Cost").findElement(By.tagName("input")).isSelected())
                .isTrue();
    }

    @Test
    void theWorstLossKeepsItsLabelOnAPhoneAndARunWithoutAnswersIsNamed() throws Exception {
        Files.writeString(Files.createDirectory(folder.resolve("worst")).resolve("result.json"), """
                {"format": 1, "command": "run", "scenario": {"sweep": {"load.rate": [10, 99, 100, 101]}}, "points": [
                  {"set": {"load.rate": 10}, "measured": {"jobs": {"offered": 100, "completed": 100}, %1$s}},
                  {"set": {"load.rate": 99}, "measured": {"jobs": {"offered": 100, "completed": 97}, %1$s}},
                  {"set": {"load.rate": 100}, "measured": {"jobs": {"offered": 100, "completed": 32}, %1$s}},
                  {"set": {"load.rate": 101}, "measured": {"jobs": {"offered": 100, "completed": 0}}}]}
                """.formatted(
                        "\"latency_ms\": {\"mean\": 5, \"p99\": 9}"));
        hedgerow("report worst");
        emulatePhone();
        page.open("worst/report.html");

        assertThat(page.chartText("p99 latency"))
                .contains("68%", "they have no dot: rate = 101")
                .doesNotContain("3%");
    }

    @Test
    void eachCeilingHasTheColourOfItsCurve() throws Exception {
        hedgerow("simulate " + example("studies/kaushal-group-size.yaml") + " --set load.jobs=500 --out groups");
        page.open("groups/report.html");

        assertThat(page.attributes("Capacity", "path[stroke-dasharray^='12']", "stroke"))
                .contains(BLUE, ORANGE, "#12946a", "#c23b7a");
    }

    @Test
    void everyPolicyIsNamedAndEveryChartFitsAPhone() throws Exception {
        hedgerow("simulate " + example("policies.yaml") + " --set load.jobs=4000 --out policies");
        page.open("policies/report.html");
        List<String> names = List.of("auto", "upfront, copies: 2", "maxrate", "norep", "shortest-queue", "adarep");
        assertThat(page.chartText("Latency against cost")).contains(names);

        emulatePhone();
        page.open("policies/report.html");
        assertThat(page.chartText("Latency against cost")).contains(names);
        assertThat(browser.driver().findElements(By.cssSelector("figure .scroll, html")))
                .hasSizeGreaterThan(5)
                .allSatisfy(box ->
                        assertThat(box.getDomProperty("scrollWidth")).isEqualTo(box.getDomProperty("clientWidth")));
    }

    @Test
    void aMedianOfZeroIsDrawnOnALogScale() throws Exception {
        Files.writeString(folder.resolve("zero.yaml"), """
                workers: [{count: 4, service: "mix(70% const(0ms), 30% exp(20ms))"}]
                policy: {type: fork}
                load: {jobs: 2000, rate: 50}
                sweep: {policy.copies: [1, 2]}
                """);
        hedgerow("simulate zero.yaml --out zero");
        page.open("zero/report.html");

        page.chart("Latency against cost").findElement(By.tagName("select")).sendKeys("Median");
        for (String title : List.of("Latency by percentile", "Latency over time", "Latency against cost")) {
            WebElement log = page.chart(title).findElement(By.tagName("input"));
            if (!log.isSelected()) {
                log.click();
            }
            assertThat(page.chart(title).getDomProperty("innerHTML")).doesNotContain("NaN", "Infinity", "∞");
        }
        assertThat(page.chartText("Latency by percentile")).contains("a value of 0 is drawn");
        assertThat(page.chartText("Latency against cost")).contains("copies = 1", "copies = 2");
    }

    private static void emulatePhone() {
        browser.driver()
                .executeCdpCommand(
                        "Emulation.setDeviceMetricsOverride",
                        Map.of("width", 320, "height", 700, "deviceScaleFactor", 1, "mobile", true));
    }

    private static String example(String path) throws IOException {
        return Files.copy(Path.of("../../examples", path), folder.resolve(path.replace("studies/", "")))
                .getFileName()
                .toString();
    }

    private HedgerowProcess hedgerow(String line) throws IOException {
        HedgerowProcess command = processes.start(line.split(" ", -1));
        assertThat(command.exitStatus()).as(command.err()).isZero();
        return command;
    }
}
