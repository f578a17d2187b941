package dev.hedgerow.cli.run;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.config.ScenarioUse;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.LoadReport;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.result.WorkerDemand;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.lab.compare.CheckResult;
import dev.hedgerow.lab.compare.MeasuredOverhead;
import dev.hedgerow.lab.compare.Twin;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.result.PointResult;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.study.ResultCollector;
import dev.hedgerow.lab.study.Study;
import dev.hedgerow.lab.terminal.ProgressBar;
import dev.hedgerow.lab.theory.Theory;
import dev.hedgerow.loadgen.JvmWarmUp;
import dev.hedgerow.loadgen.LoadTarget;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Url;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Measures a study's points on real processes: workers, a dispatcher, and this one as the load generator. */
public final class LiveRun implements AutoCloseable {
    /** Many short jobs, queued and cancelled, take every process through the code that the measurement will use. */
    private static final String WARM_UP = """
            workers: [{addresses: [%s], service: exp(100us)}]
            policy: {type: fork, copies: %s}
            load: {rate: 2000, duration: 1.5s, warmup: 0, timeout: 1s}
            """;

    /**
     * What the command line adds to the scenario.
     *
     * @param live where to serve the live page
     * @param dispatcherFlags for TLS and the token
     * @param http what to send where the workers are HTTP backends; its URL is replaced
     */
    public record Options(boolean check, Address live, List<String> dispatcherFlags, LoadTarget.Http http) {}

    /** Without an overhead, the workers were not all synthetic. */
    private record Repeat(LoadProfile load, LoadReport report, Optional<MeasuredOverhead> overhead) {}

    private final ScenarioSource source;
    private final List<Study.Point> points;
    private final Options options;
    private final ProgressBar progress;
    private final Theory theory = Theory.forComparison();
    private final LocalWorkers workers = new LocalWorkers();
    private final PointDispatcher dispatcher;
    private final Set<Address> warm = new HashSet<>();

    public LiveRun(ScenarioSource source, List<Study.Point> points, Options options, ProgressBar progress)
            throws IOException {
        this.source = source;
        this.points = points;
        this.options = options;
        this.progress = progress;
        dispatcher = new PointDispatcher(options.live, options.dispatcherFlags);
        System.err.println("live page at http://" + dispatcher.livePage() + "/");
        progress.show("starting processes", 0);
    }

    /** As far as the scenario can tell. A worker that already runs says at its greeting whether its work is real. */
    public static boolean canHaveTwin(Scenario scenario) {
        return !scenario.hasBackends() && scenario.workers().stream().allMatch(worker -> worker.service() != null);
    }

    public PointResult measure(Study.Point point, ResultCollector results) throws IOException, InterruptedException {
        Scenario scenario = point.scenario();
        LoadProfile live = LoadRun.live(scenario.load());
        List<Repeat> repeats = new ArrayList<>();
        for (int repeat = 0; repeat < scenario.repeats(); repeat++) {
            String label = "point " + (point.index() + 1) + "/" + points.size()
                    + (scenario.repeats() == 1 ? "" : ", repeat " + (repeat + 1) + "/" + scenario.repeats())
                    + (point.sweptValues().isEmpty() ? "" : " " + PointResult.label(point.sweptValues()));
            Path folder = results.folderOf(point.index(), repeat, scenario.repeats());
            try (Scratch scratch = new Scratch()) {
                repeats.add(measure(
                        point,
                        live.repeat(repeat),
                        label,
                        folder,
                        (folder == null ? scratch.folder() : folder).resolve(CopiesCsv.NAME)));
            }
        }
        return compare(point, repeats);
    }

    @Override
    public void close() {
        dispatcher.close();
        workers.close();
    }

    /** Between points, when no load runs, so that the simulator takes no core from a measurement. */
    private PointResult compare(Study.Point point, List<Repeat> repeats) {
        Scenario scenario = point.scenario();
        List<LoadReport> reports = repeats.stream().map(Repeat::report).toList();
        if (!canHaveTwin(scenario) || repeats.stream().anyMatch(repeat -> repeat.overhead.isEmpty())) {
            return PointResult.measured(point.sweptValues(), reports, scenario.notes());
        }
        ClusterModel declared = ClusterModel.of(scenario);
        ClusterModel ideal = new ClusterModel(declared.workers(), declared.scheduler(), 0);
        Optional<Twin> twin = Twin.replay(
                ideal,
                repeats.stream()
                        .map(repeat -> new Twin.Run(repeat.load, repeat.overhead.orElseThrow()))
                        .toList(),
                scenario.liveBacklog());
        PointResult result = PointResult.measured(point.sweptValues(), reports, twin, scenario.notes())
                .with(theory.predict(ideal, scenario.load()));
        if (!options.check) {
            return result;
        }
        return result.with(
                twin.map(replayed -> replayed.check(result.summary(), result.isOnSchedule(), ideal, scenario.load()))
                        .orElse(new CheckResult(List.of("there is no twin, because too many jobs pile up in it"))));
    }

    private Repeat measure(Study.Point point, LoadProfile load, String label, @Nullable Path folder, Path copiesFile)
            throws IOException, InterruptedException {
        Scenario scenario = point.scenario();
        List<Address> local = workers.provide(scenario.localWorkers());
        if (!scenario.hasBackends()) {
            warmUp(
                    ScenarioEndpoints.of(scenario, local).stream()
                            .map(WorkerEndpoint::address)
                            .toList(),
                    local);
        }
        PointDispatcher.Door door = dispatcher.start(source, point.index(), label, local, copiesFile);
        if (options.check && !door.synthetic()) {
            throw new BadInputException(
                    "--check needs a twin, but a worker at these addresses does real work; use synthetic workers, or drop --check");
        }
        BitSet measured = new BitSet();
        LoadReport report = new LoadRun(
                        target(scenario, door.address()),
                        load,
                        scenario.liveBacklog(),
                        scenario.scheduler().cohorts())
                .run(folder, job -> measured.set(Math.toIntExact(job.key().job())), done -> {
                    dispatcher.requireAlive();
                    if (workers.deaths(local.size()).size()
                            == scenario.workers().size()) {
                        throw new IOException("every worker died");
                    }
                    progress.show(label, done);
                });
        PointDispatcher.Stopped stopped = dispatcher.stop();
        List<String> warnings = new ArrayList<>(stopped.warnings());
        workers.deaths(local.size()).forEach(death -> warnings.add(death + " during this point"));
        readCopies(copiesFile, scenario, load, measured, report.recorder()).ifPresent(warnings::add);
        MeasuredOverhead overhead = new MeasuredOverhead(
                Math.round(report.roundTrips().meanNanos() / 2),
                stopped.workerDelayNanos(),
                stopped.timerLatenessNanos());
        return new Repeat(
                load, report.withWarnings(warnings), Optional.of(overhead).filter(any -> door.synthetic()));
    }

    private LoadTarget target(Scenario scenario, Address door) throws IOException {
        if (!scenario.hasBackends()) {
            return new LoadTarget.Tcp(door, Access.OPEN);
        }
        LoadTarget target = new LoadTarget.Http(
                new Url(false, door, "/"), Access.OPEN, options.http.requests(), options.http.connections());
        JvmWarmUp.run(target);
        return target;
    }

    /** Workers that do real work are spared it. */
    private void warmUp(List<Address> addresses, List<Address> local) throws IOException, InterruptedException {
        if (!warm.addAll(addresses)) {
            return;
        }
        // As addresses, since there may be more of them than run would start itself.
        String list = addresses.stream()
                .map(address -> '"' + address.toString() + '"')
                .collect(joining(", "));
        ScenarioSource warmUp = new ScenarioSource(
                "the warm-up", WARM_UP.formatted(list, addresses.size() > 1 ? "2" : "1"), "", List.of());
        PointDispatcher.Door door = dispatcher.start(warmUp, 0, null, local, null);
        if (door.synthetic()) {
            new LoadRun(
                            door.address(),
                            new Study(warmUp).scenario(0, ScenarioUse.RUN).load(),
                            0,
                            JobCohorts.NONE)
                    .run(null, job -> {}, done -> progress.show("warming up", done));
        }
        dispatcher.stop();
    }

    /** Charges the measured jobs their copies' slot time, and returns what else the file has to say. */
    private static Optional<String> readCopies(
            Path file, Scenario scenario, LoadProfile load, BitSet measured, RunRecorder tally) throws IOException {
        WorkerDemand demand = new WorkerDemand(scenario.workers().stream()
                .mapToInt(worker -> worker.slotsOrOne().count())
                .toArray());
        BitSet launched = new BitSet();
        CopiesCsv.read(file, (job, worker, heldNanos) -> {
            launched.set(job);
            demand.launched(worker);
            if (measured.get(job)) {
                tally.charge(new DrawKey(load.seed(), load.generator(), job), heldNanos);
                demand.served(worker, heldNanos);
            }
        });
        // A running worker may have more slots than the scenario knows of.
        boolean slotsKnown =
                scenario.workers().stream().allMatch(worker -> worker.address() == null || worker.slots() != null);
        if (!load.isSaturated() || !scenario.scheduler().policy().queuesAtWorkers() || !slotsKnown) {
            return Optional.empty();
        }
        return demand.lowest(launched.cardinality())
                .filter(limit -> limit.isExceededBy(tally))
                .map(WorkerDemand.Limit::warning);
    }

    /** Where {@code copies.csv} goes when nothing is to be saved. */
    private static final class Scratch implements Closeable {
        private @Nullable Path folder;

        Path folder() throws IOException {
            folder = Files.createTempDirectory("hedgerow");
            // For Ctrl-C. Files are deleted in the reverse of this order.
            folder.toFile().deleteOnExit();
            folder.resolve(CopiesCsv.NAME).toFile().deleteOnExit();
            return folder;
        }

        @Override
        public void close() throws IOException {
            if (folder != null) {
                Files.deleteIfExists(folder.resolve(CopiesCsv.NAME));
                Files.delete(folder);
            }
        }
    }
}
