package dev.hedgerow.lab.plan.output;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.lab.plan.Candidate;
import dev.hedgerow.lab.plan.CandidateResult;
import dev.hedgerow.lab.plan.PlanRequest;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.simulate.Simulation;
import dev.hedgerow.lab.study.Study;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Tests planning from a file to the verdict, the JSON and the scenario. Few workers and few distinct values keep the
 * search short.
 */
class PlanAnswerTest {
    /** 10 ms, but 200 ms one time in twenty. */
    private static final String STALLS = ("10ms\n".repeat(19) + "200ms\n").repeat(60);

    @TempDir
    Path folder;

    @Test
    void stallsAreWorthACopyAndTheScenarioGivesTheSameFigures() throws IOException {
        PlanAnswer answer = plan("--workers 2 --rate 20 --slots 1 --max-cost 1.1x --cancel-delay 1ms", STALLS);
        JsonNode json = PlanJson.document(answer, "");
        assertThat(json.path("decision").asText()).isEqualTo("replicate");
        assertThat(json.at("/samples/mean_ms").asDouble()).isEqualTo(19.5);
        assertThat(json.at("/baseline/policy/type").asText()).isEqualTo("norep");
        assertThat(json.at("/baseline/simulated/capacity_per_s").asDouble()).isCloseTo(2000 / 19.5, within(0.001));
        assertThat(json.at("/baseline/goal_ms").asDouble()).isGreaterThanOrEqualTo(200);
        assertThat(json.at("/recommended/goal_ms").asDouble()).isLessThan(100);
        assertThat(json.at("/recommended/if_slow_everywhere/goal_ms").asDouble())
                .isGreaterThanOrEqualTo(200);
        assertThat(json.at("/recommended/simulated/cost_ms/mean").asDouble())
                .isLessThanOrEqualTo(
                        1.1 * json.at("/baseline/simulated/cost_ms/mean").asDouble());
        assertThat(json.path("candidates").findValuesAsText("kind"))
                .contains("auto", "adarep", "hedge", "fork", "jsw", "upfront");
        assertThat(PlanText.of(answer))
                .contains(
                        "slow on every worker",
                        "The file's p99 and p99.9 are 200 ms and 200 ms",
                        json.path("scenario_text").asText());

        Scenario scenario = study(
                        PlanScenario.text(answer),
                        "load.jobs=" + answer.request().jobs())
                .points(ScenarioUse.SIMULATE)
                .get(0)
                .scenario();
        RunRecorder tally = new Simulation(
                        ClusterModel.of(scenario), scenario.load(), job -> {}, SchedulerListener.NONE)
                .run()
                .recorder();
        assertThat(RunRecorder.summarise(List.of(tally)))
                .isEqualTo(answer.plan()
                        .recommended()
                        .expected()
                        .latency()
                        .orElseThrow()
                        .summary());
        assertScenariosAreWhatWasSimulated(answer);
    }

    @Test
    void aTrialThatShowsSlowRequestsToBeSlowAgainTurnsTheVerdict() throws IOException {
        String copy = "{\"launch_ms\":%d,\"duration_ms\":%d,\"outcome\":\"%s\"}";
        String job = "{\"status\":200,\"rollout\":\"%s\",\"latency_ms\":%d,\"copies\":[%s]}\n";
        PlanAnswer answer = plan(
                "--workers 2 --rate 20",
                (job.formatted("control", 10, copy.formatted(0, 10, "won")).repeat(19)
                                + job.formatted(
                                        "policy",
                                        200,
                                        copy.formatted(0, 200, "won") + "," + copy.formatted(15, 200, "lost")))
                        .repeat(60));
        JsonNode json = PlanJson.document(answer, "");
        assertThat(json.at("/trial/slow_everywhere_share").asDouble()).isEqualTo(1);
        assertThat(json.at("/verdict/0").asText()).startsWith("Do not replicate.");
        assertThat(json.at("/recommended/policy/type").asText()).isEqualTo("norep");
        assertThat(answer.request().cancellation().reach()).isEqualTo(CancelReach.QUEUED);
        assertThat(json.at("/candidates/1/policy/budget").asText()).isEqualTo("10%");
        assertScenariosAreWhatWasSimulated(answer);
    }

    @Test
    void nearCapacityTheLuckOfTheDrawsIsNoGain() throws IOException {
        PlanAnswer answer = plan("--workers 4 --rate 198 --slots 1 --cancel-reaches queued", STALLS);
        CandidateResult keepOne = answer.plan().results().stream()
                .filter(each -> Objects.equals(each.candidate().scenarioKeys().get("keep"), 1))
                .findAny()
                .orElseThrow();
        assertThat(keepOne.expected().latency().orElseThrow().costNanos())
                .isEqualTo(answer.plan()
                        .baseline()
                        .expected()
                        .latency()
                        .orElseThrow()
                        .costNanos());
        assertThat(verdict(answer)).contains("Do not replicate", "97% busy");
    }

    @Test
    void aLargeSystemHasTheCapacityThatTheoryGives() throws IOException {
        PlanAnswer answer = plan("--workers 60 --slots 100 --rate 1e9 --max-copies 2", "10ms\n".repeat(20));
        assertThat(answer.plan().results())
                .filteredOn(each -> each.candidate().kind() == Candidate.Kind.AUTO)
                .singleElement()
                .satisfies(auto ->
                        assertThat(auto.expected().capacityPerSecond()).isCloseTo(600_000, withinPercentage(3)));
    }

    @Test
    void slotsAreAskedForBeforeMoreWorkers() throws IOException {
        assertThat(verdict(plan("--workers 1 --rate 500", STALLS)))
                .contains("--slots", "10 slots or more")
                .doesNotContain("more workers");
        assertThat(verdict(plan("--workers 1 --rate 500 --slots 2", STALLS)))
                .contains("You need more workers", "With 7 workers");
    }

    @Test
    void aQueueThatTheFileDoesNotShowAsksForSlotsInsteadOfAnnouncingAGain() throws IOException {
        String log = ("10ms\n".repeat(199) + "500ms\n").repeat(10);
        PlanAnswer assumed = plan("--workers 2 --rate 100", log);
        assertThat(PlanJson.document(assumed, "").path("decision").asText()).isEqualTo("give_slots");
        assertThat(PlanText.of(assumed))
                .contains("--slots", "far above the file's 10 ms")
                .doesNotContain("Replicat", "policy:");

        PlanAnswer given = plan("--workers 2 --rate 100 --slots 1", log);
        assertThat(PlanJson.document(given, "").path("decision").asText()).isEqualTo("replicate");
        assertThat(PlanWarnings.of(given)).anyMatch(warning -> warning.contains("raise --slots"));
    }

    @Test
    void withoutAGoalALargeGainBeyondP99IsFound() throws IOException {
        String log = ("10ms\n".repeat(249) + "500ms\n").repeat(40);
        String flags = "--workers 3 --rate 50 --slots 4 --jobs 20000 --max-copies 2";
        PlanAnswer open = plan(flags, log);
        JsonNode json = PlanJson.document(open, "");
        assertThat(json.path("decision").asText()).isEqualTo("replicate");
        assertThat(json.path("goal").asText()).isEqualTo("p99.9");
        assertThat(json.at("/samples/p999_ms").asDouble()).isEqualTo(500);
        assertThat(json.at("/recommended/goal_ms").asDouble())
                .isEqualTo(json.at("/recommended/simulated/latency_ms/p999").asDouble())
                .isLessThan(100);
        assertThat(PlanText.of(open)).contains("It takes p99.9 from 500 ms", "p99 ms", "p99.9 ms", "load.jobs=20000");

        assertThat(verdict(plan(flags + " --goal p99", log))).startsWith("Do not replicate");
    }

    @Test
    void aShortFileShowsAGainBeyondP99IfSeveralRequestsDo() throws IOException {
        String flags = "--workers 3 --rate 50 --slots 4 --jobs 20000 --max-copies 2";
        PlanAnswer several = plan(flags, ("10ms\n".repeat(249) + "500ms\n").repeat(8));
        assertThat(verdict(several)).contains("It takes p99.9 from 500 ms");
        assertThat(PlanWarnings.of(several)).anyMatch(warning -> warning.startsWith("Too few samples for p99.9"));

        assertThat(verdict(plan(flags, ("10ms\n".repeat(249) + "500ms\n").repeat(2))))
                .startsWith("Do not replicate");
    }

    @Test
    void aQueueThatShowsOnlyBeyondP99AsksForSlotsToo() throws IOException {
        String log = ("5ms\n".repeat(1999) + "3000ms\n").repeat(5);
        PlanAnswer answer = plan("--workers 2 --rate 25 --jobs 60000 --max-copies 2", log);
        assertThat(verdict(answer)).contains("--slots", "simulated p99.9", "far above the file's 5 ms");
        assertThat(answer.plan().results()).hasSize(1);
    }

    /** Just 1% of this file is slow, so chance decides on which side of that a simulated p99 falls. */
    @Test
    void aBaselineAboveTheFileWithoutAnyQueueDoesNotAskForSlots() throws IOException {
        String log = ("5ms\n".repeat(99) + "200ms\n").repeat(10);
        PlanAnswer answer = plan("--workers 8 --rate 6 --jobs 20000 --max-copies 2", log);
        assertThat(answer.baselineFigures().orElseThrow().p99().value()).isGreaterThan(100e6);
        assertThat(PlanText.of(answer)).contains("Replicate").doesNotContain("--slots");
    }

    @Test
    void aForecastForAnswersUnderAMillisecondIsCalledALowerBound() throws IOException {
        String flags = "--workers 1 --rate 20 --slots 4";
        assertThat(PlanText.of(plan(flags, "0.2ms\n".repeat(20))))
                .contains("under a millisecond")
                .doesNotContain("logged as 0");
        assertThat(PlanWarnings.of(plan(flags, "0ms\n0ms\n1ms\n".repeat(20))))
                .anyMatch(warning -> warning.contains("lower bound") && warning.contains("logged as 0"));
        assertThat(PlanText.of(plan(flags, "2ms\n".repeat(20)))).doesNotContain("under a millisecond");
    }

    @Test
    void theGoalStaysP99WhereThatGainsAsMuch() throws IOException {
        PlanAnswer answer = plan("--workers 3 --rate 20 --slots 4 --max-copies 2", STALLS.repeat(5));
        assertThat(answer.otherPlan()).isPresent();
        assertThat(verdict(answer)).contains("It takes p99 from 200 ms", "and p99.9 from 200 ms");
    }

    @Test
    void grpcCallsStopWhenCancelledAndKeepABudget() throws IOException {
        String log = "duration (ms),status,error\n" + ("10,OK,\n".repeat(19) + "200,OK,\n").repeat(60);
        PlanAnswer answer = plan("--workers 2 --rate 20 --slots 4", log);
        assertThat(PlanText.of(answer))
                .contains(
                        "Assumed, for gRPC",
                        "cancel: {reaches: running}",
                        "budget: 10%",
                        "--backend h2c://",
                        "replicate: true");
        assertThat(plan("--workers 1 --rate 20 --cancel-reaches queued --budget 5%", log)
                        .request())
                .matches(request ->
                        request.budget() == 0.05 && request.cancellation().reach() == CancelReach.QUEUED);
    }

    @Test
    void anAccessLogWithoutCopiesIsNoTrialAndItsSlotsAreAskedForWithoutASearch() throws IOException {
        PlanAnswer answer = plan(
                "--workers 2 --rate 900",
                "{\"status\":200,\"copies\":[{\"duration_ms\":10,\"outcome\":\"won\"}]}\n".repeat(1000));
        assertThat(verdict(answer)).contains("--slots", "5 slots or more");
        assertThat(answer.plan().results()).hasSize(1);
        assertThat(PlanWarnings.of(answer)).isEmpty();
    }

    @Test
    void unequalWorkersGetTheirOwnGroupingAndKOfNItsOwnBaseline() throws IOException {
        PlanAnswer unequal = plan(
                "--workers 1,2 --rate 9000 --slots 1 --max-copies 2",
                "1ms\n".repeat(20),
                "300ms\n".repeat(10) + "10ms\n".repeat(90));
        assertThat(unequal.plan().results())
                .last()
                .extracting(last -> last.candidate().scenarioKeys().get("groups"))
                .isEqualTo(List.of(List.of(1), List.of(2, 3)));
        assertScenariosAreWhatWasSimulated(unequal);

        PlanAnswer quorum = plan("--workers 3 --rate 9000 --need 2 --slots 2", STALLS);
        assertThat(quorum.plan().results())
                .allMatch(each -> each.candidate().policy().need() == 2);
        assertScenariosAreWhatWasSimulated(quorum);
    }

    @Test
    void whatMakesAFileMisleadIsSaid() throws IOException {
        String log = "method,path,status,latency_ms\n"
                + ("GET,/a,200,1\n".repeat(40) + "POST,/it's,200,9\n".repeat(20)).repeat(3) + "GET,/a,503,1\n".repeat(9)
                + "GET,/a,499,1\n";
        assertThat(String.join("\n", PlanWarnings.of(plan("--workers 1 --rate 250 --slots 1", log))))
                .contains(
                        "correlated",
                        "--filter 'GET /a'",
                        "9 of 190 requests failed",
                        "status 499",
                        "33% of the requests are POST",
                        "Too few samples for p99",
                        "far above the file's");
        assertThat(verdict(plan("--workers 2 --rate 900", "5ms\n"))).startsWith("Too few samples");
    }

    @Test
    void pooledFilesBecomeAnOutlineWithTheirMean() throws IOException {
        PlanAnswer answer = plan("--workers 1 --rate 900", STALLS, "1ms\n".repeat(800));
        assertThat(PlanWarnings.of(answer)).anyMatch(warning -> warning.contains("pooled"));
        assertThat(study(PlanScenario.text(answer))
                        .points(ScenarioUse.SIMULATE)
                        .get(0)
                        .scenario()
                        .workers()
                        .get(0)
                        .service()
                        .mean())
                .isCloseTo(12.1e6, withinPercentage(0.1));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '@', textBlock = """
            --workers 2,2 --rate 1 @ 2 counts for 1 file
            --workers 2 --rate 0 @ --rate: write jobs per second
            --workers 2 --rate 1 --goal p100 @ is not a goal
            --workers 2 --rate 1 --need 3 @ --need: '3' will not do
            --workers 2 --rate 1 --max-cost 1.2 @ as in 1.2x
            --workers 2 --rate 1 --cancel-reaches none --cancel-delay 1ms @ add --cancel-reaches running
            """)
    void aFlagThatMakesNoSenseIsRefused(String flags, String message) {
        assertThatThrownBy(() -> plan(flags, STALLS))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(message);
    }

    private static void assertScenariosAreWhatWasSimulated(PlanAnswer answer) {
        PlanRequest request = answer.request();
        for (CandidateResult result : answer.plan().results()) {
            Candidate candidate = result.candidate();
            Study study = study(PlanScenario.text(answer, candidate));
            Scenario scenario = study.points(ScenarioUse.RUN).get(0).scenario();
            assertThat(scenario.scheduler().policy()).isEqualTo(candidate.policy());
            assertThat(scenario.scheduler().budget()).isEqualTo(candidate.budget());
            assertThat(scenario.scheduler().cancellation()).isEqualTo(request.cancellation());
            assertThat(scenario.workers().get(0).service())
                    .isEqualTo(request.groups().get(0).service());
            assertThat(scenario.workers())
                    .hasSize(request.workers())
                    .allMatch(worker -> worker.slotsOrOne().count() == request.slots());
        }
    }

    private static Study study(String text, String... overrides) {
        return new Study(new ScenarioSource("plan", text, "", List.of(overrides)));
    }

    private static String verdict(PlanAnswer answer) {
        return String.join("\n", new PlanVerdict(answer).paragraphs());
    }

    private PlanAnswer plan(String line, String... texts) throws IOException {
        return PlanRuns.plan(folder, line, texts);
    }
}
