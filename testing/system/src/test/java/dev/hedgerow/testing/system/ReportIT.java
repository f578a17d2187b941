package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.openqa.selenium.By;
import org.openqa.selenium.Dimension;

/** Opens reports in a real browser, and checks what they draw. */
@SlowSuite
class ReportIT extends ReportFixture {
    private static final String MARKUP = "=</script><img src=x onerror=alert(1)>{a|b}&amp;";

    @Test
    void aSweepIsDrawnWithItsTheoryAndItsNamesStayText() throws Exception {
        Files.writeString(folder.resolve("sweep.yaml"), """
                name: "%1$s"
                workers: [{count: 2, service: exp(10ms)}]
                classes: [{name: "%1$s", share: 0.3, workers: [1]}, {name: R, share: 0.7, workers: [1, 2]}]
                policy: {type: fork}
                load: {jobs: 1000, repeats: 2}
                sweep: {load.rate: [60, 100, 900]}
                """.formatted(MARKUP));
        hedgerow("simulate", "sweep.yaml", "--out", "sweep");
        page.open("sweep/report.html");

        assertThat(browser.driver().findElement(By.tagName("h1")).getText()).isEqualTo(MARKUP);
        assertThat(browser.driver().findElements(By.tagName("img"))).isEmpty();
        assertThat(CsvRows.read(folder.resolve("sweep/point-1/repeat-1/jobs.csv")))
                .extracting(row -> row.get("class"))
                .containsOnly("R", "'" + MARKUP);
        assertThat(page.chartText("Mean latency"))
                .contains("Arrival rate (jobs/s)", "Mean latency (ms)", "theory, exact", "simulated", "over capacity");
        assertThat(page.chartText("Cost")).contains("Worker time a job (ms)");
        assertThat(page.chartText("Latency against cost")).contains("rate = 60");
        assertThat(page.chartText("Latency by percentile"))
                .contains("99.9%", "rate = 60", "rate = 100")
                .doesNotContain("rate = 900");
        assertThat(page.chartText("Copies on the workers"))
                .contains("worker 2", "running, wins", "running, is cancelled", "waiting");
        // A curve has 20 corners for each nine, and nothing else in the picture has so many.
        assertThat(page.chart("Latency by percentile").findElements(By.cssSelector("path")))
                .filteredOn(path ->
                        path.getDomAttribute("d").chars().filter(c -> c == 'L').count() > 40)
                .hasSize(2);

        page.chart("Mean latency of class " + MARKUP)
                .findElement(By.tagName("button"))
                .click();
        Path saved = folder.resolve("mean-latency-of-class-script-img-src-x-onerror-alert-1-a-b-amp-.svg");
        eventually().until(() -> Files.exists(saved) && Files.size(saved) > 0);
        var svg = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(saved.toFile())
                .getDocumentElement();
        assertThat(svg.getAttribute("xmlns")).isEqualTo("http://www.w3.org/2000/svg");
        assertThat(svg.getTextContent()).contains(MARKUP, "Mean latency (ms)");

        String background = background("Cost");
        browser.driver().findElement(By.cssSelector("header button")).click();
        assertThat(background("Cost")).isNotEqualTo(background);
    }

    @ParameterizedTest
    @ValueSource(strings = {"simulate", "run"})
    void stepsAndSpellsAreDrawnAndFitANarrowWindow(String command) throws Exception {
        Files.writeString(folder.resolve("spells.yaml"), """
                workers: [{count: 2, service: const(5ms), spells: [{gap: const(300ms), length: const(60ms), speed: 0%}]}]
                policy: {type: norep}
                load: {rate: [{rate: 60, for: 1s}, {rate: 150, for: 1s}]}
                """);
        hedgerow(command, "spells.yaml", "--out", command);
        browser.driver().manage().window().setSize(new Dimension(500, 900));
        try {
            page.open(command + "/report.html");

            assertThat(page.chartText("Latency over time")).contains("p50", "offered", "60/s", "150/s");
            assertThat(page.chartText("Copies on the workers")).contains("worker paused", "running, wins");
            assertThat(browser.driver().findElements(By.cssSelector("figure .scroll")))
                    .isNotEmpty()
                    .allSatisfy(box ->
                            assertThat(box.getDomProperty("scrollWidth")).isEqualTo(box.getDomProperty("clientWidth")));
        } finally {
            browser.driver().manage().window().setSize(new Dimension(1200, 900));
        }
    }

    @Test
    void aFolderOfVersion010StillOpens() throws Exception {
        hedgerow(
                "report",
                Path.of(getClass().getResource("report/version-0.1.0").toURI()).toString(),
                "--out",
                "old.html");
        page.open("old.html");

        assertThat(page.chartText("Latency by percentile")).contains("fifo", "primaries-first");
        assertThat(page.chartText("Mean latency of class R")).contains("measured");
        assertThat(page.chartText("Copies on the workers")).contains("running, wins", "does not record Δ");
        assertThat(browser.driver().findElement(By.tagName("table")).getText()).contains("9.65 ± 4.38");
        assertThat(browser.driver().findElement(By.tagName("footer")).getDomProperty("textContent"))
                .contains("The Apache Software Foundation");
    }

    private void hedgerow(String... args) throws IOException {
        HedgerowProcess command = processes.start(args);
        assertThat(command.exitStatus()).as(command.err()).isZero();
    }

    private static String background(String title) {
        return page.chart(title).findElement(By.tagName("rect")).getDomAttribute("fill");
    }
}
