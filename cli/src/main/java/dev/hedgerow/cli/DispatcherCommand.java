package dev.hedgerow.cli;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.Setting;
import dev.hedgerow.config.WorkersReader;
import dev.hedgerow.config.plugin.PluginLoader;
import dev.hedgerow.dispatcher.server.StandaloneServer;
import dev.hedgerow.dispatcher.server.StandaloneServer.Port;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.samples.SamplesFile;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code hedgerow dispatcher}, which starts a {@link StandaloneServer} and serves until a signal stops it. */
@Command(
        name = "dispatcher",
        description = "Takes jobs over TCP or HTTP and replicates them to workers.",
        footer = {
            "  hedgerow dispatcher --worker 7001 --worker 7002 --admin 9000",
            "  hedgerow dispatcher --check scenario.yaml",
            "  hedgerow dispatcher --http 8080 \\",
            "      --backend http://localhost:8081 --backend http://localhost:8082"
        })
final class DispatcherCommand implements Callable<Integer> {
    private static final int MAX_THREADS = 256;

    @Parameters(paramLabel = "SCENARIO", arity = "0..1", description = "A scenario file with the policy.")
    private @Nullable String file;

    @Option(
            names = "--set",
            paramLabel = "PATH=VALUE",
            description = "Overrides a key, as in --set policy.type=fork. Repeatable.")
    private List<String> overrides = new ArrayList<>();

    @Mixin
    private PluginOptions plugins = new PluginOptions();

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description = "Where TCP clients connect (default without --http: 7000).")
    private @Nullable String listen;

    @Option(names = "--worker", paramLabel = "HOST:PORT", description = "A worker, which may start later. Repeatable.")
    private List<String> workers = new ArrayList<>();

    @Option(names = "--out", paramLabel = "DIR", description = "Writes copies.csv in this folder.")
    private @Nullable Path out;

    @Option(names = "--threads", paramLabel = "N", description = "How many event loops serve the ports (default: 1).")
    private String threads = "1";

    @Option(
            names = "--check",
            description = "Checks the scenario and the flags as a start would, and exits. It opens no port.")
    private boolean check;

    @Option(
            names = "--no-warmup",
            description = "Opens the ports at once, without first rehearsing requests. The first ones are then slow.")
    private boolean noWarmUp;

    @Mixin
    private HttpOptions http = new HttpOptions();

    @Mixin
    private ServerOptions options = new ServerOptions();

    @Mixin
    private AccessOptions accessOptions = new AccessOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        List<Address> addresses = WorkersReader.distinctAddresses(workers.stream()
                .map(worker -> Setting.ofFlag("--worker", worker))
                .toList());
        Duration drainTimeout = options.drainTimeout();
        int loops = Setting.ofFlag("--threads", threads).count(1, MAX_THREADS);
        AccessOptions.Watched files = accessOptions.watch();
        Supplier<Access> access = files.access();
        StandaloneServer server = new StandaloneServer(
                file, overrides, http.flags(addresses, PluginLoader.load(plugins.read())), SamplesFile.LOADER, access);
        server.showAccessRefusals(files.refusal());
        refuseFlagsWithoutEffect(server.scenario(), access.get());
        Map<Port, Address> ports = ports(server.scenario());
        if (check) {
            return finishCheck(server, ports);
        }
        Path copiesFile = out == null ? null : ResultFolder.claim(out).resolve(CopiesCsv.NAME);
        AsyncLogStream log = ServerOptions.startLog();
        Map<String, Address> listening = new LinkedHashMap<>();
        try {
            server.start(ports, copiesFile == null ? null : CopiesCsv.writeAsync(copiesFile), !noWarmUp, loops)
                    .forEach((port, address) -> listening.put(roleOf(port), address));
        } catch (StandaloneServer.ListenException e) {
            throw FlagErrors.cannotListen(flagOf(e.port()), requireNonNull(ports.get(e.port())), e);
        }
        return ServerOptions.serve(
                listening,
                log,
                () -> server.stop(drainTimeout).forEach(warning -> System.err.println("hedgerow: " + warning)));
    }

    /** Looks for the mistakes that a start finds only as it opens its files and ports, and reports that there are none. */
    private int finishCheck(StandaloneServer server, Map<Port, Address> ports) {
        if (out != null) {
            ResultFolder.check(out);
        }
        ports.forEach((port, address) -> ports.forEach((later, other) -> {
            if (port.compareTo(later) < 0 && overlap(address, other)) {
                throw new BadInputException(flagOf(port) + " and " + flagOf(later) + " both listen on "
                        + (isWildcard(address) ? other : address) + "; pick another port");
            }
        }));
        server.check();
        System.out.println(file == null ? "the flags are ok" : file + " is ok");
        return 0;
    }

    /** Whether the two cannot both be bound, as far as that shows without looking up a name. */
    private static boolean overlap(Address one, Address other) {
        return one.port() != 0
                && one.port() == other.port()
                && (one.equals(other) || isWildcard(one) || isWildcard(other));
    }

    private static boolean isWildcard(Address address) {
        return address.host().equals("0.0.0.0") || address.host().equals("::");
    }

    private void refuseFlagsWithoutEffect(Scenario scenario, Access access) {
        if (listen != null && scenario.hasNamedPools() && !scenario.takesTcpJobs()) {
            throw new BadInputException(
                    "--listen: jobs that come over TCP go to the default pool, which must have worker"
                            + " processes; give top-level workers with addresses, or use --http");
        }
        if (out != null && scenario.pools().size() > 1) {
            throw new BadInputException(
                    "--out: copies.csv cannot tell the workers of several pools apart; use http.access_log");
        }
        if (listen != null && !scenario.takesTcpJobs()) {
            throw new BadInputException(
                    "--listen: backends serve HTTP requests, not jobs that come over TCP; use --http");
        }
        if (access.trust() != null
                && scenario.pools().stream()
                        .flatMap(pool -> pool.workers().stream())
                        .allMatch(
                                worker -> worker.url() != null && !worker.url().tls())) {
            throw new BadInputException("--tls-ca: no backend has an https or h2 URL; give one, or remove the flag");
        }
    }

    /** Returns the ports to open. A dispatcher that has no HTTP port has a TCP port, even without {@code --listen}. */
    private Map<Port, Address> ports(Scenario scenario) {
        String httpListen = http.listen(scenario);
        Map<Port, Address> ports = new EnumMap<>(Port.class);
        addIfGiven(ports, Port.ADMIN, options.admin());
        addIfGiven(ports, Port.TCP, listen == null && httpListen == null ? "7000" : listen);
        addIfGiven(ports, Port.HTTP, httpListen);
        return ports;
    }

    private static void addIfGiven(Map<Port, Address> ports, Port port, @Nullable String address) {
        if (address != null) {
            ports.put(port, Setting.ofFlag(flagOf(port), address).address());
        }
    }

    private static String flagOf(Port port) {
        return switch (port) {
            case TCP -> "--listen";
            case HTTP -> "--http";
            case ADMIN -> "--admin";
        };
    }

    /** Returns what the line that announces the port calls it. */
    private static String roleOf(Port port) {
        return switch (port) {
            case TCP -> "dispatcher";
            case HTTP -> "http";
            case ADMIN -> "admin";
        };
    }
}
