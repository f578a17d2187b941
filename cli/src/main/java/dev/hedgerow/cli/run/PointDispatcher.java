package dev.hedgerow.cli.run;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.admin.AdminServer;
import dev.hedgerow.dispatcher.admin.LiveFeed;
import dev.hedgerow.dispatcher.admin.LivePage;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.metrics.LiveStats;
import dev.hedgerow.dispatcher.server.DispatcherServer;
import dev.hedgerow.dispatcher.transport.RoundTripTotals;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.study.Study;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The dispatcher process behind {@code run}, and the parent's handle on it. The process stays, so that it stays warm,
 * but each run gets a new {@link Dispatcher} in it, so that no policy remembers the last one. The two sides exchange
 * lines of JSON over the child's standard streams.
 */
public final class PointDispatcher implements AutoCloseable {
    public static final String COMMAND = "point-dispatcher";

    private static final String REPLY = "reply: ";
    private static final Duration CONNECT = Duration.ofSeconds(10);
    private static final Duration DRAIN = Duration.ofSeconds(60);

    /** Often enough for a steady mean in a short run. It is no round number, so that it keeps no step with constant gaps. */
    private static final Duration PROBE = Duration.ofMillis(17);

    private static final ObjectMapper JSON = new ObjectMapper();

    /**
     * Serve this point.
     *
     * @param label for the live page, which does not show a point without one
     * @param addresses those of the workers that {@code run} started, for its workers that have none
     */
    record Order(
            ScenarioSource source,
            int point,
            @Nullable String label,
            List<String> addresses,
            @Nullable String copiesFile) {}

    /** No address means that it failed, and the troubles say why. */
    record Started(@Nullable String address, boolean synthetic, List<String> troubles) {}

    record Stopped(List<String> warnings, long workerDelayNanos, List<Long> timerLatenessNanos) {}

    /** The front door, and whether every worker serves the times that it is told. */
    record Door(Address address, boolean synthetic) {}

    private final ChildProcess child;
    private final Address livePage;

    PointDispatcher(Address live, List<String> flags) throws IOException {
        child = new ChildProcess(
                "the dispatcher",
                "512m",
                Stream.concat(Stream.of(COMMAND, "--live=" + live), flags.stream())
                        .toList());
        livePage = Address.parse(child.hear(ChildProcess.LISTENING));
    }

    /** The child's side: an order starts a dispatcher, and the next line stops it. */
    public static void serve(Access access, AdminServer admin) throws IOException, InterruptedException {
        // The parent waits for a reply before it writes again.
        BlockingQueue<String> lines = new ArrayBlockingQueue<>(1);
        ChildProcess.followParent(lines::add);
        LiveFeed feed = new LiveFeed();
        admin.with(new LivePage(feed)).start();
        System.out.println("live page" + ChildProcess.LISTENING + admin.address());
        while (true) {
            Order order = JSON.readValue(lines.take(), Order.class);
            Scenario scenario = new Study(order.source).scenario(order.point, ScenarioUse.RUN);
            TimerLateness lateness = new TimerLateness(scenario.workers().size());
            LiveStats vitals = new LiveStats();
            DispatcherServer running = new DispatcherServer(
                    scenario,
                    targets(scenario, order, access),
                    lateness.andThen(vitals),
                    order.copiesFile == null ? null : CopiesCsv.writeAsync(Path.of(order.copiesFile)));
            Dispatcher dispatcher = running.dispatcher();
            Address anyPort = Address.parse("0");
            Address door = scenario.hasBackends()
                    ? running.openHttp(anyPort, () -> Access.OPEN, HttpFrontend.Limits.DEFAULT)
                    : running.openTcp(anyPort, () -> Access.OPEN);
            dispatcher.start();
            List<String> troubles = dispatcher.awaitWorkers(CONNECT);
            dispatcher.measureRoundTrips(PROBE, scenario.scheduler().policy().copiesAtOnce());
            LiveFeed.Watch watch = order.label == null
                    ? () -> {}
                    : feed.watch(
                            new LiveFeed.Subject(
                                    order.source.name(),
                                    order.label,
                                    scenario.http().routes()),
                            dispatcher,
                            vitals);
            reply(new Started(troubles.isEmpty() ? door.toString() : null, dispatcher.allSynthetic(), troubles));

            lines.take();
            watch.close();
            List<RoundTripTotals> pings = dispatcher.roundTrips();
            long roundTripNanos = pings.stream()
                            .mapToLong(RoundTripTotals::totalNanos)
                            .sum()
                    / Math.max(
                            1, pings.stream().mapToLong(RoundTripTotals::count).sum());
            List<String> warnings = running.stop(DRAIN);
            reply(new Stopped(warnings, roundTripNanos / 2, lateness.meansNanos()));
        }
    }

    Address livePage() {
        return livePage;
    }

    /** Returns once every worker has joined. */
    Door start(
            ScenarioSource source,
            int point,
            @Nullable String label,
            List<Address> addresses,
            @Nullable Path copiesFile)
            throws IOException {
        Order order = new Order(
                source,
                point,
                label,
                addresses.stream().map(Address::toString).toList(),
                copiesFile == null ? null : copiesFile.toString());
        Started reply = ask(JSON.writeValueAsString(order), Started.class);
        if (reply.address == null) {
            throw new IOException("cannot reach " + String.join("; ", reply.troubles));
        }
        return new Door(Address.parse(reply.address), reply.synthetic);
    }

    /** Returns once {@code copies.csv} is whole. */
    Stopped stop() throws IOException {
        return ask("stop", Stopped.class);
    }

    void requireAlive() throws IOException {
        if (!child.isAlive()) {
            throw new IOException(child.died());
        }
    }

    @Override
    public void close() {
        child.close();
    }

    /** The workers that {@code run} started have no TLS or token. */
    private static List<WorkerEndpoint> targets(Scenario scenario, Order order, Access access) {
        List<Address> local = order.addresses.stream().map(Address::parse).toList();
        return ScenarioEndpoints.of(scenario, local).stream()
                .map(target -> local.contains(target.address()) ? target : target.withAccess(() -> access))
                .toList();
    }

    private <T> T ask(String line, Class<T> type) throws IOException {
        child.tell(line);
        return JSON.readValue(child.hear(REPLY), type);
    }

    private static void reply(Object reply) throws IOException {
        System.out.println(REPLY + JSON.writeValueAsString(reply));
    }
}
