package dev.hedgerow.lab.study;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.hedgerow.common.DaemonThreads;
import dev.hedgerow.config.Scenario;
import dev.hedgerow.core.load.LoadProfile;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.lab.compare.TheoryCheck;
import dev.hedgerow.lab.result.CopiesCsv;
import dev.hedgerow.lab.result.JobFiles;
import dev.hedgerow.lab.result.PointResult;
import dev.hedgerow.lab.simulate.ClusterModel;
import dev.hedgerow.lab.simulate.Simulation;
import dev.hedgerow.lab.simulate.StabilityCheck;
import dev.hedgerow.lab.terminal.ProgressBar;
import dev.hedgerow.lab.theory.Prediction;
import dev.hedgerow.lab.theory.Theory;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Simulates a study on all cores. Each run has its own draws and state, so the order they end in changes nothing. */
public final class StudySimulator {
    private static final long TICK_MILLIS = 200;

    private final ResultCollector results;
    private final boolean check;
    private final Theory theory = Theory.forComparison();
    private final ExecutorService pool =
            Executors.newFixedThreadPool(Runtime.getRuntime().availableProcessors(), new DaemonThreads("simulate"));
    private final Set<Simulation> running = ConcurrentHashMap.newKeySet();
    private final AtomicInteger finished = new AtomicInteger();
    private final CompletableFuture<Boolean> done = new CompletableFuture<>();

    private StudySimulator(ResultCollector results, boolean check) {
        this.check = check;
        this.results = results;
    }

    public static void run(List<Study.Point> points, ResultCollector results, boolean check)
            throws InterruptedException {
        StudySimulator run = new StudySimulator(results, check);
        try (ProgressBar progress = new ProgressBar()) {
            AtomicInteger open = new AtomicInteger(points.size());
            points.forEach(point -> run.start(point, open));
            int runs = points.stream()
                    .mapToInt(point -> point.scenario().repeats())
                    .sum();
            while (!run.awaitTick()) {
                progress.show(
                        "simulating",
                        Math.min(
                                1,
                                (run.finished.get()
                                                + run.running.stream()
                                                        .mapToDouble(Simulation::progress)
                                                        .sum())
                                        / runs));
            }
        } finally {
            run.pool.shutdownNow();
        }
    }

    /** Whichever repeat ends last sums the point up, so that it is saved at once. */
    private void start(Study.Point point, AtomicInteger openPoints) {
        Scenario scenario = point.scenario();
        ClusterModel model = ClusterModel.of(scenario);
        List<CompletableFuture<Simulation.Result>> repeats = IntStream.range(0, scenario.repeats())
                .mapToObj(repeat -> CompletableFuture.supplyAsync(
                        () -> simulate(
                                model,
                                scenario.load().repeat(repeat),
                                results.folderOf(point.index(), repeat, scenario.repeats())),
                        pool))
                .toList();
        var unused = CompletableFuture.allOf(repeats.toArray(CompletableFuture<?>[]::new))
                .thenRun(() -> sumUp(
                        point,
                        model,
                        repeats.stream().map(CompletableFuture::join).toList()))
                .whenComplete((nothing, error) -> {
                    if (error != null) {
                        done.completeExceptionally(error);
                    } else if (openPoints.decrementAndGet() == 0) {
                        done.complete(true);
                    }
                });
    }

    private void sumUp(Study.Point point, ClusterModel model, List<Simulation.Result> repeats) {
        LoadProfile load = point.scenario().load();
        StabilityCheck stability = StabilityCheck.of(model, load, repeats);
        Prediction prediction = theory.predict(model, load);
        PointResult result = PointResult.simulated(
                        point.sweptValues(),
                        repeats,
                        stability,
                        point.scenario().notes())
                .with(prediction);
        try {
            results.add(
                    point.index(),
                    !check
                            ? result
                            : TheoryCheck.of(prediction, load, result.summary(), stability)
                                    .map(result::with)
                                    .orElseGet(
                                            () -> result.withWarning(
                                                    "nothing was checked: no exact result or bound applies, or the run is too short; predict says which apply")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Simulation.Result simulate(ClusterModel model, LoadProfile load, @Nullable Path folder) {
        if (folder == null) {
            return watch(new Simulation(model, load, job -> {}, SchedulerListener.NONE));
        }
        try (JobFiles jobs = new JobFiles(folder, model.scheduler().cohorts(), load.isSaturated(), 0);
                CopiesCsv copies = new CopiesCsv(folder.resolve(CopiesCsv.NAME))) {
            return watch(
                    new Simulation(model, load, jobs::writeUnchecked, CopyRecord.listener(copies::writeUnchecked)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Simulation.Result watch(Simulation simulation) {
        running.add(simulation);
        Simulation.Result result = simulation.run();
        running.remove(simulation);
        finished.incrementAndGet();
        return result;
    }

    private boolean awaitTick() throws InterruptedException {
        try {
            return done.get(TICK_MILLIS, MILLISECONDS);
        } catch (TimeoutException e) {
            return false;
        } catch (ExecutionException e) {
            throw new CompletionException(e.getCause());
        }
    }
}
