package dev.hedgerow.dispatcher.server;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.common.file.AsyncFileWriter;
import dev.hedgerow.config.DispatcherFlags;
import dev.hedgerow.config.SampleLoader;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.plugin.PluginFailures;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.accesslog.AccessLogWriter;
import dev.hedgerow.dispatcher.admin.AdminServer;
import dev.hedgerow.dispatcher.admin.DispatcherAdmin;
import dev.hedgerow.dispatcher.admin.LiveFeed;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.pool.PoolLayout;
import dev.hedgerow.dispatcher.pool.PoolObserver;
import dev.hedgerow.dispatcher.reload.ScenarioReloader;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.warmup.WarmUpPlan;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.ConnectionLimit;
import io.micrometer.core.instrument.Gauge;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The whole server of {@code hedgerow dispatcher}: a {@link DispatcherServer} that follows its scenario file and its
 * workers' host names, and has an admin port. A process has one, whose admin port ends only with the process.
 */
public final class StandaloneServer {
    /** The ports that a server can have. */
    public enum Port {
        /** Takes jobs in Hedgerow's own protocol. */
        TCP,
        /** Takes jobs as HTTP requests. */
        HTTP,
        /** Serves the metrics, the probes and the live page. */
        ADMIN
    }

    /** Says which port could not be opened, so that the caller can name its flag. The message is the system's reason. */
    public static final class ListenException extends Exception {
        private static final long serialVersionUID = 1;

        private final Port port;

        private ListenException(Port port, IOException cause) {
            super(cause.getMessage(), cause);
            this.port = port;
        }

        public Port port() {
            return port;
        }
    }

    /** A port that takes fewer connections than this is worth a warning at the start. */
    private static final int FEW_CONNECTIONS = 1000;

    private static final System.Logger LOG = System.getLogger(StandaloneServer.class.getName());

    private final String name;
    private final Supplier<Access> access;
    private final ScenarioReloader reloader;
    private final AtomicBoolean pluginFailed = new AtomicBoolean();
    private Supplier<Optional<String>> accessRefusal = Optional::empty;
    private @Nullable DispatcherServer server;

    /**
     * Reads and checks the scenario, but opens nothing.
     *
     * @param file the scenario file, or null if the flags and overrides are the whole scenario
     * @param overrides the {@code --set} values
     * @param access gives the TLS settings and token for each new connection, of a client or to a worker
     */
    public StandaloneServer(
            @Nullable String file,
            List<String> overrides,
            DispatcherFlags flags,
            SampleLoader sampleLoader,
            Supplier<Access> access) {
        this.access = access;
        name = Objects.requireNonNullElse(file, "");
        reloader = new ScenarioReloader(file, overrides, flags, sampleLoader, access);
    }

    /** Has the live page say why the last change of the token or TLS files was refused. Call it before the start. */
    public void showAccessRefusals(Supplier<Optional<String>> refusal) {
        accessRefusal = refusal;
    }

    /** Returns the scenario as it was first read. */
    public Scenario scenario() {
        return reloader.scenario();
    }

    /**
     * Refuses what {@link #start} would refuse and logs its warnings, as far as those show without opening a port or a file, or
     * looking up a name.
     */
    public void check() {
        checkAccessLog();
        Stream.concat(
                        scenario().unusedPoolWarnings().stream(),
                        DispatcherServer.loneBackendWarnings(scenario()).stream())
                .forEach(warning -> LOG.log(System.Logger.Level.WARNING, "warning: " + warning));
    }

    /**
     * Opens the given ports and starts to serve, without waiting for the workers. The admin port is bound first, so that
     * no client's port opens if it is taken, and it answers last, once all its meters exist.
     *
     * @param copies gets a record of each released copy, if it is given
     * @param warmsUp whether to warm the JVM before the clients' ports open, which takes a few seconds
     * @param threads the number of event loops
     * @return the address that each port got, in the order of {@link Port}
     */
    public Map<Port, Address> start(
            Map<Port, Address> listen, @Nullable AsyncFileWriter<CopyRecord> copies, boolean warmsUp, int threads)
            throws ListenException {
        Map<Port, Address> bound = new EnumMap<>(Port.class);
        PluginFailures.handleWith(this::serveWithoutPlugin);
        AdminServer adminPort = bindAdmin(listen.get(Port.ADMIN));
        if (warmsUp) {
            warmUp(listen, threads);
        }
        DispatcherAdmin admin = adminPort == null ? null : new DispatcherAdmin();
        PoolLayout layout = reloader.firstLayout();
        PoolObserver observer = admin == null ? pool -> SchedulerListener.NONE : admin;
        DispatcherServer started = new DispatcherServer(scenario(), layout, observer, copies, threads);
        server = started;
        OpenFileBudget files = OpenFileBudget.ofThisProcess();
        // Each loop has connections of its own to every worker.
        List<WorkerEndpoint> connected = Collections.nCopies(threads, layout.workers()).stream()
                .flatMap(List::stream)
                .toList();
        List<Port> clientPorts =
                Stream.of(Port.TCP, Port.HTTP).filter(listen::containsKey).toList();
        for (Port port : clientPorts) {
            ConnectionLimit usual = port == Port.TCP ? ConnectionLimit.TCP : HttpFrontend.Limits.DEFAULT.connections();
            ConnectionLimit limit = files.fit(usual, clientPorts.size(), connected);
            if (limit.connections() < FEW_CONNECTIONS) {
                LOG.log(
                        System.Logger.Level.WARNING,
                        "warning: the " + port + " port takes only " + limit.connections() + " connections at once; "
                                + limit.cause());
            }
            bound.put(port, openFrontend(started, port, requireNonNull(listen.get(port)), limit));
        }
        started.dispatcher().start();
        reloader.start(started.dispatcher(), listen.containsKey(Port.TCP));
        if (admin != null && adminPort != null) {
            started.bindHttpMeters(admin.registry());
            reloader.bindTo(admin.registry());
            Gauge.builder("hedgerow.plugin.failed", pluginFailed, failed -> failed.get() ? 1 : 0)
                    .description("Whether a plugin's policy has failed, and is no longer used")
                    .register(admin.registry());
            admin.showProblems(this::problems);
            admin.start(adminPort, new LiveFeed.Labels(name, ""), started.dispatcher());
            bound.put(Port.ADMIN, adminPort.address());
        }
        return bound;
    }

    /** Drains and closes a server that has started, and returns the warnings of {@link DispatcherServer#stop}. */
    public List<String> stop(Duration drainTimeout) {
        reloader.close();
        return requireNonNull(server).stop(drainTimeout);
    }

    /** Warms the JVM. What would stop the start afterwards is looked for first, so that it is reported at once. */
    private void warmUp(Map<Port, Address> listen, int threads) throws ListenException {
        for (Port port : List.of(Port.TCP, Port.HTTP)) {
            try {
                if (listen.containsKey(port)) {
                    WarmStart.requireFree(listen.get(port));
                }
            } catch (IOException e) {
                throw new ListenException(port, e);
            }
        }
        checkAccessLog();
        WarmStart.run(new WarmUpPlan(
                scenario(),
                access.get(),
                listen.containsKey(Port.TCP),
                listen.containsKey(Port.HTTP),
                listen.containsKey(Port.ADMIN),
                threads > 1));
    }

    private List<LiveFeed.Problem> problems() {
        List<LiveFeed.Problem> problems = new ArrayList<>();
        reloader.refusal()
                .ifPresent(reason -> problems.add(
                        new LiveFeed.Problem("The last reload was refused, and the old settings stay", reason)));
        accessRefusal
                .get()
                .ifPresent(reason -> problems.add(new LiveFeed.Problem(
                        "The last reload of the token or TLS files was refused, and the old ones stay", reason)));
        if (pluginFailed.get()) {
            problems.add(
                    new LiveFeed.Problem(
                            "The plugin's policy has failed",
                            "Until a restart, jobs go to the least loaded worker and get no extra copies. The log has the cause."));
        }
        return problems;
    }

    private void checkAccessLog() {
        Path accessLog = scenario().http().accessLog();
        if (accessLog != null) {
            AccessLogWriter.check(accessLog);
        }
    }

    /** Reports a plugin's failure. The server stays up, since its clients are better off without hedges than without it. */
    private void serveWithoutPlugin(BadInputException failure) {
        pluginFailed.set(true);
        LOG.log(
                System.Logger.Level.ERROR,
                "error: " + failure.getMessage()
                        + "; until a restart, jobs go to the least loaded worker and get no extra copies");
    }

    private static @Nullable AdminServer bindAdmin(@Nullable Address address) throws ListenException {
        try {
            return address == null ? null : new AdminServer(address);
        } catch (IOException e) {
            throw new ListenException(Port.ADMIN, e);
        }
    }

    private Address openFrontend(DispatcherServer target, Port port, Address address, ConnectionLimit limit)
            throws ListenException {
        try {
            return port == Port.TCP
                    ? target.openTcp(address, access, limit)
                    : target.openHttp(
                            address,
                            access,
                            new HttpFrontend.Limits(limit, HttpFrontend.Limits.DEFAULT.heldBodyBytes()));
        } catch (IOException e) {
            throw new ListenException(port, e);
        }
    }
}
