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
    private final Question question;
    private final Bench bench;
    private final DoubleConsumer progress;
    private int done;

    private Planner(Question question, DoubleConsumer progress) {
        this.question = question;
        this.progress = progress;
        bench = new Bench(question);
    }

    /** {@code progress} is told the share that is done, by one thread at a time. */
    public static Plan plan(Question question, DoubleConsumer progress) {
        return new Planner(question, progress).plan();
    }

    /** Tries no policy but the baseline. */
    public static Plan baselineOnly(Question question) {
        return new Plan(question, List.of(new Planner(question, done -> {}).baseline()));
    }

    private Evaluation baseline() {
        return evaluate(Candidates.baseline(question.need()), Double.POSITIVE_INFINITY);
    }

    private Plan plan() {
        progress.accept(0);
        Evaluation baseline = baseline();
        Question.CostLimit limit = question.costLimit();
        // The baseline's cost on these draws, so that their luck does not count against the limit.
        double baselineNanos = baseline.expected()
                .latency()
                .map(Performance.Latency::costNanos)
                .orElseGet(() -> question.need() * question.pooled().mean());
        double limitNanos = limit.value() * (limit.relative() ? baselineNanos : 1);
        List<Candidate> candidates = Candidates.of(question, bench.services(), limitNanos);
        List<Evaluation> others = candidates.parallelStream()
                .map(candidate -> {
                    Evaluation evaluation = evaluate(candidate, limitNanos);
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

    private Evaluation evaluate(Candidate candidate, double costLimitNanos) {
        Map<Double, Performance> byShare = new HashMap<>();
        Function<Double, Performance> at =
                share -> byShare.computeIfAbsent(share, any -> bench.measure(candidate, share));
        Performance expected = at.apply(question.identicalShare().orElse(0));
        Optional<Evaluation.Limit> breach = Optional.empty();
        if (expected.mostCopies() > question.mostCopies()) {
            breach = Optional.of(Evaluation.Limit.COPIES);
        } else if (expected.latency()
                .filter(run -> run.costNanos() > costLimitNanos)
                .isPresent()) {
            breach = Optional.of(Evaluation.Limit.COST);
        }
        return new Evaluation(candidate, expected, at.apply(0.0), at.apply(1.0), breach);
    }
}
