package dev.hedgerow.cli;

import dev.hedgerow.cli.run.ChildProcess;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.DistributionParser;
import dev.hedgerow.config.Setting;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.dispatcher.admin.AdminServer;
import dev.hedgerow.dispatcher.admin.PrometheusExporter;
import dev.hedgerow.lab.samples.SamplesFile;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.worker.InternalWorkers;
import dev.hedgerow.worker.SubprocessHandler;
import dev.hedgerow.worker.Work;
import dev.hedgerow.worker.WorkerServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code hedgerow worker}, which starts a {@link WorkerServer} and serves until a signal stops it. */
@Command(
        name = "worker",
        modelTransformer = AccessOptions.HelpForListening.class,
        description = "Serves copies from a queue, by running a command or with synthetic service times.",
        footer = {
            "  hedgerow worker --listen 7001 --service 'exp(10ms)'",
            "  hedgerow worker --listen 7002 --slots 4 --exec -- tr a-z A-Z"
        })
final class WorkerCommand implements Callable<Integer> {
    @Option(
            names = "--listen",
            required = true,
            paramLabel = "HOST:PORT",
            description = "Where dispatchers connect. Port 0 picks a free one.")
    private String listen = "";

    @Option(
            names = "--service",
            paramLabel = "DISTRIBUTION",
            description = "A synthetic service time, as in 'exp(10ms)'.")
    private @Nullable String service;

    @Option(names = "--burn", description = "Spends that time on the CPU instead of waiting.")
    private boolean burn;

    @Option(
            names = "--exec",
            description = "Runs COMMAND for each copy: the job is its input, and its output the answer.")
    private boolean exec;

    @Parameters(paramLabel = "COMMAND", description = "For --exec, after --: a program and its arguments.")
    private List<String> command = new ArrayList<>();

    @Option(
            names = "--final-status",
            paramLabel = "N",
            description =
                    "An exit status of COMMAND that blames the job, so that no other worker is asked. Repeatable.")
    private List<String> finalStatuses = new ArrayList<>();

    @Option(names = "--slots", paramLabel = "N", description = "Copies served at once (default: 1).")
    private String slots = "1";

    @Option(names = ChildProcess.WORKER_FLAG, hidden = true)
    private boolean child;

    @Mixin
    private ServerOptions options = new ServerOptions();

    @Mixin
    private AccessOptions accessOptions = new AccessOptions();

    @Override
    public Integer call() throws InterruptedException {
        Work work = exec ? commandWork() : syntheticWork();
        Slots slotCount = new Slots(
                Setting.ofFlag("--slots", slots).count(1, exec || burn ? Work.MAX_HANDLER_SLOTS : Slots.MAX_COUNT));
        Duration drainTimeout = options.drainTimeout();
        // A child's environment may hold a token that is meant for other workers.
        Supplier<Access> access = child
                ? () -> Access.OPEN
                : accessOptions.onlyListening().watch().access();
        if (child) {
            ChildProcess.followParent(line -> {});
        }
        AsyncLogStream log = ServerOptions.startLog();
        String adminListen = options.admin();
        AdminServer admin = adminListen == null ? null : FlagErrors.bind("--admin", adminListen, AdminServer::new);
        WorkerServer server = FlagErrors.bind("--listen", listen, address -> {
            if (exec
                    && access.get().token() == null
                    && !address.resolve().getAddress().isLoopbackAddress()) {
                throw new BadInputException("--listen: anybody who reaches " + address
                        + " could run the command; give a token with --token-file or " + AccessOptions.TOKEN_VARIABLE
                        + ", or listen on loopback");
            }
            return InternalWorkers.start(address, slotCount, work, access);
        });
        Map<String, Address> listening = new LinkedHashMap<>();
        listening.put("worker", server.address());
        if (admin != null) {
            PrometheusExporter meters = new PrometheusExporter();
            InternalWorkers.meters(server).bindTo(meters.registry());
            admin.withMetrics(meters).withProbes(server::isReady).start();
            listening.put("admin", admin.address());
        }
        return ServerOptions.serve(listening, log, () -> {
            server.drain(drainTimeout);
            server.close();
        });
    }

    private Work commandWork() {
        if (service != null || burn) {
            throw new BadInputException(
                    "--service and --burn are for synthetic service, so they do not go with --exec");
        }
        if (command.isEmpty()) {
            throw new BadInputException("--exec needs a command, as in --exec -- tr a-z A-Z");
        }
        Set<Integer> statuses = finalStatuses.stream()
                .map(status -> Setting.ofFlag("--final-status", status).count(1, 255))
                .collect(Collectors.toSet());
        return Work.of(FlagErrors.naming(
                "--exec", () -> new SubprocessHandler(command, Set.of(AccessOptions.TOKEN_VARIABLE), statuses)));
    }

    private Work syntheticWork() {
        if (!command.isEmpty() || !finalStatuses.isEmpty()) {
            throw new BadInputException((command.isEmpty() ? "--final-status" : "'" + command.get(0) + "'")
                    + " is not known without --exec. See 'hedgerow worker --help'.");
        }
        if (service == null) {
            throw new BadInputException("say what the worker does, with --service DISTRIBUTION or --exec -- COMMAND");
        }
        Distribution times =
                new DistributionParser(Path.of(""), SamplesFile.LOADER).times(Setting.ofFlag("--service", service));
        return burn ? Work.burning(times) : Work.waiting(times);
    }
}
