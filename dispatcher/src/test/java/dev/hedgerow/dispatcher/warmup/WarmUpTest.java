package dev.hedgerow.dispatcher.warmup;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.fail;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.PluginPolicy;
import dev.hedgerow.core.policy.auto.AutoPolicy;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.LoopbackCertificate;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WarmUpTest {
    private static final int REQUESTS = 100;

    private final Loop loop = new Loop("stubs");

    @AfterEach
    void closeLoop() {
        loop.close();
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "workers: [{urls: ['http://127.0.0.1:1', 'http://127.0.0.1:2']}] | false",
                "workers: [{urls: ['https://127.0.0.1:1', 'h2://127.0.0.1:2']}] | true",
                "workers: [{addresses: [1, 2]}] | false",
                "workers: [{addresses: [1, 2]}] | true",
                "{workers: [{urls: ['h2c://127.0.0.1:1', 'h2c://127.0.0.1:2']}], http: {health: /up, proxy_protocol: true,"
                        + " routes: [{host: '*.a.test', path: /x, key: path, timeout: 1ms}]}} | false"
            })
    void theStubsAnswerEveryRequestOfEveryVariant(String scenario, boolean tls) throws Exception {
        WarmUpPlan plan = plan(scenario, tls ? LoopbackCertificate.addTo(Access.OPEN) : Access.OPEN);
        StubServers stubs = new StubServers(loop, plan.usesTls());

        List<WarmUpPlan.Variant> variants = plan.variants(stubs);

        assertThat(variants).hasSizeGreaterThan(1);
        for (WarmUpPlan.Variant variant : variants) {
            try (RehearsalDispatcher rehearsal = new RehearsalDispatcher(plan, variant, stubs)) {
                assertThat(rehearsal.send(REQUESTS, System.nanoTime() + 60 * Nanos.PER_SECOND))
                        .isEqualTo(REQUESTS);
            }
        }
    }

    @Test
    void extraCopiesAreRehearsedOnlyIfThePolicyLaunchesAny() throws IOException {
        assertThat(policiesRehearsedFor("auto")).containsExactly(AutoPolicy.class, ForkPolicy.class);
        assertThat(policiesRehearsedFor("norep")).containsExactly(NoRepPolicy.class);
    }

    @Test
    void aPolicyThatNeedsMoreWorkersThanThereAreStubsIsReplaced() throws IOException {
        assertThat(policiesRehearsedFor("fork, copies: 4, need: 3")).startsWith(AutoPolicy.class);
    }

    @Test
    void aPluginIsNeverRehearsed() throws IOException {
        Scenario usual = plan("workers: [{addresses: [1, 2]}]", Access.OPEN).scenario();
        PluginPolicy plugin = new PluginPolicy(() -> fail("the plugin was used"), false, (method, error) -> {});
        Scenario scenario = usual.withScheduler(new SchedulerSettings(plugin, CancelSettings.FREE));

        assertThat(new WarmUpPlan(scenario, Access.OPEN, true, true, true, false)
                        .variants(new StubServers(loop, false)))
                .isNotEmpty()
                .noneMatch(variant -> variant.scenario().scheduler().policy() instanceof PluginPolicy);
    }

    @Test
    void aWarmUpWithNoTimeLeftIsSkipped() throws Exception {
        assertThat(WarmUp.run(plan("workers: [{addresses: [1]}]", Access.OPEN), Duration.ofSeconds(-1)))
                .isZero();
    }

    private List<Class<?>> policiesRehearsedFor(String policy) throws IOException {
        return plan("{workers: [{addresses: [1, 2, 3, 4]}], policy: {type: " + policy + "}}", Access.OPEN)
                .variants(new StubServers(loop, false))
                .stream()
                .<Class<?>>map(
                        variant -> variant.scenario().scheduler().policy().getClass())
                .toList();
    }

    private static WarmUpPlan plan(String text, Access access) {
        Scenario scenario = new DispatcherFlags(List.of(), List.of(), null, true, false)
                .scenario(new ScenarioSource("test", text, "", List.of()), SampleLoader.NONE);
        return new WarmUpPlan(scenario, access, scenario.takesTcpJobs(), true, true, true);
    }
}
