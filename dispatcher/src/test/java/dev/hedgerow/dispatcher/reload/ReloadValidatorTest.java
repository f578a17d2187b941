package dev.hedgerow.dispatcher.reload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReloadValidatorTest {
    private static final String FIRST = "{workers: [{addresses: [7001, 7002]}], policy: {type: norep}, queue_limit: 9}";

    @Test
    void workersBudgetAndRolloutMayChange() {
        Scenario next = reload("{workers: [{addresses: [7001, 7002]}], policy: {type: fork, copies: 2}}")
                .apply(
                        source(
                                "{policy: {copies: 2, type: fork, budget: 5%, rollout: 10%}, workers: [{addresses: [7002, 7003, 7004], slots: 4}]}"));

        assertThat(next.workers()).hasSize(3);
        assertThat(next.scheduler().budget()).isEqualTo(0.05);
        assertThat(next.scheduler().cohorts().rollout()).isEqualTo(0.1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            norep                   | auto                      | s.yaml: policy.type: only workers
            , queue_limit: 9        | ''                        | s.yaml: queue_limit: only workers
            queue_limit: 9          | queue_limit: 8, seed: 2   | s.yaml: queue_limit, seed: only workers
            addresses: [7001, 7002] | urls: [http://127.0.0.1]  | s.yaml: workers: a running dispatcher cannot change between
            7002                    | 7001                      | is listed twice
            9}                      | 9                         | s.yaml:1
            """)
    void anyOtherChangeIsRefusedByName(String before, String after, String message) {
        assertThatThrownBy(() -> reload(FIRST).apply(source(FIRST.replace(before, after))))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @CsvSource({
        "trusted_proxies, [10.0.0.0/8]",
        "proxy_protocol, true",
        "on_client_close, cancel",
        "backend_idle_timeout, 1s"
    })
    void aKeyOfTheHttpSectionNeedsARestart(String key, String value) {
        String workers = "workers: [{urls: [http://127.0.0.1]}]\n";

        assertThatThrownBy(() -> reload(workers).apply(source(workers + "http: {" + key + ": " + value + "}")))
                .hasMessageContaining("http." + key + ": only workers");
    }

    @Test
    void workersThatAPolicyNamesByNumberMayNot() {
        String groups = FIRST.replace("norep", "fullrep");

        assertThatThrownBy(() -> reload(groups).apply(source(groups.replace("7002", "7003"))))
                .hasMessageContaining("name them by number");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            http://a:1, http://a:2 | http://a:3             | false
            budget: 5%             | budget: 9%, rollout: 0 | false
            type: fork, budget: 5% | budget: 5%, type: fork | false
            type: fork             | type: auto             | true
            health: /up            | health: /ready         | true
            health: /up            | health: /up, replicas: 2 | true
            """)
    void aPoolIsReplacedOnlyForWhatItCannotChangeWhileItRuns(String before, String after, boolean isReplaced) {
        String text =
                "pools: {a: {workers: [{urls: [http://a:1, http://a:2]}], policy: {type: fork, budget: 5%}, health: /up}}";
        ReloadValidator validator = validator(text);
        ReloadValidator.Version first = validator.first();
        ReloadValidator.Version next = validator.next(source(text.replace(before, after)), first, false);

        assertThat(next.fixedSettings(next.scenario().pools().get(0))
                        .equals(first.fixedSettings(first.scenario().pools().get(0))))
                .isEqualTo(!isReplaced);
    }

    @Test
    void poolsMustFitThePortsThatAreOpen() {
        String backends = "pools: {a: {workers: [{urls: [http://a:1]}]}}\n";
        String processes = "workers: [{addresses: [7001]}]\n";

        assertThatThrownBy(() -> reload(processes).apply(source(backends)))
                .hasMessageContaining("the TCP port needs a default pool of worker processes");
        assertThatThrownBy(() -> reload(processes).apply(source(processes + backends)))
                .hasMessageContaining("backends need an HTTP port");
    }

    private static ReloadValidator validator(String text) {
        return new ReloadValidator(
                new DispatcherFlags(List.of(), List.of(), null, false, false), SampleLoader.NONE, source(text));
    }

    /** Starts on this version with the ports that it gets by default, and returns what reads the next. */
    private static Function<ScenarioSource, Scenario> reload(String text) {
        ReloadValidator validator = validator(text);
        boolean hasTcpPort = !validator.first().scenario().hasBackends();
        return next -> validator.next(next, validator.first(), hasTcpPort).scenario();
    }

    private static ScenarioSource source(String text) {
        return new ScenarioSource("s.yaml", text, "", List.of());
    }
}
