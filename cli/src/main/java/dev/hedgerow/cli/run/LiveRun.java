package dev.hedgerow.cli.run;

import dev.hedgerow.common.BadInputException;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.ScenarioSource;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.JobRecord;
import dev.hedgerow.core.result.LoadReport;
import dev.hedgerow.core.result.RunRecorder;
import dev.hedgerow.core.schedule.JobCohorts;
import dev.hedgerow.dispatcher.discovery.ScenarioEndpoints;
import dev.hedgerow.dispatcher.server.Measurement;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.lab.compare.CalibrationLoad;
import dev.hedgerow.lab.compare.MeasuredOverhead;
import dev.hedgerow.lab.compare.OwnWork;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.result.PointResult;
import dev.hedgerow.lab.study.MeasuredCosts;
import dev.hedgerow.lab.study.MeasuredResults;
import dev.hedgerow.lab.study.ResultCollector;
import dev.hedgerow.lab.study.Study;
import dev.hedgerow.lab.terminal.ProgressBar;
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
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Measures a study's points on real processes. It starts the workers and the dispatchers, and is itself the load
 * generator.
 */
public final class LiveRun implements AutoCloseable {
    /**
     * What the command line adds to the scenario.
     *
     * @param check whether to judge each point against its twin
     * @param livePage where to serve the live page
     * @param accessFlags the flags for TLS and the token, which the dispatcher's process reads
     * @param http what to send if the workers are HTTP backends. Its URL is replaced by the dispatcher's
     * @param payloads what jobs carry in turn if the workers are worker processes
     */
    public record Options(
            boolean check, Address livePage, List<String> accessFlags, LoadTarget.Http http, List<Payload> payloads) {}

    private final ScenarioSource source;
    private final List<Study.Point> points;
    private final Options options;
    private final ProgressBar progress;
    private final MeasuredResults results;
    private final LocalWorkers workers = new LocalWorkers();
    private final PointDispatcherHandle dispatcher;
    private final Set<Address> warmedWorkers = new HashSet<>();

    /** Starts the dispatcher's process, and prints where the live page is. Workers start when a point needs them. */
    public LiveRun(ScenarioSource source, List<Study.Point> points, Options options, ProgressBar progress)
            throws IOException {
        this.source = source;
        this.points = points;
        this.options = options;
        this.progress = progress;
        results = new MeasuredResults(options.check);
        dispatcher = new PointDispatcherHandle(options.livePage, options.accessFlags);
        System.err.println("live page at http://" + dispatcher.livePageAddress() + "/");
        progress.show("starting processes", 0);
    }

    /** Measures each repeat of a point, saves its files where {@code collector} says, and returns the point's result. */
    public PointResult measure(Study.Point point, ResultCollector collector) throws IOException, InterruptedException {
        Scenario scenario = point.scenario();
        LoadProfile load = LoadRun.withDefaultTimeout(scenario.load());
        List<MeasuredResults.Repeat> repeats = new ArrayList<>();
        for (int repeat = 0; repeat < scenario.repeats(); repeat++) {
            String label = "point " + (point.index() + 1) + "/" + points.size()
                    + (scenario.repeats() == 1 ? "" : ", repeat " + (repeat + 1) + "/" + scenario.repeats())
                    + (point.sweptValues().isEmpty() ? "" : " " + PointResult.label(point.sweptValues()));
            Path folder = collector.folderOf(point.index(), repeat, scenario.repeats());
            try (TemporaryFolder temporary = new TemporaryFolder()) {
                repeats.add(measureRepeat(
                        point,
                        load.repeat(repeat),
                        label,
                        folder,
                        (folder == null ? temporary.create() : folder).resolve(CopiesCsv.NAME)));
            }
        }
        return results.resultOf(point, repeats);
    }

    @Override
    public void close() {
        dispatcher.close();
        workers.close();
    }

    private MeasuredResults.Repeat measureRepeat(
            Study.Point point, LoadProfile load, String label, @Nullable Path folder, Path copiesFile)
            throws IOException, InterruptedException {
        Scenario scenario = point.scenario();
        List<Address> localWorkers = workers.ensureRunning(scenario.localWorkers());
        if (!scenario.hasBackends()) {
            warmUp(
                    ScenarioEndpoints.of(scenario, localWorkers).stream()
                            .map(WorkerEndpoint::address)
                            .toList(),
                    localWorkers);
        }
        PointDispatcherHandle.Started started =
                dispatcher.start(source, point.index(), label, localWorkers, copiesFile);
        if (options.check && !started.allSynthetic()) {
            throw new BadInputException(
                    "--check needs a twin, but a worker at these addresses does real work or cannot follow its sharing or spells; use synthetic workers of this release, or drop --check");
        }
        BitSet measuredJobs = new BitSet();
        LoadReport report = new LoadRun(
                        prepareTargets(scenario, started.addresses()),
                        load,
                        scenario.liveBacklog(),
                        scenario.scheduler().cohorts())
                .run(folder, job -> measuredJobs.set(Math.toIntExact(job.key().job())), done -> {
                    dispatcher.requireWorking();
                    if (workers.deathMessages(localWorkers.size()).size()
                            == scenario.workers().size()) {
                        throw new IOException("every worker died");
                    }
                    progress.show(label, done);
                });
        Measurement.Report stopped = dispatcher.stop();
        List<String> warnings = new ArrayList<>(stopped.warnings());
        List<String> deaths = workers.deathMessages(localWorkers.size());
        deaths.forEach(death -> warnings.add(death + " during this point"));
        MeasuredCosts.charge(copiesFile, scenario, load, measuredJobs, report.recorder())
                .ifPresent(warnings::add);
        if (!started.allSynthetic() || !MeasuredResults.canHaveTwin(scenario)) {
            return new MeasuredResults.Repeat(load, report.withWarnings(warnings), Optional.empty());
        }
        Optional<LoadProfile> calibration =
                CalibrationLoad.after(load, RunRecorder.summarise(List.of(report.recorder())));
        OwnWork ownWork = calibration.isPresent() && deaths.isEmpty()
                ? calibrate(point, calibration.get(), label, localWorkers, warnings)
                : OwnWork.NONE;
        MeasuredOverhead overhead = MeasuredOverhead.of(report.roundTrips().meanNanos(), stopped.times(), ownWork);
        return new MeasuredResults.Repeat(load, report.withWarnings(warnings), Optional.of(overhead));
    }

    /**
     * Sends the calibration's jobs through new dispatchers of the point, and returns the work that their messages took. A
     * failure only adds to {@code warnings}, because the point itself has been measured and must not be lost.
     */
    private OwnWork calibrate(
            Study.Point point, LoadProfile load, String label, List<Address> localWorkers, List<String> warnings)
            throws IOException, InterruptedException {
        try {
            List<Address> addresses = dispatcher
                    .start(source, point.index(), null, localWorkers, null)
                    .addresses();
            List<JobRecord> jobs = new ArrayList<>();
            LoadReport report;
            Measurement.Report stopped;
            try {
                report = new LoadRun(prepareTargets(point.scenario(), addresses), load, 0, JobCohorts.NONE)
                        .run(null, jobs::add, done -> progress.show(label + ", calibrating", done));
            } finally {
                stopped = dispatcher.stop();
            }
            return OwnWork.of(jobs, report.roundTrips().medianNanos(), stopped.times());
        } catch (IOException | CompletionException e) {
            dispatcher.requireWorking();
            warnings.add("the twin lacks the processes' own work, because the calibration failed: " + e.getMessage());
            return OwnWork.NONE;
        }
    }

    /**
     * Returns where to send the load. For HTTP it also warms this JVM, because backends do real work and get no
     * warm-up.
     */
    private List<LoadTarget> prepareTargets(Scenario scenario, List<Address> dispatchers) throws IOException {
        List<LoadTarget> targets = dispatchers.stream()
                .<LoadTarget>map(address -> scenario.hasBackends()
                        ? new LoadTarget.Http(
                                new Url(false, options.http.url().http2(), address, "/"),
                                Access.OPEN,
                                options.http.requests(),
                                options.http.maxInFlight())
                        : new LoadTarget.Tcp(address, Access.OPEN, options.payloads))
                .toList();
        if (scenario.hasBackends()) {
            JvmWarmUp.run(targets.get(0));
        }
        return targets;
    }

    /** Sends the warm-up through these workers, unless all have had it before or one of them does real work. */
    private void warmUp(List<Address> addresses, List<Address> localWorkers) throws IOException, InterruptedException {
        if (!warmedWorkers.addAll(addresses)) {
            return;
        }
        boolean withSpells = points.stream()
                .flatMap(point -> point.scenario().workers().stream())
                .anyMatch(worker -> !worker.spells().isEmpty());
        ClusterWarmUp warmUp = new ClusterWarmUp(addresses, withSpells);
        PointDispatcherHandle.Started started = dispatcher.start(warmUp.source(), 0, null, localWorkers, null);
        if (started.allSynthetic()) {
            List<LoadTarget> targets =
                    List.of(new LoadTarget.Tcp(started.addresses().get(0), Access.OPEN));
            warmUp.run(
                    batch -> new LoadRun(targets, batch, 0, JobCohorts.NONE)
                            .run(null, job -> {}, done -> {})
                            .recorder(),
                    System::nanoTime,
                    done -> progress.show("warming up", done));
        }
        dispatcher.stop();
    }

    /** Holds {@code copies.csv} when nothing is to be saved, because the cost is read from that file all the same. */
    private static final class TemporaryFolder implements Closeable {
        private @Nullable Path folder;

        Path create() throws IOException {
            folder = Files.createTempDirectory("hedgerow");
            // After Ctrl-C nothing calls close, so the JVM deletes these. It does so in the reverse of this order.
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
