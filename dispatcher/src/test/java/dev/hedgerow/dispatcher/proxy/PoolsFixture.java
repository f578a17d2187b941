package dev.hedgerow.dispatcher.proxy;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.dispatcher.reload.ScenarioReloader;
import dev.hedgerow.dispatcher.server.DispatcherServer;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ConnectionLimit;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * A dispatcher that follows a scenario file with pools. In that file {@code $A} and {@code $B} stand for the {@code workers} of
 * a pool with just that backend.
 */
abstract class PoolsFixture extends GrpcFixture {
    /** What the observer has heard: a plus and the name of each pool that came, and a minus for each that went. */
    final List<String> poolEvents = new CopyOnWriteArrayList<>();

    /** The address of the TCP port, which is open if the first scenario has a pool for it. */
    Address tcpAddress;

    int threads = 1;
    PoolObserver observer = new Observer();

    private final SimpleMeterRegistry registry = new SimpleMeterRegistry();

    /** Starts the dispatcher, without waiting for its workers. */
    void serve(String scenario) throws IOException {
        ScenarioReloader reloader = closing(new ScenarioReloader(
                write(scenario).toString(),
                List.of(),
                new DispatcherFlags(List.of(), List.of(), null, true, false),
                SampleLoader.NONE,
                () -> Access.OPEN));
        server = new DispatcherServer(reloader.scenario(), reloader.firstLayout(), observer, null, threads);
        dispatcher = server.dispatcher();
        openFrontend(reloader.scenario());
        if (reloader.scenario().takesTcpJobs()) {
            tcpAddress = server.openTcp(Address.parse("0"), () -> Access.OPEN, ConnectionLimit.TCP);
        }
        dispatcher.start();
        reloader.start(dispatcher, tcpAddress != null);
        reloader.bindTo(registry);
    }

    /** Changes the file, and waits until the change is in effect. */
    void reload(String scenario) throws IOException {
        change(scenario, "applied");
    }

    /** Changes the file, and waits until the reloader has come to this outcome. */
    void change(String scenario, String outcome) throws IOException {
        double before = reloads(outcome);
        double all = reloads("applied") + reloads("refused");
        write(scenario);
        eventually().until(() -> reloads("applied") + reloads("refused") > all);
        assertThat(reloads(outcome)).as(outcome).isEqualTo(before + 1);
    }

    double reloads(String outcome) {
        FunctionCounter counter =
                registry.get("hedgerow.reloads").tag("outcome", outcome).functionCounter();
        return counter.count();
    }

    Path write(String scenario) throws IOException {
        String text = scenario.replace("$A", workersAt(a.url())).replace("$B", workersAt(b.url()));
        return Files.move(Files.writeString(folder.resolve("next.yaml"), text), folder.resolve("s.yaml"), ATOMIC_MOVE);
    }

    static String workersAt(String... urls) {
        return "workers: [{urls: [" + String.join(", ", urls) + "]}]";
    }

    WorkerPool pool(String name) {
        return dispatcher.readPools(pools -> pools.poolFor(name));
    }

    List<String> runningPools() {
        return dispatcher.readPools(
                pools -> pools.running().stream().map(WorkerPool::name).toList());
    }

    private final class Observer implements PoolObserver {
        @Override
        public SchedulerListener poolAdded(String name) {
            poolEvents.add("+" + name);
            return SchedulerListener.NONE;
        }

        @Override
        public void poolRemoved(String name) {
            poolEvents.add("-" + name);
        }
    }
}
