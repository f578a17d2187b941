package dev.hedgerow.cli;

import dev.hedgerow.cli.admin.AdminServer;
import dev.hedgerow.cli.admin.LoadMeters;
import dev.hedgerow.cli.admin.Meters;
import dev.hedgerow.cli.result.PointResult;
import dev.hedgerow.cli.result.Progress;
import dev.hedgerow.cli.result.Results;
import dev.hedgerow.cli.run.Child;
import dev.hedgerow.cli.run.Drive;
import dev.hedgerow.cli.scenario.BadInput;
import dev.hedgerow.cli.scenario.Distributions;
import dev.hedgerow.cli.scenario.LoadReader;
import dev.hedgerow.cli.scenario.Setting;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.schedule.Cohorts;
import dev.hedgerow.loadgen.LoadGenerator;
import dev.hedgerow.loadgen.Rehearsal;
import dev.hedgerow.loadgen.Target;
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

@Command(
        name = "loadgen",
        description = "Drives open-loop traffic at a dispatcher or any HTTP server, and records latency.",
        footer = {
            "  hedgerow loadgen 7000 --rate 100 --duration 10s --warmup 2s",
            "  hedgerow loadgen http://localhost:8080/ --rate 500 --jobs 5000 --out results"
        })
final class LoadgenCommand implements Callable<Integer> {
    private static final int BACKLOG = 1000;
    private static final long MOST_TICK_NANOS = 5 * Nanos.PER_MILLI;

    @Parameters(paramLabel = "HOST:PORT|URL", description = "A dispatcher, or an http or https URL.")
    private String target = "";

    @Option(names = "--rate", required = true, paramLabel = "R", description = "Jobs per second, or 'saturated'.")
    private String rate = "";

    @Option(names = "--jobs", paramLabel = "N", description = "Jobs to measure.")
    private @Nullable String jobs;

    @Option(names = "--duration", paramLabel = "TIME", description = "Time to measure, instead of --jobs.")
    private @Nullable String duration;

    @Option(names = "--warmup", paramLabel = "N|TIME", description = "Jobs or time before those (default: 0).")
    private String warmup = "0";

    @Option(names = "--timeout", paramLabel = "TIME", description = "From a job's due time (default: 30s).")
    private @Nullable String timeout;

    @Option(
            names = "--arrivals",
            paramLabel = "KIND",
            description = "poisson (default), constant, slotted(TIME), or a distribution of gaps.")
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
    private AccessOptions access = new AccessOptions();

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        Target driven = target();
        if (jobs == null && duration == null) {
            throw new BadInput("say how long to run, with --jobs N or --duration TIME");
        }
        LoadReader.Settings settings = new LoadReader.Settings(
                Setting.ofFlag("--rate", rate),
                Setting.ofFlag("--arrivals", arrivals),
                Setting.ofFlag("--jobs", jobs),
                Setting.ofFlag("--duration", duration),
                Setting.ofFlag("--warmup", warmup),
                Setting.ofFlag("--timeout", timeout),
                Setting.ofFlag("--seed", seed),
                Setting.ofFlag("--generator", generator));
        Distributions distributions = new Distributions(Path.of(""));
        List<String> notes = new ArrayList<>();
        Load load = LoadReader.read(
                settings,
                LoadReader.jobSize(Setting.ofFlag("--job-size", jobSize), distributions),
                distributions,
                notes::add);
        long tickNanos = tickNanos(load);
        LoadMeters meters = admin == null ? null : serveMeters(admin);
        Results results = output.open("loadgen", null);
        Rehearsal.run(driven);
        int backlog = driven instanceof Target.Http http ? Math.min(BACKLOG, http.connections()) : BACKLOG;
        LoadGenerator.Report report;
        try (Progress progress = new Progress()) {
            report = new Drive(driven, load, backlog, Cohorts.NONE, tickNanos)
                    .run(results.folderOf(0, 0, 1), meters == null ? job -> {} : meters, done -> {
                        progress.show("sending to " + driven, done);
                        if (meters != null) {
                            meters.progress(done);
                        }
                    });
        }
        results.add(0, PointResult.measured(Map.of(), List.of(report), notes));
        return results.print();
    }

    private long tickNanos(Load load) {
        if (tick == null) {
            return 0;
        }
        long nanos = Setting.ofFlag("--tick", tick).nanos();
        if (load.isSaturated()) {
            throw new BadInput("--tick: a saturated load has no schedule to round; leave it out");
        } else if (nanos > MOST_TICK_NANOS) {
            throw new BadInput("--tick: the most is 5ms, since jobs that leave 10 ms late make a run invalid");
        }
        return nanos;
    }

    /** The address goes to standard error, because standard output is for the result. */
    private static LoadMeters serveMeters(String listen) {
        AdminServer server = ServerOptions.bind("--admin", listen, AdminServer::new);
        Meters all = new Meters();
        LoadMeters own = new LoadMeters(all.registry());
        server.with(all).withProbes(() -> true).start();
        System.err.println("admin" + Child.LISTENING + server.address());
        return own;
    }

    private Target target() {
        if (target.contains("/")) {
            Url url = Flags.blaming("the target", () -> Url.parse(target));
            return requests.target(url, access.onlyDialling().readFor(url));
        }
        requests.requireNone("write the target as http://HOST:PORT/");
        return new Target.Tcp(
                Setting.ofFlag("the target", target).remoteAddress(),
                access.onlyDialling().read());
    }
}
