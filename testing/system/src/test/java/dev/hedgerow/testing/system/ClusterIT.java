package dev.hedgerow.testing.system;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests worker and dispatcher processes, through a client, {@code /metrics} and {@code copies.csv}. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
@SlowSuite
class ClusterIT {
    /** On a job of this size, only a cancel ends a copy within the test. */
    private static final double ENDLESS = 1e6;

    @TempDir
    Path folder;

    private ProcessFixture processes;
    private HedgerowProcess dispatcher;
    private Client client;
    private long jobs;

    @BeforeEach
    void prepare() {
        processes = new ProcessFixture(folder);
    }

    @AfterEach
    void stop() {
        processes.close();
    }

    @Test
    void aLoserIsCancelledWhileRunningAndWhileQueued() throws Exception {
        dispatch("policy={type: fork, copies: 2}", worker("const(300ms)", 2), worker("const(1h)", 1));

        assertThat(submit(1).join().status()).isEqualTo(Status.COMPLETED);
        CompletableFuture<Outcome> blocker = submit(ENDLESS);
        assertThat(submit(1).join().status()).isEqualTo(Status.COMPLETED);

        assertThat(copy(1, 1)).containsEntry("outcome", "won");
        assertThat(millis(copy(1, 1), "held_ms")).isGreaterThanOrEqualTo(300);
        assertThat(copy(1, 2)).containsEntry("outcome", "cancelled").containsEntry("started", "1");
        assertThat(millis(copy(1, 2), "held_ms")).isPositive();
        assertThat(copy(3, 2))
                .containsEntry("outcome", "cancelled")
                .containsEntry("started", "0")
                .containsEntry("held_ms", "0.000000");
        assertThat(blocker).isNotDone();
    }

    @Test
    void theCancelDelayHoldsTheSlotButNotTheAnswer() throws Exception {
        dispatch("policy={type: fork, copies: 2} & cancel.delay=4s", worker("const(300ms)", 1), worker("const(1h)", 1));

        submit(1).join();
        submit(1).join();

        // The second job came and went while the first one's loser still held the slot.
        assertThat(copy(2, 2)).containsEntry("started", "0");
        assertThat(copy(1, 2)).containsEntry("outcome", "cancelled");
        assertThat(millis(copy(1, 2), "held_ms")).isGreaterThan(4000);
    }

    @Test
    void aDelayedCopyIsLaunchedOnlyWhenDue() throws Exception {
        dispatch("policy={type: adarep, after: {'1>2': 1500ms}}", worker("const(1h)", 2), worker("const(1ms)", 1));

        assertThat(submit(1).join().answers().get(0).worker()).isEqualTo(2);
        assertThat(millis(copy(1, 2), "launch_ms") - millis(copy(1, 1), "launch_ms"))
                .isGreaterThanOrEqualTo(1500);

        submit(0).join();
        submit(0).join();
        assertThat(dispatcher.meter("hedgerow_copies_launched_total"))
                .as("quick jobs get one copy")
                .isEqualTo(4);
    }

    @ParameterizedTest
    @ValueSource(strings = {"{type: norep}", "{type: fork, copies: 1}", "{type: fork, copies: 2}"})
    void killingAWorkerLosesNoJob(String policy) throws Exception {
        HedgerowProcess doomed = worker("const(1h)", 1);
        dispatch("policy=" + policy, doomed, worker("const(50ms)", 1));
        List<CompletableFuture<Outcome>> outcomes =
                Stream.generate(() -> submit(1)).limit(40).toList();
        eventually().until(() -> dispatcher.meter("hedgerow_worker_reported_running{worker=\"1\"}") == 1);

        doomed.process().destroyForcibly();

        assertThat(outcomes.stream().map(CompletableFuture::join))
                .hasSize(40)
                .allMatch(outcome -> outcome.status() == Status.COMPLETED);
        assertThat(dispatcher.meter("hedgerow_copies_total{outcome=\"failed\",worker=\"1\"}"))
                .isPositive();
    }

    @Test
    void aFrozenWorkerIsNoticedAndTakenBackWhenItThaws() throws Exception {
        HedgerowProcess frozen = worker("const(1ms)", 1);
        dispatch("policy={type: fork, copies: 1, placement: round-robin}", frozen, worker("const(1ms)", 1));

        frozen.signal("STOP");
        assertThat(submit(1).join().answers().get(0).worker()).isEqualTo(2);
        frozen.signal("CONT");

        eventually().until(() -> dispatcher.meter("hedgerow_worker_ready") == 2);
        assertThat(submit(1).join().answers().get(0).worker()).isEqualTo(1);
    }

    @Test
    void aWorkerFinishesItsCopiesOnStoppingAndAJobWaitsForOneToStart() throws Exception {
        HedgerowProcess first = worker("const(1s)", 1);
        dispatch("policy={type: norep}", first);
        CompletableFuture<Outcome> running = submit(1);
        eventually().until(() -> dispatcher.meter("hedgerow_worker_reported_running") == 1);

        first.process().destroy();
        assertThat(running.join().status()).isEqualTo(Status.COMPLETED);
        first.exitStatus();
        CompletableFuture<Outcome> waiting = submit(1);
        eventually().until(() -> dispatcher.meter("hedgerow_jobs_waiting") == 1);
        assertThat(dispatcher.admin("GET", "/readyz").statusCode()).isEqualTo(503);
        assertThat(dispatcher.admin("GET", "/healthz").statusCode()).isEqualTo(200);

        HedgerowProcess second = processes.start(
                "worker", "--listen", first.address("worker"), "--service", "const(1ms)", "--admin", "0");

        assertThat(waiting.join().status()).isEqualTo(Status.COMPLETED);
        assertThat(second.admin("GET", "/metrics").body())
                .contains("hedgerow_worker_copies_total{outcome=\"answered\"} 1.0");
    }

    @Test
    void copiesAddUpInEveryScrapeAndNoneIsLeftAfterTenThousandJobs() throws Exception {
        dispatch("policy={type: fork, copies: 2}", worker("exp(200us)", 2), worker("exp(200us)", 2));

        HedgerowProcess loadgen = processes.start(
                "loadgen", dispatcher.address("dispatcher"), "--rate", "3000", "--jobs", "10000", "--json");
        eventually().until(() -> {
            String page = dispatcher.admin("GET", "/metrics").body();
            assertThat(HedgerowProcess.sumOfSeries(page, "hedgerow_copies_total")
                            + HedgerowProcess.sumOfSeries(page, "hedgerow_copies_in_flight"))
                    .isEqualTo(HedgerowProcess.sumOfSeries(page, "hedgerow_copies_launched_total"));
            return !loadgen.process().isAlive();
        });

        assertThat(loadgen.json().at("/points/0/measured/jobs/completed").asLong())
                .isEqualTo(10_000);
        eventually().until(() -> dispatcher.meter("hedgerow_copies_total") == 20_000);
        assertThat(dispatcher.meter("hedgerow_copies_total{outcome=\"won\"")).isEqualTo(10_000);
        assertThat(dispatcher.meter("hedgerow_job_latency_seconds_count")).isEqualTo(10_000);
        assertThat(dispatcher.meter("hedgerow_jobs_open")
                        + dispatcher.meter("hedgerow_copies_in_flight")
                        + dispatcher.meter("hedgerow_worker_reported_"))
                .isZero();
    }

    private HedgerowProcess worker(String service, int slots) throws IOException {
        return processes.start("worker", "--listen", "0", "--service", service, "--slots", Integer.toString(slots));
    }

    private void dispatch(String overrides, HedgerowProcess... workers) throws IOException {
        List<String> args = new ArrayList<>(List.of("dispatcher", "--listen", "0", "--admin", "0", "--out", "out"));
        Arrays.stream(overrides.split(" & ", -1)).forEach(override -> args.addAll(List.of("--set", override)));
        Arrays.stream(workers).forEach(worker -> args.addAll(List.of("--worker", worker.address("worker"))));
        dispatcher = processes.start(args.toArray(String[]::new));
        eventually().until(() -> dispatcher.meter("hedgerow_worker_ready") == workers.length);
        client = Client.connect(Address.parse(dispatcher.address("dispatcher"))).join();
    }

    private CompletableFuture<Outcome> submit(double size) {
        return client.submit(new JobRequest(new DrawKey(1, 0, ++jobs), size, Nanos.NEVER, true, Payload.EMPTY));
    }

    /** Waits for the copy's row, which is written once it is released. */
    private Map<String, String> copy(int job, int worker) {
        return eventually()
                .ignoreExceptions()
                .until(
                        () -> CsvRows.read(folder.resolve("out/copies.csv")).stream()
                                .filter(row -> row.get("job").equals("" + job)
                                        && row.get("worker").equals("" + worker))
                                .findAny(),
                        Optional::isPresent)
                .orElseThrow();
    }

    private static double millis(Map<String, String> row, String column) {
        return Double.parseDouble(row.get(column));
    }
}
