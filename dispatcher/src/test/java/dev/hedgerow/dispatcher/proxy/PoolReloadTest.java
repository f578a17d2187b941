package dev.hedgerow.dispatcher.proxy;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.schedule.LearnedDecision;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.testing.RawHttp2Stream;
import dev.hedgerow.testing.RawHttpConnection;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Client;
import dev.hedgerow.wire.GrpcStatus;
import dev.hedgerow.worker.Handler;
import dev.hedgerow.worker.WorkerServer;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Pools and routes that are added, changed and removed while requests are served. */
class PoolReloadTest extends PoolsFixture {
    private static final String ONLY_A = "pools: {a: {$A}}\n";
    private static final String ONLY_B = "pools: {b: {$B}}\n";

    @Test
    void steadyTrafficLosesNoRequestAndRunsNoPostTwice() throws Exception {
        sampleBuffers();
        a.answering(200, "a");
        b.answering(200, "b");
        String both = workersAt(a.url(), b.url());
        serve("$A");
        AtomicBoolean done = new AtomicBoolean();
        AtomicInteger answered = new AtomicInteger();
        ExecutorService threads = Executors.newCachedThreadPool();
        closing(threads::shutdownNow);
        List<Future<?>> clients = new ArrayList<>();
        for (int count = 0; count < 4; count++) {
            clients.add(threads.submit(() -> {
                RawHttpConnection client = client();
                while (!done.get()) {
                    assertThat(client.post("/x", "body").read().status()).isEqualTo(200);
                    answered.incrementAndGet();
                }
                return null;
            }));
        }

        for (String scenario : List.of(
                "$A\npools: {x: {$B}}\nhttp: {routes: [{path: /x, pool: x}]}",
                "pools: {x: {" + both + ", policy: {type: fork}}}\nhttp: {routes: [{path: /x, pool: x}]}",
                "pools: {y: {$A}, z: {$B}}\nhttp: {routes: [{path: /z, pool: z}, {path: /, pool: y}]}",
                both)) {
            int before = answered.get();
            reload(scenario);
            eventually().until(() -> answered.get() > before || clients.stream().anyMatch(Future::isDone));
        }
        done.set(true);
        for (Future<?> client : clients) {
            client.get(30, SECONDS);
        }

        assertThat(a.requests.get() + b.requests.get()).isEqualTo(answered.get());
        eventually().until(this::runningPools, List.of("default")::equals);
        assertThat(poolEvents)
                .containsExactlyInAnyOrder("+default", "+x", "-default", "+y", "+z", "-x", "+default", "-y", "-z");
    }

    @Test
    void aRemovedPoolFinishesAllThatItHasAndLeavesNothingBehind() throws Exception {
        b.answering(200, "b");
        serve("pools: {a: {workers: [{urls: [" + a.url() + "], slots: 1}]}}");
        WeakReference<WorkerPool> removed = new WeakReference<>(pool("a"));
        RawHttpConnection uploading = client().request("GET /late", "Content-Length: 4", "Expect: 100-continue");
        assertThat(uploading.head().status()).isEqualTo(100);
        RawHttpConnection streaming = client().request("GET /stream");
        ScriptedBackend.Arrival stream = a.take();
        stream.wire().send("HTTP/1.1 200 OK\nContent-Length: 4\n\nst");
        RawHttpConnection.Message streamHead = streaming.head();
        RawHttpConnection queued = client().request("GET /queued");
        eventually().until(() -> dispatcher.read(pool -> pool.scheduler().openJobs()) == 1);

        reload(ONLY_B);
        assertThat(get("/new").body()).isEqualTo("b");
        a.answering(200, "a");
        stream.send("op");
        assertThat(streaming.body(streamHead).body()).isEqualTo("stop");
        assertThat(queued.read().body()).isEqualTo("a");
        holdsFor(300, () -> runningPools().contains("a"));
        assertThat(uploading.send("body").read().body()).isEqualTo("a");

        eventually().until(() -> poolEvents.contains("-a") && !a.isConnected());
        eventually().pollInterval(Duration.ofMillis(200)).until(() -> {
            System.gc();
            return removed.get() == null;
        });
    }

    @Test
    void aClientThatLeavesBeforeItsBodyDoesNotKeepARemovedPool() throws Exception {
        serve(ONLY_A);
        RawHttpConnection uploading = client().request("GET /", "Content-Length: 4", "Expect: 100-continue");
        assertThat(uploading.head().status()).isEqualTo(100);

        reload(ONLY_B);
        uploading.close();

        eventually().until(this::runningPools, List.of("b")::equals);
    }

    @Test
    void aWebSocketAndAGrpcStreamOutliveTheirPools() throws Exception {
        serve("$A\npools: {rpc: {" + workersAt(one.url()) + "}}\nhttp: {routes: [{path: /shop.Cart, pool: rpc}]}");
        connect();
        RawHttpConnection socket = client().request("GET /chat", "Connection: upgrade", "Upgrade: websocket");
        RawHttpConnection backend =
                a.take().wire().send("HTTP/1.1 101 Switching\nConnection: Upgrade\nUpgrade: websocket\n\n");
        assertThat(socket.head().status()).isEqualTo(101);
        RawHttp2Stream watch = call();
        RawHttp2Stream watched = sendHeaders(one.take()).data(message("first"));

        reload(ONLY_B);
        eventually().until(this::runningPools, List.of("rpc", "b")::equals);

        socket.send("ping");
        assertThat(backend.bytes(4)).isEqualTo("ping");
        sendTrailers(watched, GrpcStatus.OK);
        assertAnswered(watch, "first");
        eventually().until(this::runningPools, List.of("b")::equals);
    }

    @Test
    void whatIsUnchangedKeepsItsLearningAndItsConnectionsAndARemovedRouteIsForgotten() throws Exception {
        a.answering(200, "a");
        b.answering(200, "b");
        serve("pools: {a: {$A}, b: {$B}}\n"
                + "http: {routes: [{path: /old, pool: a}, {path: /kept, pool: a}, {path: /b, pool: b}]}");
        WorkerPool kept = pool("a");
        WorkerPool replaced = pool("b");
        get("/old");
        get("/kept");
        int connections = a.accepted.get();
        assertThat(learnedRoutes(kept)).containsExactly(1, 2);

        reload("pools: {b: {$B, policy: {type: norep}}, a: {$A, policy: {budget: 3%}}}\n"
                + "http: {routes: [{path: /new, pool: a}, {path: /b, pool: b}, {path: /kept, pool: a, timeout: 9s}]}");

        assertThat(pool("a")).isSameAs(kept);
        assertThat(pool("b")).isNotSameAs(replaced);
        assertThat(dispatcher.<Double>readPools(pools -> kept.scheduler().budget()))
                .isEqualTo(0.03);
        assertThat(learnedRoutes(kept)).containsExactly(2);
        assertThat(dispatcher.<Integer>readPools(pools -> kept.kinds().size())).isEqualTo(1);
        get("/kept");
        get("/new");
        assertThat(learnedRoutes(kept)).containsExactly(2, 4);
        assertThat(a.accepted).hasValue(connections);
        assertThat(poolEvents).containsExactly("+a", "+b");
    }

    @Test
    void requestsFollowTheOldLayoutUntilANewPoolHasPassedItsHealthCheck() throws Exception {
        a.answering(200, "a");
        serve(ONLY_A);

        write("pools: {a: {$B, health: /up}}");
        ScriptedBackend.Arrival check = b.take();
        assertThat(get("/").body()).isEqualTo("a");
        assertThat(reloads("applied")).isZero();

        b.answering(200, "b");
        check.respond(200, "");
        eventually().until(() -> reloads("applied") == 1);
        assertThat(get("/").body()).isEqualTo("b");
    }

    @Test
    void aBadReloadChangesNothingAndAPoolThatIsDownCanBeAdded() throws Exception {
        a.answering(200, "a");
        b.stopListening();
        serve(ONLY_A);

        change(ONLY_B + "http: {routes: [{path: /, pool: a}]}", "refused");
        change(ONLY_B + "http: {timeout: 1s}", "refused");
        assertThat(get("/").body()).isEqualTo("a");
        assertThat(poolEvents).containsExactly("+a");

        reload("pools: {a: {$A}, b: {$B}}\nhttp: {routes: [{path: /b, pool: b}, {path: /, pool: a}]}");
        assertThat(get("/").body()).isEqualTo("a");
        assertThat(runningPools()).containsExactly("a", "b");
    }

    @Test
    void aDrainWaitsForARemovedPool() throws Exception {
        serve(ONLY_A);
        RawHttpConnection client = client().request("GET /");
        ScriptedBackend.Arrival request = a.take();
        reload(ONLY_B);

        ExecutorService thread = Executors.newSingleThreadExecutor();
        closing(thread::shutdownNow);
        Future<Boolean> drained = thread.submit(() -> dispatcher.drain(Duration.ofSeconds(30)));
        eventually().until(() -> !dispatcher.isReady());
        request.respond(200, "a");

        assertThat(client.read().body()).isEqualTo("a");
        assertThat(drained.get(30, SECONDS)).isTrue();
    }

    @Test
    void tcpJobsMoveToTheDefaultPoolsNewPolicyOnTheSameConnection() throws Exception {
        CountDownLatch started = new CountDownLatch(1);
        CountDownLatch mayAnswer = new CountDownLatch(1);
        Address worker = closing(WorkerServer.start(Address.parse("0"), 2, Handler.interruptible(call -> {
                    started.countDown();
                    mayAnswer.await();
                    return new byte[] {7};
                })))
                .address();
        String scenario = "pools: {default: {workers: [{addresses: ['" + worker + "']}], policy: {type: auto}}}";
        serve(scenario);
        Client client = closing(Client.connect(tcpAddress).join());
        var before = client.job(new byte[1]).submit();
        assertThat(started.await(30, SECONDS)).isTrue();

        reload(scenario.replace("auto", "norep"));
        var after = client.job(new byte[1]).submit();
        assertThat(runningPools()).containsExactly("default", "default");
        mayAnswer.countDown();

        assertThat(List.of(
                        before.get(30, SECONDS).status(), after.get(30, SECONDS).status()))
                .containsOnly(Status.COMPLETED);
        eventually().until(this::runningPools, List.of("default")::equals);
    }

    private List<Integer> learnedRoutes(WorkerPool pool) {
        return dispatcher.readPools(pools -> pool.scheduler().decisions().stream()
                .map(LearnedDecision::route)
                .toList());
    }
}
