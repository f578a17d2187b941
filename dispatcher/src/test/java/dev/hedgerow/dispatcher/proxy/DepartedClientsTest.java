package dev.hedgerow.dispatcher.proxy;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Address;
import dev.hedgerow.worker.Handler;
import dev.hedgerow.worker.WorkerServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Requests whose clients have closed their sending side, which most such clients do because they have left. */
@NeedsHttp1(Side.FRONT)
class DepartedClientsTest extends PolicyMatrixFixture {
    private static final String ONE_SLOT = "workers={count: 1, slots: 1}";
    private static final String CANCEL = "http.on_client_close=cancel";
    /** Keeps a timeout from passing for the effect of a close. */
    private static final String NO_TIMEOUT = "http.timeout=1h";

    @Test
    void aBacklogOfThemWaitsBehindANewRequestAndIsStillAnswered() throws Exception {
        startOnOneBackend(ONE_SLOT);
        client().request("GET /running");
        ScriptedBackend.Arrival running = a.take();
        List<RawHttpConnection> departed = halfClosedClients(20);
        client().request("GET /new");
        awaitOpenJobs(22);

        running.respond(200, "");
        ScriptedBackend.Arrival next = a.take();
        assertThat(next.head().target()).isEqualTo("/new");
        a.answering(200, "late");
        next.respond(200, "");
        for (RawHttpConnection client : departed) {
            assertThat(client.read().body()).isEqualTo("late");
        }
    }

    @Test
    void theyMakeNoOtherRequestBeRefused() throws Exception {
        startOnOneBackend(ONE_SLOT, "queue_limit=4");
        client().request("GET /running");
        ScriptedBackend.Arrival running = a.take();
        halfClosedClients(3);
        awaitOpenJobs(4);

        RawHttpConnection arriving = client().request("GET /new");
        assertThat(logged(1).get(0).get("path").asText())
                .as("the job that made room")
                .isEqualTo("/departed");
        a.answering(200, "served");
        running.respond(200, "");
        assertThat(arriving.read().body()).isEqualTo("served");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void underCancelAClosedLongPollFreesItsSlotAndItsConnection(boolean resets) throws Exception {
        startOnOneBackend(ONE_SLOT, CANCEL, NO_TIMEOUT);
        RawHttpConnection polling = client().request("GET /poll");
        ScriptedBackend.Arrival poll = a.take();
        a.answering(200, "next");

        if (resets) {
            polling.reset();
        } else {
            polling.socket.shutdownOutput();
            assertThat(polling.ends()).isTrue();
        }
        assertThat(poll.wire().ends()).isTrue();
        assertThat(logged(1).get(0).get("outcome").asText()).isEqualTo("aborted");
        assertThat(get("/").body()).isEqualTo("next");
    }

    @Test
    void underCancelAWaitingRequestIsNeverSent() throws Exception {
        startOnOneBackend(ONE_SLOT, CANCEL, NO_TIMEOUT);
        RawHttpConnection client = client().request("GET /running");
        ScriptedBackend.Arrival running = a.take();
        client().post("/pay", "1").close();
        assertThat(logged(1).get(0).get("outcome").asText()).isEqualTo("aborted");

        running.respond(200, "");
        client.read();
        client.request("GET /next");
        assertThat(a.take().head().target()).isEqualTo("/next");
    }

    @Test
    void underCancelAResponseThatIsBeingRelayedIsBrokenOff() throws Exception {
        startOnOneBackend(ONE_SLOT, CANCEL, NO_TIMEOUT);
        RawHttpConnection client = client().request("GET /events");
        RawHttpConnection backend = a.take().wire().send("HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n");
        RawHttpConnection.Message head = client.head();

        client.socket.shutdownOutput();
        assertThatThrownBy(() -> client.body(head)).isInstanceOf(IOException.class);
        assertThat(dispatcher.<Integer>read(
                        pool -> pool.members().get(0).transport().runningCopies()))
                .as("the slot is free by the time that the client hears")
                .isZero();
        assertThat(backend.ends()).isTrue();
    }

    @Test
    void forWorkerProcessesTheyAlsoWaitBehindANewRequest() throws Exception {
        Semaphore started = new Semaphore(0);
        Semaphore answers = new Semaphore(0);
        startOnOneWorkerProcess(call -> {
            started.release();
            answers.acquire();
            return call.bytes();
        });
        client().post("/", "running");
        assertThat(started.tryAcquire(30, SECONDS)).isTrue();
        List<RawHttpConnection> departed = halfClosedClients(5);
        RawHttpConnection arriving = client().post("/", "new");
        awaitOpenJobs(7);

        answers.release(2);
        assertThat(arriving.read().body()).isEqualTo("new");
        answers.release(5);
        for (RawHttpConnection client : departed) {
            assertThat(client.read().status()).isEqualTo(200);
        }
    }

    @Test
    void underCancelAWorkerProcessIsStopped() throws Exception {
        CountDownLatch started = new CountDownLatch(1);
        startOnOneWorkerProcess(
                Handler.interruptible(call -> {
                    started.countDown();
                    new CountDownLatch(1).await();
                    return call.bytes();
                }),
                CANCEL,
                NO_TIMEOUT,
                "cancel.reaches=running");
        RawHttpConnection client = client().post("/", "poll");
        assertThat(started.await(30, SECONDS)).isTrue();

        client.close();
        assertThat(fates(logged(1).get(0))).containsExactly("cancelled");
    }

    private void startOnOneWorkerProcess(Handler handler, String... overrides) throws IOException {
        Address worker =
                closing(WorkerServer.start(Address.parse("0"), 1, handler)).address();
        launch(
                combination.scenarioForOneWorker(),
                new DispatcherFlags(List.of(worker), List.of(), null, true, false),
                overrides);
        awaitWorkers();
    }

    private List<RawHttpConnection> halfClosedClients(int count) throws IOException {
        List<RawHttpConnection> clients = new ArrayList<>();
        while (clients.size() < count) {
            RawHttpConnection client = client().request("GET /departed");
            client.socket.shutdownOutput();
            clients.add(client);
        }
        return clients;
    }

    private void awaitOpenJobs(int count) {
        eventually().until(() -> dispatcher.read(pool -> pool.scheduler().openJobs()) == count);
    }
}
