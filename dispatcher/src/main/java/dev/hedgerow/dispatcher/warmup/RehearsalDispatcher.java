package dev.hedgerow.dispatcher.warmup;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.hedgerow.common.file.AsyncFileWriter;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.accesslog.AccessLogWriter;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.admin.DispatcherAdmin;
import dev.hedgerow.dispatcher.admin.LiveFeed;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.frontend.TcpFrontend;
import dev.hedgerow.dispatcher.pool.PoolLayout;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ThrottledLog;
import dev.hedgerow.wire.Url;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** One dispatcher in front of the stubs, with its clients. Its ports are on loopback, and demand the stubs' token. */
final class RehearsalDispatcher implements AutoCloseable {
    /** How many requests are in flight at once. With more, the event loop would never come to wait, as it mostly does. */
    private static final int CONCURRENCY = 4;

    private final StubServers stubs;
    private final Dispatcher dispatcher;
    private final @Nullable DispatcherAdmin admin;
    private final @Nullable AsyncFileWriter<AccessRecord> accessLog;
    private final List<RehearsalClient> clients = new ArrayList<>();

    RehearsalDispatcher(WarmUpPlan plan, WarmUpPlan.Variant variant, StubServers stubs) throws IOException {
        this.stubs = stubs;
        Scenario scenario = variant.scenario();
        Access toWorkers = stubs.access(scenario.hasBackends() || plan.access().trust() != null);
        List<WorkerEndpoint> workers =
                ScenarioEndpoints.of(
                                scenario, scenario.hasBackends() ? List.of() : stubs.workers(toWorkers.trust() != null))
                        .stream()
                        .map(worker -> worker.withAccess(() -> toWorkers))
                        .toList();
        admin = plan.hasAdminPort() ? new DispatcherAdmin() : null;
        accessLog = plan.hasAccessLog() ? AccessLogWriter.discardAsync() : null;
        dispatcher = new Dispatcher(
                PoolLayout.ofOnePool(workers, scenario.scheduler(), variant.routes()),
                admin == null ? pool -> SchedulerListener.NONE : admin,
                plan.hasSeveralLoops() ? 2 : 1);
        try {
            var unused = dispatcher.readEveryLoop(pools -> {
                ThrottledLog.muteThisThread();
                return true;
            });
            openPorts(plan, variant);
            dispatcher.start();
            if (admin != null) {
                admin.watch(new LiveFeed.Labels("", ""), dispatcher);
            }
        } catch (IOException | RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Sends so many requests, or as many as the time allows, and returns how many were answered. */
    int send(int requests, long deadlineNanos) throws IOException, InterruptedException {
        AtomicInteger unsent = new AtomicInteger(requests);
        AtomicInteger answered = new AtomicInteger();
        CompletableFuture<?>[] lanes = new CompletableFuture<?>[CONCURRENCY];
        for (int lane = 0; lane < lanes.length; lane++) {
            CompletableFuture<Boolean> done = new CompletableFuture<>();
            lanes[lane] = done;
            stubs.loop().execute(() -> sendNext(unsent, answered, done));
        }
        try {
            CompletableFuture.allOf(lanes).get(deadlineNanos - System.nanoTime(), NANOSECONDS);
            if (admin != null) {
                admin.rehearseScrape();
            }
        } catch (TimeoutException e) {
            unsent.set(0);
        } catch (ExecutionException e) {
            throw new IOException(Objects.requireNonNullElse(e.getCause(), e).getMessage(), e);
        }
        return answered.get();
    }

    @Override
    public void close() {
        if (admin != null) {
            admin.close();
        }
        stubs.loop().execute(() -> clients.forEach(RehearsalClient::close));
        dispatcher.close();
        if (accessLog != null) {
            var unused = accessLog.finish();
        }
    }

    private void openPorts(WarmUpPlan plan, WarmUpPlan.Variant variant) throws IOException {
        Scenario scenario = variant.scenario();
        boolean tls = plan.access().identity() != null;
        Access access = stubs.access(tls);
        if (plan.hasTcpPort() && !scenario.hasBackends()) {
            Address port =
                    dispatcher.open(new TcpFrontend(StubServers.ANY_LOOPBACK_PORT, () -> access), TcpFrontend::new);
            clients.add(new TcpRehearsalClient(stubs.loop(), port, access));
        }
        if (plan.hasHttpPort()) {
            Address port = dispatcher.open(
                    new HttpFrontend(
                            StubServers.ANY_LOOPBACK_PORT,
                            scenario,
                            () -> access,
                            accessLog,
                            HttpFrontend.Limits.DEFAULT),
                    HttpFrontend::new);
            Url backend = scenario.workers().get(0).url();
            boolean grpc = backend != null && backend.http2();
            // The port takes both versions. Clients mostly use that of the backends, unless TLS offers them HTTP/2.
            for (boolean http2 : List.of(false, true, grpc, grpc || tls)) {
                clients.add(new HttpRehearsalClient(
                        stubs.loop(), new Url(tls, http2, port, "/"), access, grpc && http2, variant.routes()));
            }
        }
    }

    /** Sends one request after another on the stubs' loop, through each client in turn, until none is left. */
    private void sendNext(AtomicInteger unsent, AtomicInteger answered, CompletableFuture<Boolean> done) {
        int left = unsent.decrementAndGet();
        if (left < 0 || clients.isEmpty()) {
            done.complete(true);
            return;
        }
        var unused = clients.get(left % clients.size()).send().whenComplete((isAnswered, failure) -> {
            if (failure != null) {
                done.completeExceptionally(failure);
            } else {
                answered.addAndGet(isAnswered ? 1 : 0);
                stubs.loop().executeUnlessClosed(() -> sendNext(unsent, answered, done));
            }
        });
    }
}
