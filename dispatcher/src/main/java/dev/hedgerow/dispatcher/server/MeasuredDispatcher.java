package dev.hedgerow.dispatcher.server;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.result.MessageTimes;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.admin.LiveFeed;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.pool.PoolMember;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.dispatcher.transport.RoundTripTotals;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ConnectionLimit;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * One of the dispatchers of a {@link Measurement}. While it serves, it measures the delays that the measurement's twin must
 * simulate: the link to each worker, the work that messages cause, and the lateness of the workers' timers.
 */
final class MeasuredDispatcher {
    private static final Address ANY_PORT = Address.parse("0");
    private static final Duration DRAIN_TIMEOUT = Duration.ofSeconds(60);

    /**
     * How often the workers are pinged, which is often enough for a steady mean in a short run. It is no round number, so
     * that the pings do not keep step with jobs that arrive at constant gaps.
     */
    private static final Duration PING_INTERVAL = Duration.ofMillis(17);

    /** What a dispatcher measured, and the warnings that belong in the result. */
    record Stopped(MessageTimes times, List<String> warnings) {}

    private final Scenario scenario;
    private final MessageTimer messages;
    private final LiveStats stats = new LiveStats();
    private final DispatcherServer server;
    private final Dispatcher dispatcher;
    private final List<PoolMember> members;
    private final long originNanos;
    private LiveFeed.Subscription subscription = () -> {};

    /** Makes a dispatcher that is not started yet. */
    MeasuredDispatcher(Scenario scenario, List<WorkerEndpoint> workers, SchedulerListener listener) {
        this.scenario = scenario;
        messages = new MessageTimer(workers.size(), this::nowNanos, this::lastPingNanos);
        server = new DispatcherServer(scenario, workers, messages.andThen(stats).andThen(listener), null);
        dispatcher = server.dispatcher();
        members = dispatcher.read(WorkerPool::members);
        originNanos = System.nanoTime() - dispatcher.nowNanos();
    }

    Dispatcher dispatcher() {
        return dispatcher;
    }

    /** Returns the value that {@link System#nanoTime} had when this dispatcher's clock started. */
    long originNanos() {
        return originNanos;
    }

    /** Opens the port for jobs, and starts to connect to the workers. */
    void start() throws IOException {
        if (scenario.hasBackends()) {
            server.openHttp(ANY_PORT, () -> Access.OPEN, HttpFrontend.Limits.DEFAULT);
        } else {
            server.openTcp(ANY_PORT, () -> Access.OPEN, ConnectionLimit.TCP);
        }
        dispatcher.start();
    }

    /** Starts to ping the workers. All dispatchers together send as many pings as one would alone. */
    void measureLinks() {
        dispatcher.measureRoundTrips(
                PING_INTERVAL.multipliedBy(scenario.dispatchers()),
                scenario.scheduler().policy().copiesAtOnce());
    }

    /** Shows this dispatcher on the live page until it stops. */
    void showOn(LiveFeed feed, LiveFeed.Labels labels) {
        subscription = feed.watch(labels, dispatcher, (loopIndex, pool) -> stats);
    }

    /** Drains and closes the dispatcher. */
    Stopped stop() {
        subscription.close();
        List<RoundTripTotals> pings = dispatcher.roundTrips();
        List<String> warnings = new ArrayList<>(dispatcher.ignoredSettings());
        warnings.addAll(server.stop(DRAIN_TIMEOUT));
        return new Stopped(messages.times(pings), warnings);
    }

    private long nowNanos() {
        return dispatcher.nowNanos();
    }

    private long lastPingNanos(int workerNumber) {
        return members.get(workerNumber - 1).transport().lastRoundTripNanos();
    }
}
