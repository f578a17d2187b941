package dev.hedgerow.dispatcher.server;

import dev.hedgerow.common.file.AsyncFileWriter;
import dev.hedgerow.config.PoolSpec;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.accesslog.AccessLogWriter;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.frontend.TcpFrontend;
import dev.hedgerow.dispatcher.pool.PoolLayout;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ConnectionLimit;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Dispatcher} that serves a scenario, together with the files that it writes. It is the part that {@link
 * StandaloneServer} and {@link MeasurementServer} share. Open its ports, and then start the dispatcher.
 */
public final class DispatcherServer {
    private static final System.Logger LOG = System.getLogger(DispatcherServer.class.getName());

    /** The least time that a file gets for its last records, also when the drain has used up its own. */
    private static final long MIN_FILE_NANOS = Nanos.PER_SECOND;
    /** The part of the drain time that is left for the process to end. */
    private static final long EXIT_NANOS = Nanos.PER_SECOND / 2;

    private final Scenario scenario;
    private final Dispatcher dispatcher;
    private final List<AsyncFileWriter<?>> files = new ArrayList<>();

    private @Nullable HttpFrontend http;

    /** Makes a server with no port open, for a scenario with one pool that has these workers. */
    public DispatcherServer(
            Scenario scenario,
            List<WorkerEndpoint> workers,
            SchedulerListener listener,
            @Nullable AsyncFileWriter<CopyRecord> copies) {
        this(
                scenario,
                PoolLayout.ofOnePool(
                        workers, scenario.scheduler(), scenario.http().routes()),
                name -> listener,
                copies,
                1);
    }

    /**
     * Makes a server with no port open.
     *
     * @param copies gets a record of each copy of the first pool, if it is given. A record names its worker only by number
     * @param threads the number of event loops
     */
    public DispatcherServer(
            Scenario scenario,
            PoolLayout layout,
            PoolObserver observer,
            @Nullable AsyncFileWriter<CopyRecord> copies,
            int threads) {
        this.scenario = scenario;
        if (copies != null) {
            files.add(copies);
        }
        dispatcher = new Dispatcher(
                layout,
                copies == null ? observer : observer.with(layout.pools().get(0).name(), CopyRecord.listener(copies)),
                threads);
    }

    public Dispatcher dispatcher() {
        return dispatcher;
    }

    /** Opens the port for Hedgerow's own protocol, and returns the address that it got. */
    public Address openTcp(Address listen, Supplier<Access> access, ConnectionLimit limit) throws IOException {
        return dispatcher.open(new TcpFrontend(listen, access, limit), TcpFrontend::new);
    }

    /** Opens the HTTP port and the scenario's access log, and returns the address that the port got. */
    public Address openHttp(Address listen, Supplier<Access> access, HttpFrontend.Limits limits) throws IOException {
        Path logFile = scenario.http().accessLog();
        AsyncFileWriter<AccessRecord> accessLog = logFile == null ? null : AccessLogWriter.writeAsync(logFile);
        if (accessLog != null) {
            files.add(accessLog);
        }
        loneBackendWarnings(scenario).forEach(warning -> LOG.log(System.Logger.Level.WARNING, "warning: " + warning));
        http = new HttpFrontend(listen, scenario, access, accessLog, limits);
        return dispatcher.open(http, HttpFrontend::new);
    }

    /** Returns a warning for each pool whose only backend can get no extra copies. */
    static List<String> loneBackendWarnings(Scenario scenario) {
        return scenario.pools().stream()
                .filter(pool -> pool.hasBackends()
                        && pool.workers().size() == 1
                        && !pool.workers().get(0).traits().manyServers())
                .map(pool -> PoolSpec.logPrefix(pool.name())
                        + "there is only one backend to choose from, so nothing is replicated unless its name has several addresses."
                        + " If it is a load balancer, list the servers behind it, or set many_servers: true")
                .toList();
    }

    /** Adds the meters of the HTTP port to the registry, if that port is open. */
    public void bindHttpMeters(MeterRegistry registry) {
        if (http != null) {
            http.meters().bindTo(registry);
        }
    }

    /**
     * Waits up to the timeout for the copies in flight and for the files, and closes. Returns a warning for each way in which that
     * fell short.
     */
    public List<String> stop(Duration timeout) {
        long startNanos = System.nanoTime();
        List<String> warnings = new ArrayList<>();
        if (!dispatcher.drain(timeout)) {
            warnings.add("copies were still in flight " + timeout.toSeconds()
                    + " s after the end, and their cost is not counted");
        }
        dispatcher.close();
        for (AsyncFileWriter<?> file : files) {
            long leftNanos = timeout.toNanos() - (System.nanoTime() - startNanos) - EXIT_NANOS;
            warnings.addAll(file.finish(Duration.ofNanos(Math.max(MIN_FILE_NANOS, leftNanos))));
        }
        return warnings;
    }

    /** Closes the dispatcher at once, and finishes the files. Returns a warning for each file that is incomplete. */
    public List<String> close() {
        dispatcher.close();
        return files.stream().flatMap(file -> file.finish().stream()).toList();
    }
}
