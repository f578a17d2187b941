package dev.hedgerow.lab.study;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.ExpressionEvaluator;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.config.YamlNode;
import dev.hedgerow.core.policy.ForkPolicy;
import java.util.List;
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

    private static Study study(String text, String... overrides) {
        return new Study(new ScenarioSource("s.yaml", text, "", List.of(overrides)));
    }

    private static List<String> sets(Study study) {
        return study.points(ScenarioUse.SIMULATE).stream()
                .map(point -> point.sweptValues().values().stream()
                        .map(YamlNode::brief)
                        .collect(joining(" ")))
                .toList();
    }

    @Test
    void keysOnOneLineVaryTogether() {
        String text = BASE + "sweep:\n  policy.copies, policy.keep: [[2, 1], [4, 2]]\n  load.rate: [10, 20]\n";
        assertThat(sets(study(text))).containsExactly("2 1 10", "2 1 20", "4 2 10", "4 2 20");
        ForkPolicy last = (ForkPolicy)
                study(text).scenario(3, ScenarioUse.SIMULATE).scheduler().policy();
        assertThat(List.of(last.copies(), last.keep())).containsExactly(4, 2);
        assertThat(sets(study(text, "policy.keep=1", "load.rate=5"))).containsExactly("2", "4");
        assertThat(study(text).resolved().brief())
                .endsWith("sweep: {policy.copies, policy.keep: [[2, 1], [4, 2]], load.rate: [10, 20]}}");
    }

    @Test
    void aSweepReachesInsideADistribution() {
        Study study = study("""
                let: {K: 2, p: "${100% / K}"}
                workers:
                  - service: mix($p const(${K * 10ms}), ${100% - p} const(0ms))
                policy: {type: norep}
                load: {rate: "${0.5 / 10ms}"}
                sweep: {let.K: [4, 30]}
                """);
        Scenario scenario = study.points(ScenarioUse.SIMULATE).get(1).scenario();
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
        assertThat(study(BASE + classes)
                        .scenario(0, ScenarioUse.SIMULATE)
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
        assertThatThrownBy(() -> study(BASE + extra.replace('~', '\n')).points(ScenarioUse.SIMULATE))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(message);
    }

    @Test
    void namesThatDoubleEachOtherAreRefused() {
        String doubling = IntStream.range(0, 60)
                .mapToObj(index -> "  a" + (index + 1) + ": $a" + index + "$a" + index + "\n")
                .collect(joining());
        assertThatThrownBy(() -> study(BASE + "let:\n  a0: x\n" + doubling).points(ScenarioUse.SIMULATE))
                .hasMessageContaining("expand to more");
    }
}
