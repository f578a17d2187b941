package dev.hedgerow.cli.run;

import static java.util.stream.Collectors.joining;

import dev.hedgerow.cli.result.CopiesCsv;
import dev.hedgerow.cli.result.PointResult;
import dev.hedgerow.cli.result.Progress;
import dev.hedgerow.cli.result.Results;
import dev.hedgerow.cli.scenario.BadInput;
import dev.hedgerow.cli.scenario.Scenario;
import dev.hedgerow.cli.scenario.Source;
import dev.hedgerow.cli.scenario.Study;
import dev.hedgerow.cli.scenario.Use;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.load.Load;
import dev.hedgerow.core.policy.Fork;
import dev.hedgerow.core.result.Demand;
import dev.hedgerow.core.result.Tally;
import dev.hedgerow.core.schedule.Cohorts;
import dev.hedgerow.dispatcher.WorkerTarget;
import dev.hedgerow.lab.compare.Overhead;
import dev.hedgerow.lab.compare.Twin;
import dev.hedgerow.lab.compare.Verdict;
import dev.hedgerow.lab.simulate.Model;
import dev.hedgerow.lab.theory.Theory;
import dev.hedgerow.loadgen.LoadGenerator;
import dev.hedgerow.loadgen.Rehearsal;
import dev.hedgerow.loadgen.Target;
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
    public record Options(boolean check, Address live, List<String> dispatcherFlags, Target.Http http) {}

    /** Without an overhead, the workers were not all synthetic. */
    private record Repeat(Load load, LoadGenerator.Report report, Optional<Overhead> overhead) {}

    private final Source source;
    private final List<Study.Point> points;
    private final Options options;
    private final Progress progress;
    private final Theory theory = Theory.forComparison();
    private final LocalWorkers workers = new LocalWorkers();
    private final PointDispatcher dispatcher;
    private final Set<Address> warm = new HashSet<>();

    public LiveRun(Source source, List<Study.Point> points, Options options, Progress progress) throws IOException {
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

    public PointResult measure(Study.Point point, Results results) throws IOException, InterruptedException {
        Scenario scenario = point.scenario();
        Load live = Drive.live(scenario.load());
        List<Repeat> repeats = new ArrayList<>();
        for (int repeat = 0; repeat < scenario.repeats(); repeat++) {
            String label = "point " + (point.index() + 1) + "/" + points.size()
                    + (scenario.repeats() == 1 ? "" : ", repeat " + (repeat + 1) + "/" + scenario.repeats())
                    + (point.set().isEmpty() ? "" : " " + Progress.label(point.set()));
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
        List<LoadGenerator.Report> reports =
                repeats.stream().map(Repeat::report).toList();
        if (!canHaveTwin(scenario) || repeats.stream().anyMatch(repeat -> repeat.overhead.isEmpty())) {
            return PointResult.measured(point.set(), reports, scenario.notes());
        }
        Model declared = scenario.model();
        Model ideal = new Model(declared.workers(), declared.scheduler(), 0);
        Optional<Twin> twin = Twin.replay(
                ideal,
                repeats.stream()
                        .map(repeat -> new Twin.Run(repeat.load, repeat.overhead.orElseThrow()))
                        .toList(),
                scenario.liveBacklog());
        PointResult result = PointResult.measured(point.set(), reports, twin, scenario.notes())
                .with(theory.predict(ideal, scenario.load()));
        if (!options.check) {
            return result;
        }
        return result.with(
                twin.map(replayed -> replayed.check(result.summary(), result.isOnSchedule(), ideal, scenario.load()))
                        .orElse(new Verdict(List.of("there is no twin, because too many jobs pile up in it"))));
    }

    private Repeat measure(Study.Point point, Load load, String label, @Nullable Path folder, Path copiesFile)
            throws IOException, InterruptedException {
        Scenario scenario = point.scenario();
        List<Address> local = workers.provide(scenario.localWorkers());
        if (!scenario.hasBackends()) {
            warmUp(scenario.targets(local).stream().map(WorkerTarget::address).toList(), local);
        }
        PointDispatcher.Door door = dispatcher.start(source, point.index(), label, local, copiesFile);
        if (options.check && !door.synthetic()) {
            throw new BadInput(
                    "--check needs a twin, but a worker at these addresses does real work; use synthetic workers, or drop --check");
        }
        BitSet measured = new BitSet();
        LoadGenerator.Report report = new Drive(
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
        readCopies(copiesFile, scenario, load, measured, report.tally()).ifPresent(warnings::add);
        Overhead overhead = new Overhead(
                Math.round(report.roundTrips().meanNanos() / 2),
                stopped.workerDelayNanos(),
                stopped.timerLatenessNanos());
        return new Repeat(
                load, report.withWarnings(warnings), Optional.of(overhead).filter(any -> door.synthetic()));
    }

    private Target target(Scenario scenario, Address door) throws IOException {
        if (!scenario.hasBackends()) {
            return new Target.Tcp(door, Access.OPEN);
        }
        Target target = new Target.Http(
                new Url(false, door, "/"), Access.OPEN, options.http.requests(), options.http.connections());
        Rehearsal.run(target);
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
        Source warmUp =
                new Source("the warm-up", WARM_UP.formatted(list, addresses.size() > 1 ? "2" : "1"), "", List.of());
        PointDispatcher.Door door = dispatcher.start(warmUp, 0, null, local, null);
        if (door.synthetic()) {
            new Drive(door.address(), new Study(warmUp).scenario(0, Use.RUN).load(), 0, Cohorts.NONE)
                    .run(null, job -> {}, done -> progress.show("warming up", done));
        }
        dispatcher.stop();
    }

    /** Charges the measured jobs their copies' slot time, and returns what else the file has to say. */
    private static Optional<String> readCopies(Path file, Scenario scenario, Load load, BitSet measured, Tally tally)
            throws IOException {
        Demand demand = new Demand(scenario.workers().stream()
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
        if (!load.isSaturated() || !(scenario.scheduler().policy() instanceof Fork) || !slotsKnown) {
            return Optional.empty();
        }
        return demand.lowest(launched.cardinality())
                .filter(limit -> limit.isExceededBy(tally))
                .map(Demand.Limit::warning);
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
