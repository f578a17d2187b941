package dev.hedgerow.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PolicyReaderTest {
    private static final String BASE = """
            workers: [{count: 3, service: const(10ms)}]
            load: {rate: 10}
            """;

    @Test
    void aPolicyThatOnlyTheTestsHaveIsFoundByNameAndSchedulesJobs() {
        List<Copy> launched = new ArrayList<>();
        SchedulerEffects effects = SchedulerEffects.launchesOnly(launched::add);
        Scheduler scheduler =
                new Scheduler(read("policy: {type: pinned, worker: 2}").scheduler(), effects, SchedulerListener.NONE);
        for (int number = 1; number <= 3; number++) {
            scheduler.workerJoined(number, 1, 0);
        }
        Job first = scheduler.submit(request(1), this, 0);
        Job second = scheduler.submit(request(2), this, 0);
        scheduler.decide(0);
        assertThat(launched).extracting(Copy::job).containsExactly(first);

        Copy copy = launched.get(0);
        scheduler.started(copy, 0);
        scheduler.answered(copy, Payload.EMPTY, 10);
        scheduler.released(copy, new ReleaseReport(true, 0, 10, 0), 10);
        scheduler.decide(10);

        assertThat(first.status()).isEqualTo(Status.COMPLETED);
        assertThat(launched).extracting(Copy::job).containsExactly(first, second);
        assertThat(launched).extracting(each -> each.worker().number()).containsOnly(2);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {type: auto}                    | 0.2
            {type: norep, retry_budget: 5%} | 0.05
            {type: fork, retry_budget: 0%}  | 0
            """)
    void backendsHaveARetryBudgetUnderEveryPolicy(String policy, double share) {
        String text = BASE.replace("count: 3", "urls: [http://a, http://b]") + "policy: " + policy;

        Scenario scenario = ScenarioPoints.read(new ScenarioSource("s.yaml", text, ".", List.of()))
                .get(0);

        assertThat(scenario.scheduler().retryBudget()).isEqualTo(share);
    }

    @Test
    void workerProcessesHaveNoRetryBudget() {
        assertThat(read("policy: {type: auto}").scheduler().retryBudget()).isInfinite();
        assertThatThrownBy(() -> read("policy: {retry_budget: 20%}"))
                .hasMessageContainingAll("s.yaml:3: policy.retry_budget", "not HTTP backends; remove it");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '@', quoteCharacter = '`', textBlock = """
            policy: {type: pinned, worker: 4}  @ s.yaml:3: policy.worker: '4' will not do; write a whole number from 1 to 3
            policy: {type: pinned}             @ s.yaml:3: policy.worker: this is missing; give a worker's number
            policy: {type: pined}              @ s.yaml:3: policy.type: 'pined' is unknown; did you mean 'pinned'? (a policy of your own needs --plugin FILE)
            policy: {type: pinned, wroker: 1}  @ s.yaml:3: policy.wroker: unknown key; did you mean 'worker'?
            policy: {type: pinned, copies: 1}  @ s.yaml:3: policy.copies: this does not apply to pinned; remove it
            policy: {type: norep, worker: 1}   @ s.yaml:3: policy.worker: this does not apply to norep; remove it
            """)
    void itsMistakesAreReportedLikeThoseOfAnyPolicy(String policy, String message) {
        assertThatThrownBy(() -> read(policy))
                .isInstanceOf(BadInputException.class)
                .hasMessage(message);
    }

    @Test
    void messagesListTheBuiltInPoliciesAndTheirKeysInOrder() {
        assertThatThrownBy(() -> read("policy: {type: zzz}"))
                .hasMessageContaining(
                        "auto, fork, norep, fullrep, upfront, adarep, maxrate, optimal, idle-copies, restart");
        assertThatThrownBy(() -> read("policy: {zzz: 1}"))
                .hasMessageContaining("copies, keep, need, placement, delays, chance, groups, after");
    }

    @Test
    void twoPoliciesMayNotShareAName() {
        assertThatThrownBy(() ->
                        new PolicyReader(List.of(new PinnedPolicy.Provider(), new PinnedPolicy.Provider()), List.of()))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("two policies are called 'pinned'");
    }

    @Test
    void aSweepSolvesEachOptimalTableOnce() {
        List<Policy> policies = ScenarioPoints.read(
                        source("policy: {type: optimal}\nsweep: {cancel.delay: [0ms, 1ms], load.rate: [10, 20]}"))
                .stream()
                .map(scenario -> scenario.scheduler().policy())
                .toList();

        assertThat(policies.get(1)).isSameAs(policies.get(0));
        assertThat(policies.get(3)).isSameAs(policies.get(2)).isNotSameAs(policies.get(0));
    }

    private static Scenario read(String extra) {
        return ScenarioReader.readOnlyPoint(source(extra), ScenarioUse.SIMULATE, SampleLoader.NONE);
    }

    private static ScenarioSource source(String extra) {
        return new ScenarioSource("s.yaml", BASE + extra, "", List.of());
    }

    private static JobRequest request(long number) {
        return new JobRequest(new DrawKey(1, 0, number), 1, Nanos.NEVER, true, Payload.EMPTY);
    }
}
