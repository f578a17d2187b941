package dev.hedgerow.lab.plan;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** Simulates a question's candidates on all cores. Each has its own state, so the order changes nothing. */
public final class Planner {
    private final PlanRequest question;
    private final CandidateSimulator bench;
    private final DoubleConsumer progress;
    private int done;

    private Planner(PlanRequest question, DoubleConsumer progress) {
        this.question = question;
        this.progress = progress;
        bench = new CandidateSimulator(question);
    }

    /** {@code progress} is told the share that is done, by one thread at a time. */
    public static Plan plan(PlanRequest question, DoubleConsumer progress) {
        return new Planner(question, progress).plan();
    }

    /** Tries no policy but the baseline. */
    public static Plan baselineOnly(PlanRequest question) {
        return new Plan(question, List.of(new Planner(question, done -> {}).baseline()));
    }

    private CandidateResult baseline() {
        return evaluate(Candidates.baseline(question.need()), Double.POSITIVE_INFINITY);
    }

    private Plan plan() {
        progress.accept(0);
        CandidateResult baseline = baseline();
        PlanRequest.CostLimit limit = question.costLimit();
        // The baseline's cost on these draws, so that their luck does not count against the limit.
        double baselineNanos = baseline.expected()
                .latency()
                .map(SimulatedPerformance.Latency::costNanos)
                .orElseGet(() -> question.need() * question.pooled().mean());
        double limitNanos = limit.value() * (limit.relative() ? baselineNanos : 1);
        List<Candidate> candidates = Candidates.of(question, bench.services(), limitNanos);
        List<CandidateResult> others = candidates.parallelStream()
                .map(candidate -> {
                    CandidateResult evaluation = evaluate(candidate, limitNanos);
                    advance(candidates.size());
                    return evaluation;
                })
                .toList();
        return new Plan(
                question, Stream.concat(Stream.of(baseline), others.stream()).toList());
    }

    private synchronized void advance(int of) {
        progress.accept((double) ++done / of);
    }

    private CandidateResult evaluate(Candidate candidate, double costLimitNanos) {
        Map<Double, SimulatedPerformance> byShare = new HashMap<>();
        Function<Double, SimulatedPerformance> at =
                share -> byShare.computeIfAbsent(share, any -> bench.measure(candidate, share));
        SimulatedPerformance expected = at.apply(question.identicalShare().orElse(0));
        Optional<CandidateResult.Limit> breach = Optional.empty();
        if (expected.mostCopies() > question.mostCopies()) {
            breach = Optional.of(CandidateResult.Limit.COPIES);
        } else if (expected.latency()
                .filter(run -> run.costNanos() > costLimitNanos)
                .isPresent()) {
            breach = Optional.of(CandidateResult.Limit.COST);
        }
        return new CandidateResult(candidate, expected, at.apply(0.0), at.apply(1.0), breach);
    }
}
