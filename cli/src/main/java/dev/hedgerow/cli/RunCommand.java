package dev.hedgerow.cli;

import dev.hedgerow.cli.run.LiveRun;
import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.lab.study.MeasuredResults;
import dev.hedgerow.lab.study.Study;
import dev.hedgerow.lab.terminal.ProgressBar;
import dev.hedgerow.loadgen.LoadTarget;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Url;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code hedgerow run}, which checks the flags and then has a {@link LiveRun} measure each point. */
@Command(
        name = "run",
        description =
                "Starts real workers and a dispatcher, drives the scenario's load through them, and measures it beside theory and its twin.",
        footer = "  hedgerow run examples/first-run.yaml --set load.rate=200 --out results")
final class RunCommand implements Callable<Integer> {
    @Mixin
    private ScenarioOptions scenario = new ScenarioOptions();

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Option(names = "--check", description = "Fails if the measurement is far from its twin, or cannot be trusted.")
    private boolean check;

    @Option(
            names = "--tls-ca",
            paramLabel = "FILE",
            description = "Connects to running workers with TLS, trusting these PEM certificates.")
    private @Nullable Path authorities;

    @Option(names = "--token-file", paramLabel = "FILE", description = "Holds the token of running workers.")
    private @Nullable Path tokenFile;

    @Option(
            names = "--live",
            paramLabel = "HOST:PORT",
            description = "Serves the live page here (default: a free port on loopback).")
    private String live = "0";

    @Mixin
    private RequestOptions requests = new RequestOptions();

    @Mixin
    private PayloadOptions payloads = new PayloadOptions();

    @Override
    public Integer call() throws IOException, InterruptedException {
        Study study = scenario.study();
        List<Study.Point> points = study.points(ScenarioUse.RUN);
        if (check && !points.stream().map(Study.Point::scenario).allMatch(MeasuredResults::canHaveTwin)) {
            throw new BadInputException(
                    "--check needs a twin, and so synthetic workers that are told their service; give every worker a service and no urls, or drop --check");
        }
        LoadTarget.Http http = httpRequests(points);
        if (points.stream().allMatch(point -> point.scenario().hasBackends())) {
            payloads.requireNone();
        }
        LiveRun.Options options = new LiveRun.Options(
                check,
                FlagErrors.bind("--live", live, RunCommand::requireFree),
                accessFlags(points),
                http,
                payloads.read());
        return output.collect("run", study, results -> {
            try (ProgressBar progress = new ProgressBar();
                    LiveRun run = new LiveRun(study.source(), points, options, progress)) {
                for (Study.Point point : points) {
                    results.add(point, run.measure(point, results));
                }
            }
        });
    }

    /** Tries the live page's address, so that an error can name the flag. The dispatcher's process binds it later. */
    private static Address requireFree(Address address) throws IOException {
        try (ServerSocket socket = new ServerSocket()) {
            socket.bind(address.resolve());
            return address;
        }
    }

    /**
     * Reads the flags for HTTP requests before any process starts. The dispatcher has no address yet, so the URL is a
     * placeholder.
     */
    private LoadTarget.Http httpRequests(List<Study.Point> points) {
        if (points.stream().noneMatch(point -> point.scenario().hasBackends())) {
            requests.requireNone("give the scenario's workers urls, or use --payload");
        }
        return requests.target(new Url(false, requests.needHttp2(), Address.parse("1"), "/"), Access.OPEN);
    }

    /**
     * Returns the flags for TLS and the token, for the dispatcher's process. It reads their files first, so that a
     * mistake is reported here.
     */
    private List<String> accessFlags(List<Study.Point> points) {
        List<String> flags = new ArrayList<>();
        if (authorities != null) {
            flags.add("--tls-ca=" + authorities);
        }
        if (tokenFile != null) {
            flags.add("--token-file=" + tokenFile);
        }
        if (!flags.isEmpty()
                && points.stream()
                        .map(Study.Point::scenario)
                        .allMatch(each -> each.localWorkers() == each.workers().size())) {
            throw new BadInputException(
                    "--tls-ca and --token-file are for workers that already run; list their addresses or urls");
        }
        CommandLine.populateCommand(new AccessOptions(), flags.toArray(String[]::new))
                .read();
        return flags;
    }
}
