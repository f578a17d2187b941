package dev.hedgerow.cli;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.Setting;
import dev.hedgerow.config.WorkersReader;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.admin.AdminServer;
import dev.hedgerow.dispatcher.admin.DispatcherAdmin;
import dev.hedgerow.dispatcher.admin.LiveFeed;
import dev.hedgerow.dispatcher.frontend.HttpFrontend;
import dev.hedgerow.dispatcher.reload.ScenarioReloader;
import dev.hedgerow.dispatcher.server.DispatcherServer;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.result.ResultFolder;
import dev.hedgerow.lab.samples.SamplesFile;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "dispatcher",
        description = "Takes jobs over TCP or HTTP and replicates them to workers.",
        footer = {
            "  hedgerow dispatcher --worker 7001 --worker 7002 --admin 9000",
            "  hedgerow dispatcher --http 8080 \\",
            "      --backend http://localhost:8081 --backend http://localhost:8082"
        })
final class DispatcherCommand implements Callable<Integer> {
    @Parameters(paramLabel = "SCENARIO", arity = "0..1", description = "A scenario file with the policy.")
    private @Nullable String file;

    @Option(
            names = "--set",
            paramLabel = "PATH=VALUE",
            description = "Overrides a key, as in --set policy.type=fork. Repeatable.")
    private List<String> overrides = new ArrayList<>();

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description = "Where TCP clients connect (default without --http: 7000).")
    private @Nullable String listen;

    @Option(names = "--worker", paramLabel = "HOST:PORT", description = "A worker, which may start later. Repeatable.")
    private List<String> workers = new ArrayList<>();

    @Option(names = "--out", paramLabel = "DIR", description = "Writes copies.csv in this folder.")
    private @Nullable Path out;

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
        Duration patience = options.drainTimeout();
        Supplier<Access> access = accessOptions.watch();
        ScenarioReloader configuration =
                new ScenarioReloader(file, overrides, http.flags(addresses), SamplesFile::load, access);
        Scenario scenario = configuration.scenario();
        if (listen != null && scenario.hasBackends()) {
            throw new BadInputException(
                    "--listen: backends serve HTTP requests, not jobs that come over TCP; use --http");
        }
        if (access.get().trust() != null
                && scenario.workers().stream()
                        .allMatch(
                                worker -> worker.url() != null && !worker.url().tls())) {
            throw new BadInputException("--tls-ca: no backend has an https URL; give one, or remove the flag");
        }
        Path copiesFile = out == null ? null : ResultFolder.claim(out).resolve(CopiesCsv.NAME);

        AdminServer server = options.openAdmin();
        DispatcherAdmin admin = server == null ? null : new DispatcherAdmin(server);
        DispatcherServer running = new DispatcherServer(
                scenario,
                configuration.firstWorkers(),
                admin == null ? SchedulerListener.NONE : admin.listener(),
                copiesFile == null ? null : CopiesCsv.writeAsync(copiesFile));
        Map<String, Address> ports = openDoors(running, scenario, access);
        Dispatcher dispatcher = running.dispatcher();
        dispatcher.start();
        configuration.start(dispatcher);
        if (admin != null) {
            running.bindHttpMeters(admin.registry());
            configuration.bindTo(admin.registry());
            admin.start(
                    new LiveFeed.Subject(
                            Objects.requireNonNullElse(file, ""),
                            "",
                            scenario.http().routes()),
                    dispatcher);
        }
        return ServerOptions.serve(
                ports,
                server,
                () -> running.stop(patience).forEach(warning -> System.err.println("hedgerow: " + warning)));
    }

    private Map<String, Address> openDoors(DispatcherServer running, Scenario scenario, Supplier<Access> access) {
        Map<String, Address> ports = new LinkedHashMap<>();
        String httpListen = http.listen(scenario);
        if (listen != null || httpListen == null) {
            ports.put(
                    "dispatcher",
                    ServerOptions.bind(
                            "--listen",
                            Objects.requireNonNullElse(listen, "7000"),
                            address -> running.openTcp(address, access)));
        }
        if (httpListen != null) {
            ports.put(
                    "http",
                    ServerOptions.bind(
                            "--http",
                            httpListen,
                            address -> running.openHttp(address, access, HttpFrontend.Limits.DEFAULT)));
        }
        return ports;
    }
}
