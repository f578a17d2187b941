package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.load.RunLength;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.QueueDiscipline;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Checks that every scenario key of release 0.2.0 is still accepted, and that the values asserted here are read. */
class ReleasedScenariosTest {
    private static final Path FIXTURES = Path.of("src/test/resources/release-0.2.0");

    private final List<SampleFileOptions> sampleOptions = new ArrayList<>();

    @Test
    void theKeysOfWorkersLoadAndFork() {
        List<Scenario> points = read("synthetic.yaml", ScenarioUse.SIMULATE);

        assertThat(points).hasSize(7);
        Scenario first = points.get(0);
        assertThat(first.workers()).hasSize(4);
        assertThat(first.workers().get(0).slots()).isEqualTo(new Slots(4, 2));
        assertThat(first.workers().get(0).service()).isEqualTo(new Distribution.Exponential(1e7));
        assertThat(first.workers().get(3).address()).hasToString("host-b:7001");
        assertThat(first.scheduler().policy().need()).isEqualTo(2);
        assertThat(first.scheduler().budget()).isEqualTo(2.5);
        assertThat(first.scheduler().queueLimit()).hasValue(5000);
        assertThat(first.scheduler().cancellation())
                .isEqualTo(new CancelSettings(CancelReach.RUNNING, 200_000, CancelSettings.PaidBy.LOSERS));
        assertThat(first.networkDelayNanos()).isEqualTo(50_000);
        assertThat(first.repeats()).isEqualTo(2);
        assertThat(first.load().seed()).isEqualTo(7);
        assertThat(first.load().ratePerSecond()).isEqualTo(280);
        assertThat(first.load().jobSize()).isEqualTo(new Distribution.Uniform(0.5, 1.5));
        assertThat(first.load().warmup()).isEqualTo(new RunLength.Jobs(50));
        assertThat(first.load().measured()).isEqualTo(new RunLength.Jobs(500));
        assertThat(first.load().timeoutNanos()).isEqualTo(60 * Nanos.PER_SECOND);
    }

    @Test
    void theKeysOfTheCentralPolicies() {
        assertThat(read("central.yaml", ScenarioUse.SIMULATE)).hasSize(7).allSatisfy(point -> {
            assertThat(point.load().isSaturated()).isTrue();
            assertThat(point.scheduler().cancellation().paidBy()).isEqualTo(CancelSettings.PaidBy.ALL);
        });
    }

    @Test
    void theKeysOfClassesAndSamplesInJson() {
        assertThat(read("classes.json", ScenarioUse.SIMULATE))
                .extracting(point -> point.scheduler().policy().discipline())
                .containsExactly(
                        QueueDiscipline.LEAST_REDUNDANT_FIRST, QueueDiscipline.PRIMARIES_FIRST, QueueDiscipline.FIFO);
        assertThat(sampleOptions)
                .extracting(
                        SampleFileOptions::column,
                        SampleFileOptions::unit,
                        SampleFileOptions::decimalMark,
                        SampleFileOptions::pattern,
                        SampleFileOptions::filter)
                .containsOnly(
                        tuple("took", DurationUnit.MILLI, ',', null, null),
                        tuple(null, null, null, "(?<endpoint>/\\w+) took (?<latency>\\d+ms)", "/search*"));
    }

    @Test
    void theKeysOfBackendsAndHttp() {
        Scenario scenario = read("backends.yaml", ScenarioUse.DISPATCH).get(0);

        assertThat(scenario.workers())
                .extracting(worker -> worker.url().origin())
                .containsExactly("http://a:9000", "https://b:9443");
        assertThat(scenario.http())
                .isEqualTo(new HttpSettings(
                        2 * Nanos.PER_SECOND,
                        90 * Nanos.PER_SECOND,
                        60 * Nanos.PER_SECOND,
                        256 << 10,
                        "/healthz",
                        FIXTURES.resolve("access.jsonl"),
                        List.of(route("/_search", Set.of("POST"), true), route("/export", Set.of(), false)),
                        true,
                        TrustedProxies.NOT_GIVEN,
                        false,
                        HttpSettings.OnClientClose.FINISH,
                        true,
                        new GrpcSettings(2 * Nanos.PER_SECOND, GrpcSettings.DEFAULT.maxTimeoutNanos(), null)));
    }

    private static HttpRoute route(String path, Set<String> methods, boolean replicate) {
        RouteMatcher matcher = new RouteMatcher(null, path, methods, null);
        return new HttpRoute(path, matcher, null, Optional.of(replicate), OptionalLong.empty(), null, WinRules.DEFAULT);
    }

    /** Reads every point of a fixture's sweep. Files of samples are not parsed, since that is the lab's work. */
    private List<Scenario> read(String name, ScenarioUse use) {
        ScenarioDocument document =
                new ScenarioDocument(ScenarioSource.read(FIXTURES.resolve(name).toString(), List.of()));
        ScenarioReader reader = new ScenarioReader(FIXTURES, (file, options) -> {
            sampleOptions.add(options);
            return new Distribution.Samples(1e6, 2e6);
        });
        return IntStream.range(0, document.pointCount())
                .mapToObj(
                        index -> reader.read(document.point(index, unused -> {}).root(), use, unused -> {}))
                .toList();
    }
}
