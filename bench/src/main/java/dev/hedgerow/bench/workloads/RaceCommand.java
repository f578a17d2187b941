package dev.hedgerow.bench.workloads;

import dev.hedgerow.bench.workloads.FixedPolicies.Rival;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.Function;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Races {@code auto} against least connections and the best fixed policy, and prints the ratios of their tails. */
@Command(
        name = "race",
        description = {
            "Compares the tail of auto, sqrt(p99 x p99.9), with those of fixed policies.",
            "In a description, 6x2ps is 6 workers that each share 2 cores equally, d4 is 4 dispatchers, and 'stops'"
                    + " means that a cancel stops running work."
        })
final class RaceCommand implements Callable<Integer> {
    private static final int WORST_NAMED = 5;

    private record RaceResult(Workload workload, RunScore auto, RunScore leastConnections, Rival best) {}

    @Mixin
    StudyOptions options = new StudyOptions();

    @Option(names = "--check", description = "Exit with 1 if a figure is past its limit.")
    boolean checks;

    @Option(names = "--max-mean", paramLabel = "RATIO", description = "Limits the geometric mean to the best fixed.")
    double maxMean = 1;

    @Option(names = "--max-worst", paramLabel = "RATIO", description = "Limits the worst ratio to the best fixed.")
    double maxWorst = 1.4;

    @Option(names = "--max-harm", paramLabel = "RATIO", description = "Limits the worst ratio to least connections.")
    double maxHarm = 1.12;

    @Override
    public Integer call() throws IOException, InterruptedException, ExecutionException {
        List<Workload> workloads = options.workloads();
        List<RaceResult> results = race(workloads);
        List<RunScore> auto = column(results, RaceResult::auto);
        List<RunScore> best = column(results, result -> result.best.score());
        TailRatios toBest = new TailRatios(workloads, auto, best);
        TailRatios toLeast = new TailRatios(workloads, auto, column(results, RaceResult::leastConnections));
        printDistribution("the best fixed policy", toBest);
        printDistribution("least connections", toLeast);
        System.out.println();
        printExtraCopies("auto", MeanExtraCopies.of(workloads, auto));
        printExtraCopies("the best fixed policy", MeanExtraCopies.of(workloads, best));
        if (!checks) {
            return 0;
        }
        List<Boolean> verdicts = List.of(
                isWithin("--max-mean", toBest.geometricMean(), maxMean),
                isWithin("--max-worst", toBest.worst().ratio(), maxWorst),
                isWithin("--max-harm", toLeast.worst().ratio(), maxHarm));
        return verdicts.contains(false) ? 1 : 0;
    }

    /** Runs the workloads, and prints each one's line as soon as those before it are known. */
    private List<RaceResult> race(List<Workload> workloads)
            throws IOException, InterruptedException, ExecutionException {
        FixedPolicies fixed = new FixedPolicies(options.openCache(), options.jobs, options.finalists);
        ExecutorService executor = options.newExecutor();
        try {
            List<Future<RaceResult>> pending = workloads.stream()
                    .map(workload -> executor.submit(() -> new RaceResult(
                            workload,
                            AutoRuns.score(workload, options.jobs, 0, options.hangSeconds),
                            fixed.leastConnections(workload),
                            fixed.best(workload))))
                    .toList();
            System.out.printf(
                    "%5s  %-72s %7s %7s %7s %7s  %s%n",
                    "seed", "workload", "/ best", "/ least", "extra", "best's", "best fixed policy");
            List<RaceResult> results = new ArrayList<>();
            for (Future<RaceResult> future : pending) {
                RaceResult result = future.get();
                printLine(result);
                results.add(result);
            }
            return results;
        } finally {
            executor.shutdownNow();
        }
    }

    private static List<RunScore> column(List<RaceResult> results, Function<RaceResult, RunScore> score) {
        return results.stream().map(score).toList();
    }

    private static void printLine(RaceResult result) {
        RunScore auto = result.auto;
        System.out.printf(
                "%5d  %-72s %7.2f %7.2f %6.1f%% %6.1f%%  %s%s%n",
                result.workload.seed(),
                result.workload.description(),
                auto.over(result.best.score()),
                auto.over(result.leastConnections),
                100 * auto.extraShare(),
                100 * result.best.score().extraShare(),
                result.best.policy().replaceAll("type: (fork, )?|placement: ", ""),
                auto.unansweredJobs() == 0 ? "" : "  (auto left " + auto.unansweredJobs() + " jobs unanswered)");
    }

    private static void printDistribution(String rival, TailRatios ratios) {
        System.out.printf(
                "%nAgainst %s: geometric mean %.3f, best %.2f, median %.2f, p90 %.2f, p99 %.2f, worst %.2f%n",
                rival,
                ratios.geometricMean(),
                ratios.quantile(0),
                ratios.quantile(0.5),
                ratios.quantile(0.9),
                ratios.quantile(0.99),
                ratios.worst().ratio());
        ratios.worst(WORST_NAMED)
                .forEach(each -> System.out.printf(
                        "%7.2f  workload %d: %s%n",
                        each.ratio(), each.workload().seed(), each.workload().description()));
    }

    private static void printExtraCopies(String policy, MeanExtraCopies extra) {
        System.out.printf(
                "Mean extra copies of %s: %s under a budget, %s without one%n",
                policy, MeanExtraCopies.text(extra.budgetedPercent()), MeanExtraCopies.text(extra.unlimitedPercent()));
    }

    private static boolean isWithin(String flag, double ratio, double limit) {
        boolean holds = ratio <= limit;
        System.out.printf("check %s: %.3f against %s %s%n", holds ? "passed" : "FAILED", ratio, flag, limit);
        return holds;
    }
}
