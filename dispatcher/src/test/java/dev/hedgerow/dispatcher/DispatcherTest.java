package dev.hedgerow.dispatcher;

import static dev.hedgerow.testing.Waiting.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.awaitility.Awaitility.await;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Outcome;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.policy.ForkPolicy;
import dev.hedgerow.core.policy.NoRepPolicy;
import dev.hedgerow.core.policy.Placement;
import dev.hedgerow.core.schedule.CancelSettings;
import dev.hedgerow.core.schedule.Policy;
import dev.hedgerow.core.schedule.QueueDiscipline;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.dispatcher.transport.ProcessEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Submission;
import dev.hedgerow.worker.Handler;
import dev.hedgerow.worker.WorkerServer;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** A dispatcher and its workers on loopback sockets, when clients and other dispatchers come and go. */
@Timeout(60)
class DispatcherTest {
    private static final byte[] JOB = {42};
    private static final Policy SHORTEST_QUEUE =
            new ForkPolicy(1, 1, 1, Placement.SHORTEST_QUEUE, List.of(), QueueDiscipline.FIFO);

    private final Deque<AutoCloseable> running = new ArrayDeque<>();
    private final CountDownLatch mayAnswer = new CountDownLatch(1);
    private final AtomicInteger inHandlers = new AtomicInteger();

    @AfterEach
    void stop() throws Exception {
        while (!running.isEmpty()) {
            running.pop().close();
        }
    }

    @Test
    void aLostClientOrDispatcherFreesItsCopies() throws Exception {
        Dispatcher dispatcher = dispatcher(new ForkPolicy(2), patientWorker(), patientWorker());
        Client client = client(dispatcher);
        for (Runnable loss : List.<Runnable>of(client::close, dispatcher::close)) {
            var unused = (client.isOpen() ? client : client(dispatcher))
                    .job(JOB)
                    .repeatable()
                    .submit();
            eventually().until(() -> inHandlers.get() == 2);

            loss.run();

            eventually().until(() -> inHandlers.get() == 0 && !client.isOpen());
        }
    }

    @Test
    void aDispatcherSteersAroundAnothersLoad() throws Exception {
        Address shared = patientWorker();
        Client other = client(dispatcher(SHORTEST_QUEUE, shared));
        var unused = other.job(JOB).submit();
        eventually().until(() -> inHandlers.get() == 1);
        Client client = client(dispatcher(SHORTEST_QUEUE, shared, worker(call -> JOB)));

        for (int job = 0; job < 20; job++) {
            assertThat(client.job(JOB).submit().join().answers().get(0).worker())
                    .isEqualTo(2);
        }
    }

    @Test
    void aWorkerThatFailsAtOnceDoesNotAttractTheTraffic() throws Exception {
        AtomicInteger failures = new AtomicInteger();
        Address broken = worker(call -> {
            failures.incrementAndGet();
            throw new IOException("disk full");
        });
        Client client = client(dispatcher(new NoRepPolicy(), broken, worker(call -> JOB)));

        for (int job = 0; job < 200; job++) {
            assertThat(client.job(JOB).repeatable().call().join()).isEqualTo(JOB);
        }

        assertThat(failures.get()).isBetween(5, 12);
    }

    @Test
    void aRemovedWorkerFinishesItsCopyAndOnlyThenGivesUpItsNumber() throws Exception {
        Dispatcher dispatcher = dispatcher(new NoRepPolicy(), patientWorker());
        Client client = client(dispatcher);
        CompletableFuture<Outcome> inFlight = client.job(JOB).submit();
        eventually().until(() -> inHandlers.get() == 1);
        Address second = worker(call -> JOB);

        dispatcher.setWorkers(targets(second));
        assertThat(client.job(JOB).submit().join().answers().get(0).worker()).isEqualTo(2);
        mayAnswer.countDown();
        assertThat(inFlight.join().status()).isEqualTo(Status.COMPLETED);
        eventually().until(() -> dispatcher.roundTrips().size() == 1);
        dispatcher.setWorkers(targets(second, worker(call -> new byte[] {7})));
        eventually().until(() -> dispatcher.roundTrips().size() == 2);

        assertThat(client.job(JOB).workers(1).call().join()).containsExactly(7);
    }

    @Test
    void aNameMeansTheSameWorkerOnEveryDispatcherAndAfterAReload() throws Exception {
        Address first = worker(call -> new byte[] {1});
        Address second = worker(call -> new byte[] {2});
        Address third = worker(call -> new byte[] {3});
        Dispatcher reloaded = dispatcher(new NoRepPolicy(), first, second);
        reloaded.setWorkers(targets(second, third));

        for (Dispatcher dispatcher : List.of(reloaded, dispatcher(new NoRepPolicy(), second, third))) {
            Submission job = client(dispatcher).job(JOB).repeatable();

            assertThat(job.workersNamed(third.toString()).call().join()).containsExactly(3);
            assertThat(job.workersNamed(first.toString(), second.toString())
                            .call()
                            .join())
                    .containsExactly(2);
            assertThat(job.need(2).callByWorker().join())
                    .containsOnly(entry(second.toString(), new byte[] {2}), entry(third.toString(), new byte[] {3}));
            Outcome removed = job.workersNamed(first.toString()).submit().join();
            assertThat(removed.status()).isEqualTo(Status.REJECTED);
            assertThat(removed.reason()).startsWith("no worker is named '" + first + "'");
        }
    }

    @Test
    void aKeyHasTheSameWorkerOnEveryDispatcherAndOnlyARemovedWorkersKeysMove() throws Exception {
        Address first = worker(call -> new byte[] {1});
        Address second = worker(call -> new byte[] {2});
        Address third = worker(call -> new byte[] {3});
        List<Byte> owners = ownersOfKeys(dispatcher(new NoRepPolicy(), first, second, third));

        assertThat(Set.copyOf(owners)).hasSize(3);
        assertThat(ownersOfKeys(dispatcher(new NoRepPolicy(), third, first, second)))
                .isEqualTo(owners);
        assertThat(ownersOfKeys(dispatcher(new NoRepPolicy(), third, second)))
                .zipSatisfy(
                        owners, (now, before) -> assertThat(now.equals(before)).isEqualTo(before != 1));
    }

    /** Returns what the first worker of each of some keys answers, once all workers are up. */
    private List<Byte> ownersOfKeys(Dispatcher dispatcher) throws Exception {
        await().until(() -> dispatcher.read(WorkerPool::allWorkersAreReady));
        Submission job = client(dispatcher).job(JOB);
        return IntStream.range(0, 60)
                .mapToObj(user -> job.key("user" + user).call().join()[0])
                .toList();
    }

    @Test
    void jobsThatOutlastTheDrainStillGetAnOutcome() throws Exception {
        Dispatcher dispatcher = dispatcher(new NoRepPolicy(), patientWorker());
        Client client = client(dispatcher);
        List<CompletableFuture<Outcome>> outcomes =
                List.of(client.job(JOB).submit(), client.job(JOB).submit());
        // Replies come in order, so this one shows that both have arrived.
        client.job(JOB).workers(9).submit().join();

        assertThat(dispatcher.drain(Duration.ofMillis(1))).isFalse();

        assertThat(outcomes).map(outcome -> outcome.join().status()).containsExactly(Status.FAILED, Status.REJECTED);
    }

    @Test
    void aClientThatReadsNothingHoldsUpNobody() throws Exception {
        Dispatcher dispatcher = dispatcher(new NoRepPolicy(), worker(call -> {
            inHandlers.incrementAndGet();
            return new byte[Payload.MAX_BYTES];
        }));
        Loop loop = keep(new Loop("deaf"));
        loop.connect(dispatcher.address(), new Connection(Frame.Role.DISPATCHER) {
            @Override
            protected Frame.Hello hello() {
                return new Frame.Hello(Frame.Role.CLIENT);
            }

            @Override
            protected void opened(Frame.Hello theirs) {
                pauseReading(true);
                for (int job = 0; job < 30; job++) {
                    send(new Frame.Submit(
                            job, new JobRequest(new DrawKey(1, 0, job), 1, Nanos.NEVER, true, Payload.EMPTY)));
                }
            }

            @Override
            protected void received(Frame frame) {}
        });
        eventually().until(() -> inHandlers.get() == 30);

        assertThat(client(dispatcher).job(JOB).call().join()).hasSize(Payload.MAX_BYTES);
    }

    /** Starts a worker whose copies end only when the test says so, or when they are cancelled. */
    private Address patientWorker() throws IOException {
        return worker(Handler.interruptible(call -> {
            inHandlers.incrementAndGet();
            try {
                mayAnswer.await();
                return JOB;
            } finally {
                inHandlers.decrementAndGet();
            }
        }));
    }

    private Address worker(Handler handler) throws IOException {
        return keep(WorkerServer.start(Address.parse("0"), 1, handler)).address();
    }

    private static List<WorkerEndpoint> targets(Address... workers) {
        return Stream.of(workers)
                .<WorkerEndpoint>map(address -> new ProcessEndpoint(address, new Frame.Setup(null, null)))
                .toList();
    }

    private Dispatcher dispatcher(Policy policy, Address... workers) throws IOException {
        Dispatcher dispatcher = keep(new Dispatcher(
                Address.parse("0"),
                targets(workers),
                new SchedulerSettings(policy, CancelSettings.FREE),
                SchedulerListener.NONE));
        assertThat(dispatcher.awaitWorkers(Duration.ofSeconds(20))).isEmpty();
        return dispatcher;
    }

    private Client client(Dispatcher dispatcher) {
        return keep(Client.connect(dispatcher.address()).join());
    }

    private <T extends AutoCloseable> T keep(T closeable) {
        running.push(closeable);
        return closeable;
    }
}
