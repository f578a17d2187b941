package dev.hedgerow.cli;

import dev.hedgerow.cli.run.ChildProcess;
import dev.hedgerow.cli.run.LoadRun;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.DistributionParser;
import dev.hedgerow.config.LoadProfileReader;
import dev.hedgerow.config.Setting;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.LoadReport;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.dispatcher.admin.AdminServer;
import dev.hedgerow.dispatcher.admin.PrometheusExporter;
import dev.hedgerow.lab.result.PointResult;
import dev.hedgerow.lab.result.RunPeriod;
import dev.hedgerow.lab.samples.SamplesFile;
import dev.hedgerow.lab.terminal.ProgressBar;
import dev.hedgerow.loadgen.JvmWarmUp;
import dev.hedgerow.loadgen.LoadMeters;
import dev.hedgerow.loadgen.LoadTarget;
import dev.hedgerow.wire.Url;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code hedgerow loadgen}, which makes one {@link LoadRun} and prints its result. */
@Command(
        name = "loadgen",
        modelTransformer = AccessOptions.HelpForConnecting.class,
        description = "Drives open-loop traffic at a dispatcher or any HTTP or gRPC server, and records latency.",
        footer = {
            "  hedgerow loadgen 7000 --rate 100 --duration 10s --warmup 2s",
            "  hedgerow loadgen http://localhost:8080/ --rate 500 --jobs 5000 --out results",
            "  hedgerow loadgen http://localhost:8080/ --arrivals 'trace(access.log)'",
            "  hedgerow loadgen h2c://localhost:8080/pkg.Service/Get --grpc-message get.bin \\",
            "      --rate 500 --duration 10s"
        })
final class LoadgenCommand implements Callable<Integer> {
    private static final int SATURATED_BACKLOG = 1000;
    private static final long MAX_TICK_NANOS = 5 * Nanos.PER_MILLI;

    @Parameters(
            paramLabel = "HOST:PORT|URL",
            description = "A dispatcher, or a URL: http://, https://, or h2c:// or h2:// for HTTP/2.")
    private String target = "";

    @Option(
            names = "--rate",
            paramLabel = "R",
            description = "Jobs per second, 'saturated', or steps: '[{rate: 100, for: 10s}, {rate: 400, for: 5s}]'.")
    private @Nullable String rate;

    @Option(names = "--jobs", paramLabel = "N", description = "Jobs to measure.")
    private @Nullable String jobs;

    @Option(names = "--duration", paramLabel = "TIME", description = "Time to measure, instead of --jobs.")
    private @Nullable String duration;

    @Option(names = "--warmup", paramLabel = "N|TIME", description = "Jobs or time before those (default: 0).")
    private String warmup = "0";

    @Option(names = "--timeout", paramLabel = "TIME", description = "From when a job is sent (default: 30s).")
    private @Nullable String timeout;

    @Option(
            names = "--arrivals",
            paramLabel = "KIND",
            description =
                    "poisson (default), constant, slotted(TIME), a distribution of gaps, or trace(FILE), which needs no rate.")
    private @Nullable String arrivals;

    @Option(
            names = "--job-size",
            paramLabel = "DISTRIBUTION",
            description = "The factor on service times (default: const(1)).")
    private @Nullable String jobSize;

    @Option(names = "--seed", paramLabel = "N", description = "Selects the draws (default: 1).")
    private @Nullable String seed;

    @Option(
            names = "--generator",
            paramLabel = "N",
            description = "Give each generator of one test its own number (default: 0).")
    private String generator = "0";

    @Option(
            names = "--tick",
            paramLabel = "TIME",
            description = "Sends jobs together at this interval, up to 5ms, to save CPU. Their wait counts as latency.")
    private @Nullable String tick;

    @Option(names = "--admin", paramLabel = "HOST:PORT", description = "Serves /metrics, /healthz and /readyz here.")
    private @Nullable String admin;

    @Mixin
    private RequestOptions requests = new RequestOptions();

    @Mixin
    private PayloadOptions payloads = new PayloadOptions();

    @Mixin
    private AccessOptions access = new AccessOptions();

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        LoadTarget loadTarget = target();
        LoadProfileReader.Settings settings = new LoadProfileReader.Settings(
                Setting.ofFlagOrList("--rate", rate),
                Setting.ofFlag("--arrivals", arrivals),
                Setting.ofFlag("--jobs", jobs),
                Setting.ofFlag("--duration", duration),
                Setting.ofFlag("--warmup", warmup),
                Setting.ofFlag("--timeout", timeout),
                Setting.ofFlag("--seed", seed),
                Setting.ofFlag("--generator", generator));
        if (!LoadProfileReader.hasOwnEnd(settings)) {
            settings.rate().require("give jobs per second, as in --rate 100, or give --arrivals 'trace(FILE)'");
            if (jobs == null && duration == null) {
                throw new BadInputException("say how long to run, with --jobs N or --duration TIME");
            }
        }
        DistributionParser distributions = new DistributionParser(Path.of(""), SamplesFile.LOADER);
        List<String> notes = new ArrayList<>();
        LoadProfile load = LoadProfileReader.read(
                settings,
                LoadProfileReader.jobSize(Setting.ofFlag("--job-size", jobSize), distributions),
                distributions,
                notes::add);
        long tickNanos = tickNanos(load);
        LoadMeters meters = admin == null ? null : serveMeters(admin);
        int backlog = loadTarget instanceof LoadTarget.Http http
                ? Math.min(SATURATED_BACKLOG, http.maxInFlight())
                : SATURATED_BACKLOG;
        LoadRun run = new LoadRun(loadTarget, load, backlog, JobCohorts.NONE, tickNanos);
        return output.collect("loadgen", null, results -> {
            JvmWarmUp.run(loadTarget);
            RunPeriod.Recorder times = new RunPeriod.Recorder();
            LoadReport report;
            try (ProgressBar progress = new ProgressBar()) {
                report = run.run(results.folderOf(0, 0, 1), meters == null ? times : times.andThen(meters), done -> {
                    progress.show("sending to " + loadTarget, done);
                    if (meters != null) {
                        meters.progress(done);
                    }
                });
            }
            times.period().ifPresent(results::recordPeriod);
            results.add(0, PointResult.measured(Map.of(), List.of(report), notes));
        });
    }

    private long tickNanos(LoadProfile load) {
        if (tick == null) {
            return 0;
        }
        long nanos = Setting.ofFlag("--tick", tick).nanos();
        if (load.isSaturated()) {
            throw new BadInputException("--tick: a saturated load has no schedule to round; leave it out");
        } else if (nanos > MAX_TICK_NANOS) {
            throw new BadInputException("--tick: the most is 5ms, since jobs that leave 10 ms late make a run invalid");
        }
        return nanos;
    }

    /** Opens the admin port, and prints its address on standard error, because standard output is for the result. */
    private static LoadMeters serveMeters(String listen) {
        AdminServer server = FlagErrors.bind("--admin", listen, AdminServer::new);
        PrometheusExporter prometheus = new PrometheusExporter();
        LoadMeters meters = new LoadMeters(prometheus.registry());
        server.withMetrics(prometheus).withProbes(() -> true).start();
        System.err.println("admin" + ChildProcess.LISTENING_ON + server.address());
        return meters;
    }

    private LoadTarget target() {
        if (target.contains("/")) {
            Url url = FlagErrors.naming("the target", () -> Url.parse(target));
            payloads.requireNone();
            return requests.target(url, access.onlyConnecting().readFor(url));
        }
        requests.requireNone("write the target as http://HOST:PORT/, or use --payload");
        return new LoadTarget.Tcp(
                Setting.ofFlag("the target", target).remoteAddress(),
                access.onlyConnecting().read(),
                payloads.read());
    }
}
