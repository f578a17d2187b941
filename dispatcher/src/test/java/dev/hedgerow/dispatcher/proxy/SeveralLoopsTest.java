package dev.hedgerow.dispatcher.proxy;

import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.metrics.DispatcherMeters;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.worker.WorkerServer;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ToIntFunction;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A dispatcher with three event loops. Clients that connect one after another are on different loops. */
class SeveralLoopsTest extends PoolsFixture {
    private static final String NO_COPIES = "policy: {type: norep}\n";

    private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
    private final DispatcherMeters meters = new DispatcherMeters(registry);

    @BeforeEach
    void useThreeLoops() {
        threads = 3;
        observer = meters;
    }

    @ParameterizedTest
    @CsvSource({"auto, 1", "auto, 3", "norep, 1", "fork, 1", "fork, 3"})
    void backendsNeverHaveMoreThanTheirSlotsAndEveryClientIsServed(String policy, int slots) throws Exception {
        sampleBuffers();
        AtomicInteger mostAtA = trackMostAtOnce(a);
        AtomicInteger mostAtB = trackMostAtOnce(b);
        serveBoth(slots, "policy: {type: " + policy + "}\n");

        load(9, 40);

        assertThat(mostAtA.get()).isBetween(1, slots);
        assertThat(mostAtB.get()).isBetween(1, slots);
        meters.watch(dispatcher).run();
        assertThat(total("hedgerow.jobs")).isEqualTo(360);
        assertThat(registry.get("hedgerow.job.latency").timer().count()).isEqualTo(360);
        assertThat(registry.get("hedgerow.worker.share.slots").gauges())
                .hasSize(2)
                .allMatch(gauge -> gauge.value() == slots);
    }

    @Test
    void oneLoopCanUseAllSlotsAndAnotherThenWaitsForOne() throws Exception {
        serve("workers: [{urls: [" + a.url() + "], slots: 3}]\n" + NO_COPIES);
        awaitWorkers();
        List<RawHttpConnection> clients = clients(9);
        for (int index : List.of(0, 3, 6)) {
            clients.get(index).request("GET /first");
        }
        List<ScriptedBackend.Arrival> running = List.of(a.take(), a.take(), a.take());
        assertThat(perLoop(pools -> pools.first().scheduler().openJobs())).containsExactly(3, 0, 0);

        clients.get(1).request("GET /second");
        awaitWaitingJobs(1);
        assertThat(a.hasArrival()).isFalse();
        running.get(0).respond(200, "");

        a.take().respond(200, "late");
        assertThat(clients.get(1).read().body()).isEqualTo("late");
    }

    @Test
    void aWaitingJobGoesToWhicheverBackendOtherLoopsFreeFirst() throws Exception {
        serveBoth(1, NO_COPIES);
        List<RawHttpConnection> clients = clients(3);
        clients.get(0).request("GET /slow");
        a.take();
        clients.get(1).request("GET /quick");
        ScriptedBackend.Arrival quick = b.take();
        clients.get(2).request("GET /third");
        awaitWaitingJobs(1);

        quick.respond(200, "");

        assertThat(b.take().head().target()).isEqualTo("/third");
    }

    @Test
    void theQueueLimitIsForAllLoopsTogether() throws Exception {
        serveBoth(10, NO_COPIES + "queue_limit: 2\n");
        List<RawHttpConnection> clients = clients(4);
        clients.get(0).request("GET /");
        clients.get(3).request("GET /");
        eventually().until(() -> a.requests.get() + b.requests.get() == 2);

        assertThat(clients.get(1).request("GET /").read().status()).isEqualTo(503);

        a.take().respond(200, "");
        eventually()
                .until(() ->
                        perLoop(pools -> pools.first().scheduler().openJobs()).get(0) == 1);
        clients.get(2).request("GET /");
        eventually().until(() -> a.requests.get() + b.requests.get() == 3);
    }

    @Test
    void theConnectionLimitIsForAllLoopsTogether() throws Exception {
        limits = new HttpFrontend.Limits(4, limits.heldBodyBytes());
        answerAll();
        serveBoth(10, NO_COPIES);
        for (int index = 0; index < 4; index++) {
            assertThat(client().request("GET /").read().status()).isEqualTo(200);
        }

        assertThat(client().ends()).isTrue();
    }

    @Test
    void theRetryReserveIsThereOnlyOnce() throws Exception {
        a.answering(503, "");
        b.answering(503, "");
        serveBoth(10, "policy: {type: norep, retry_budget: 0.1%}\n");
        for (RawHttpConnection client : clients(30)) {
            client.request("GET /").read();
        }

        meters.watch(dispatcher).run();
        assertThat(total("hedgerow.retries")).isBetween(10.0, 15.0);
    }

    @Test
    void connectionsAreSpreadEvenlyAndJobsHaveNumbersOfTheirOwn() throws Exception {
        List<DrawKey> keys = new CopyOnWriteArrayList<>();
        observer = name -> new SchedulerListener() {
            @Override
            public void copyLaunched(Copy copy) {
                keys.add(copy.job().request().key());
            }
        };
        serve("$A\n" + NO_COPIES + "http: {access_log: access.jsonl}\n");
        awaitWorkers();
        for (RawHttpConnection client : clients(12)) {
            client.request("GET /");
        }
        eventually().until(() -> a.requests.get() == 12);
        assertThat(perLoop(pools -> pools.first().scheduler().openJobs())).containsExactly(4, 4, 4);

        for (int index = 0; index < 12; index++) {
            a.take().respond(200, "");
        }
        assertThat(logged(12)).allMatch(job -> fates(job).size() == 1);
        assertThat(keys).hasSize(12).doesNotHaveDuplicates();
    }

    @Test
    void aWorkerHasOneNumberAlthoughOneLoopStillUsesThatOfARemovedOne() throws Exception {
        serve("$A\n" + NO_COPIES);
        awaitWorkers();
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival held = a.take();

        reload("$B\n" + NO_COPIES);

        assertThat(perLoop(pools -> pools.first().members().stream()
                        .filter(member -> member.endpoint().address().port() == b.port())
                        .findFirst()
                        .orElseThrow()
                        .number()))
                .containsExactly(2, 2, 2);
        held.respond(200, "old");
        assertThat(client.read().body()).isEqualTo("old");
        b.answering(200, "new");
        for (RawHttpConnection each : clients(3)) {
            assertThat(each.request("GET /").read().body()).isEqualTo("new");
        }
    }

    @Test
    void oneLoopSendsTheRoutineHealthChecksAndAllNoticeAFailure() throws Exception {
        a.answering(200, "");
        serve("$A\nhttp: {health: /health}\n");
        awaitWorkers();
        int atStart = a.requests.get();

        // Three loops that each checked would send three in every second.
        eventually().during(Duration.ofMillis(2500)).until(() -> a.requests.get() - atStart <= 4);
        assertThat(a.requests.get()).isGreaterThan(atStart);

        a.answering(500, "");
        eventually().until(() -> perLoop(pools -> pools.isReady() ? 1 : 0).equals(List.of(0, 0, 0)));
        a.answering(200, "");
        eventually().until(dispatcher::isReady);
    }

    @Test
    void aDrainWaitsForEveryLoop() throws Exception {
        serve("$A\n" + NO_COPIES);
        awaitWorkers();
        RawHttpConnection client = clients(3).get(2).request("GET /");
        ScriptedBackend.Arrival held = a.take();

        CompletableFuture<Boolean> drained =
                CompletableFuture.supplyAsync(() -> dispatcher.drain(Duration.ofSeconds(30)));
        eventually().until(() -> !dispatcher.readEveryLoop(PoolSet::isDraining).contains(false));
        assertThat(drained).isNotDone();
        held.respond(200, "last");

        assertThat(client.read().body()).isEqualTo("last");
        client.close();
        assertThat(drained.get()).isTrue();
    }

    @Test
    void tcpClientsOnEveryLoopShareAWorkerProcess() throws Exception {
        WorkerServer worker = closing(WorkerServer.start(Address.parse("0"), 1, call -> new byte[0]));
        serve("workers: [{addresses: ['" + worker.address() + "']}]\n");
        awaitWorkers();

        for (int index = 0; index < 3; index++) {
            Client client = closing(Client.connect(tcpAddress).join());
            assertThat(client.job(new byte[0]).submit().join().answers()).hasSize(1);
        }

        meters.watch(dispatcher).run();
        assertThat(total("hedgerow.jobs")).isEqualTo(3);
    }

    private void serveBoth(int slots, String rest) throws IOException {
        serve("workers: [{urls: [" + a.url() + ", " + b.url() + "], slots: " + slots + "}]\n" + rest);
        awaitWorkers();
    }

    private void answerAll() {
        a.answering(200, "");
        b.answering(200, "");
    }

    private List<RawHttpConnection> clients(int count) throws IOException {
        List<RawHttpConnection> clients = new ArrayList<>();
        while (clients.size() < count) {
            clients.add(client());
        }
        return clients;
    }

    private List<Integer> perLoop(ToIntFunction<PoolSet> reader) {
        return dispatcher.readEveryLoop(reader::applyAsInt);
    }

    private void awaitWaitingJobs(int count) {
        eventually()
                .until(() -> perLoop(pools -> pools.first().scheduler().waitingJobs())
                        .contains(count));
    }

    private double total(String counter) {
        return registry.get(counter).functionCounters().stream()
                .mapToDouble(FunctionCounter::count)
                .sum();
    }

    /** Makes the backend work for a moment on each request, and returns the most that it has had at once. */
    private static AtomicInteger trackMostAtOnce(ScriptedBackend backend) {
        AtomicInteger running = new AtomicInteger();
        AtomicInteger most = new AtomicInteger();
        backend.script = (head, wire) -> {
            most.accumulateAndGet(running.incrementAndGet(), Math::max);
            Thread.sleep(1);
            running.decrementAndGet();
            wire.respond(200, "");
        };
        return most;
    }

    /** Sends so many requests on each of so many connections, all of which must succeed. */
    private void load(int connections, int requests) throws Exception {
        Callable<Boolean> sender = () -> {
            RawHttpConnection client = client();
            for (int sent = 0; sent < requests; sent++) {
                assertThat(client.request("GET /").read().status()).isEqualTo(200);
            }
            return true;
        };
        ExecutorService senders = Executors.newFixedThreadPool(connections);
        closing(senders::shutdownNow);
        for (Future<Boolean> done : senders.invokeAll(Collections.nCopies(connections, sender))) {
            done.get();
        }
    }
}
