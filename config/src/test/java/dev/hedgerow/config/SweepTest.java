package dev.hedgerow.config;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.load.RunLength;
import dev.hedgerow.core.policy.ForkPolicy;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SweepTest {
    private static final String BASE = """
            workers: [{count: 4, service: exp(10ms)}]
            policy: {type: fork}
            load: {rate: 280}
            """;

    private static ScenarioSource source(String text, String... overrides) {
        return new ScenarioSource("s.yaml", text, "", List.of(overrides));
    }

    private static List<Scenario> read(String text, String... overrides) {
        return ScenarioPoints.read(source(text, overrides));
    }

    /** Returns the swept keys and their values at each point. */
    private static List<Map<String, YamlNode>> swept(String text, String... overrides) {
        ScenarioDocument document = new ScenarioDocument(source(text, overrides));
        return IntStream.range(0, read(text, overrides).size())
                .mapToObj(index -> document.point(index, fault -> {}).set())
                .toList();
    }

    private static List<String> sets(String text, String... overrides) {
        return swept(text, overrides).stream()
                .map(set -> set.values().stream().map(YamlNode::brief).collect(joining(" ")))
                .toList();
    }

    @Test
    void aSweepMakesEveryCombinationAndAnOverrideTakesItsKeyOut() {
        String text = BASE + "sweep:\n  policy.copies: [1, 2]\n  load.rate: [100, 200]\n";

        assertThat(read(text))
                .extracting(point -> ((ForkPolicy) point.scheduler().policy()).copies() * 1000
                        + point.load().ratePerSecond())
                .containsExactly(1100.0, 1200.0, 2100.0, 2200.0);
        assertThat(swept(text, "policy={type: norep}"))
                .hasSize(2)
                .allMatch(set -> set.keySet().equals(Set.of("load.rate")));
        assertThat(read(text, "sweep=null")).hasSize(1);
        assertThat(read(BASE, "load={rate: 5}", "sweep.load.jobs=[1, 2]"))
                .extracting(point -> point.load().measured())
                .containsExactly(new RunLength.Jobs(1), new RunLength.Jobs(2));
    }

    @Test
    void keysOnOneLineVaryTogether() {
        String text = BASE + "sweep:\n  policy.copies, policy.keep: [[2, 1], [4, 2]]\n  load.rate: [10, 20]\n";
        assertThat(sets(text)).containsExactly("2 1 10", "2 1 20", "4 2 10", "4 2 20");
        ForkPolicy last = (ForkPolicy) read(text).get(3).scheduler().policy();
        assertThat(List.of(last.copies(), last.keep())).containsExactly(4, 2);
        assertThat(sets(text, "policy.keep=1", "load.rate=5")).containsExactly("2", "4");
        assertThat(new ScenarioDocument(source(text)).resolved().brief())
                .endsWith("sweep: {policy.copies, policy.keep: [[2, 1], [4, 2]], load.rate: [10, 20]}}");
    }

    @Test
    void aSweepReachesInsideADistribution() {
        List<Scenario> points = read("""
                let: {K: 2, p: "${100% / K}"}
                workers:
                  - service: mix($p const(${K * 10ms}), ${100% - p} const(0ms))
                policy: {type: norep}
                load: {rate: "${0.5 / 10ms}"}
                sweep: {let.K: [4, 30]}
                """);
        Scenario scenario = points.get(1);
        assertThat(scenario.workers().get(0).service().mean()).isCloseTo(10e6, within(0.01));
        assertThat(scenario.workers().get(0).service().survival(299e6)).isCloseTo(1 / 30.0, within(1e-12));
        assertThat(scenario.load().ratePerSecond()).isEqualTo(50);
    }

    @ParameterizedTest
    @CsvSource({
        "1 + 2 * 3, 7",
        "(1 + 2) * 3, 9",
        "8 / 2 / 2, 2",
        "10 - 3 - 2, 5",
        "1 - 10%, 90%",
        "10% * 2 s, 200ms",
        "1s / 250ms, 4",
        "70% * 4 / 10ms, 280",
        "30% / 10%, 3",
        "1e2 * $x, 100",
        "0.3 - 0.1 - 0.2, 0"
    })
    void calculationsKeepTheirUnits(String text, String value) {
        assertThat(ExpressionEvaluator.evaluate(text, name -> "1")).isEqualTo(value);
    }

    @Test
    void withoutLetADollarSignIsText() {
        String classes = "classes: [{name: '$5 ${a $$', share: 1, workers: [1]}]\n";
        assertThat(read(BASE + classes)
                        .get(0)
                        .scheduler()
                        .cohorts()
                        .classes()
                        .get(0)
                        .name())
                .isEqualTo("$5 ${a $$");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '@', quoteCharacter = '`', textBlock = """
            let: {a: 1}                                @ let.a: nothing uses this
            let: {a: 1}~seed: $b                       @ s.yaml:5: seed: 'b' is not named under let
            let: {a: 1}~seed: ${a +}                   @ ends too soon
            let: {a: 1}~seed: ${a                      @ has no }
            let: {a: 1ms}~seed: ${a + 1}               @ a time cannot be added
            let: {a: 0}~seed: ${1 / a}                 @ gives no number
            let: {a: exp(1ms)}~seed: ${2 * a}          @ not a number, time or percentage
            let: {a: [1]}~seed: $a                     @ one value is needed
            sweep:~  seed, load.rate: [[1, 2], [3]]    @ 2 keys vary together, but this step has 1
            sweep:~  seed, load.rate: [[1, 2]]~  seed: [1] @ seed is swept twice
            """)
    void mistakesAreNamed(String extra, String message) {
        assertThatThrownBy(() -> read(BASE + extra.replace('~', '\n')))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void namesThatDoubleEachOtherAreRefused() {
        String doubling = IntStream.range(0, 60)
                .mapToObj(index -> "  a" + (index + 1) + ": $a" + index + "$a" + index + "\n")
                .collect(joining());
        assertThatThrownBy(() -> read(BASE + "let:\n  a0: x\n" + doubling)).hasMessageContaining("expand to more");
    }
}
