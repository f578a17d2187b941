package dev.hedgerow.lab.plan;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Simulates all the candidates for a request, on all cores. Each simulation has its own state, so the order in which
 * they run changes nothing.
 */
public final class Planner {
    private final PlanRequest request;
    private final CandidateSimulator simulator;
    private final DoubleConsumer progress;
    private int candidatesDone;

    private Planner(PlanRequest request, DoubleConsumer progress) {
        this.request = request;
        this.progress = progress;
        simulator = new CandidateSimulator(request);
    }

    /**
     * Simulates the baseline and every candidate, and blocks until all are done.
     *
     * @param progress receives the share of the work that is done, from one thread at a time
     */
    public static Plan plan(PlanRequest request, DoubleConsumer progress) {
        return new Planner(request, progress).plan();
    }

    /** Returns a plan in which only the baseline was simulated. */
    public static Plan baselineOnly(PlanRequest request) {
        return new Plan(request, List.of(new Planner(request, share -> {}).baseline()));
    }

    private CandidateResult baseline() {
        return evaluate(Candidates.baseline(request.need()), Double.POSITIVE_INFINITY);
    }

    private Plan plan() {
        progress.accept(0);
        CandidateResult baseline = baseline();
        PlanRequest.CostLimit limit = request.costLimit();
        // A relative limit is based on the baseline's simulated cost, so that the luck of these draws does not count
        // against the limit.
        double baselineNanos = baseline.expected()
                .latency()
                .map(SimulatedPerformance.Latency::costNanos)
                .orElseGet(() -> request.need() * request.pooled().mean());
        double limitNanos = limit.value() * (limit.relative() ? baselineNanos : 1);
        List<Candidate> candidates = Candidates.of(request, simulator.services(), limitNanos);
        List<CandidateResult> others = candidates.parallelStream()
                .map(candidate -> {
                    CandidateResult result = evaluate(candidate, limitNanos);
                    reportCandidateDone(candidates.size());
                    return result;
                })
                .toList();
        return new Plan(
                request, Stream.concat(Stream.of(baseline), others.stream()).toList());
    }

    private synchronized void reportCandidateDone(int total) {
        progress.accept((double) ++candidatesDone / total);
    }

    private CandidateResult evaluate(Candidate candidate, double costLimitNanos) {
        Map<Double, SimulatedPerformance> byShare = new HashMap<>();
        Function<Double, SimulatedPerformance> measureAt =
                share -> byShare.computeIfAbsent(share, any -> simulator.measure(candidate, share));
        SimulatedPerformance expected = measureAt.apply(request.identicalShare().orElse(0));
        Optional<CandidateResult.Limit> exceededLimit = Optional.empty();
        if (expected.peakCopies() > request.maxCopies()) {
            exceededLimit = Optional.of(CandidateResult.Limit.COPIES);
        } else if (expected.latency()
                .filter(run -> run.costNanos() > costLimitNanos)
                .isPresent()) {
            exceededLimit = Optional.of(CandidateResult.Limit.COST);
        }
        return new CandidateResult(candidate, expected, measureAt.apply(0.0), measureAt.apply(1.0), exceededLimit);
    }
}
