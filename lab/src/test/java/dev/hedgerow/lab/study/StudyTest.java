package dev.hedgerow.lab.study;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.RunLength;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StudyTest {
    private static final String BASE = """
            workers:
              - count: 4
                service: exp(10ms)
            policy:
              type: fork
            load:
              rate: 280
            """;

    @TempDir
    Path folder;

    private List<Study.Point> read(String text, String... overrides) {
        return new Study(new ScenarioSource("s.yaml", text, folder.toString(), List.of(overrides)))
                .points(ScenarioUse.SIMULATE);
    }

    @Test
    void aSaturatedLoadOnWorkersQueuesWarmsUpForTwoBacklogsUnlessItSaysOtherwise() {
        String saturated = "load.rate=saturated";

        assertThat(read(BASE, saturated).get(0).scenario().load().warmup()).isEqualTo(new RunLength.Jobs(20_000));
        assertThat(read(BASE, saturated, "load.warmup=7")
                        .get(0)
                        .scenario()
                        .load()
                        .warmup())
                .isEqualTo(new RunLength.Jobs(7));
        assertThat(read(BASE, saturated, "policy.type=norep")
                        .get(0)
                        .scenario()
                        .load()
                        .warmup())
                .isEqualTo(new RunLength.Jobs(1000));
    }

    @Test
    void theResolvedScenarioGivesTheSamePointsWithoutItsOverrides() {
        Study study = new Study(new ScenarioSource(
                "s.yaml",
                BASE + "sweep:\n  policy: [{type: fork}, {type: norep}]\n",
                "",
                List.of("policy.rollout=50%", "load.duration=2s")));

        assertThat(read(study.resolved().brief()))
                .extracting(Study.Point::scenario)
                .isEqualTo(study.points(ScenarioUse.SIMULATE).stream()
                        .map(Study.Point::scenario)
                        .toList());
    }

    @Test
    void aSettingMayHaveNoEffectAtSomePointsOfASweep() {
        assertThat(read(BASE, "cancel.delay=1ms", "sweep.cancel.reaches=[running, queued]"))
                .extracting(point -> point.scenario().scheduler().cancellation().delayNanos())
                .containsExactly(1_000_000L, 0L);
    }

    @Test
    void aSettingThatHasNoEffectAtAnyPointIsRefused() {
        assertThatThrownBy(() -> read(BASE, "cancel.delay=1ms", "sweep.cancel.reaches=[none, queued]"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("these cancels reach none");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16", "UTF-16LE", "x-UTF-16LE-BOM", "windows-1252"})
    void filesReadTheSameHoweverTheyWereSaved(String charset) throws IOException {
        Files.writeString(folder.resolve("zeit.csv"), "Dauer (µs)\r\n5\r\n7\r\n", Charset.forName(charset));
        Path file = Files.writeString(
                folder.resolve("s.yaml"),
                BASE.replace("exp(10ms)", "3µs + samples(zeit.csv)").replace("\n", "\r\n"),
                Charset.forName(charset));

        Scenario scenario = new Study(ScenarioSource.read(file.toString(), List.of())).scenario(0, ScenarioUse.RUN);

        assertThat(scenario.workers().get(0).service())
                .isEqualTo(new Distribution.Shifted(3000, new Distribution.Samples(5000, 7000)));
    }
}
