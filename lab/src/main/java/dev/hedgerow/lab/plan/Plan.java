package dev.hedgerow.lab.plan;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The candidates of a question, and the choice among them.
 *
 * @param evaluations the baseline first
 */
public record Plan(PlanRequest question, List<CandidateResult> evaluations) {
    /** The least gain that is worth replicating for. */
    public static final double WORTHWHILE = 0.05;

    /** The least by which a policy must beat a simpler one. */
    private static final double WORTH_TUNING = 0.1;

    /** The most that a safe policy may lose if slow jobs turn out to be slow everywhere. */
    private static final double HARMLESS = 0.1;

    /** A safe policy is preferred as long as it has this much of the best gain. */
    private static final double SAFE_SHARE = 0.75;

    /** A gain of this much is worth a trial, whatever might be lost. */
    private static final double WORTH_ANY_RISK = 0.25;

    private static final Comparator<CandidateResult> BY_GOAL =
            Comparator.comparingDouble(each -> each.expected().goalNanos());

    public CandidateResult baseline() {
        return evaluations.get(0);
    }

    /** The lowest goal within the limits, whether or not the difference means anything. */
    public Optional<CandidateResult> best() {
        return evaluations.stream().filter(CandidateResult::isEligible).min(BY_GOAL);
    }

    /** The simplest policy that none clearly beats, among the safe ones unless those give up much of the gain. */
    public CandidateResult recommended() {
        List<CandidateResult> gaining = evaluations.stream()
                .filter(each -> each.isEligible() && isWorthwhile(each) && isWorthTheRisk(each))
                .toList();
        double bestGain = gaining.stream().mapToDouble(this::gain).max().orElse(0);
        List<CandidateResult> pool = Stream.<Predicate<CandidateResult>>of(this::isSafe, this::isStable)
                .map(test -> gaining.stream()
                        .filter(test.and(each -> gain(each) >= SAFE_SHARE * bestGain))
                        .toList())
                .filter(careful -> !careful.isEmpty())
                .findFirst()
                .orElse(gaining);
        return pool.stream()
                .filter(each ->
                        pool.stream().noneMatch(other -> other.expected().beats(each.expected(), WORTH_TUNING)))
                .min(Comparator.<CandidateResult, Candidate.Kind>comparing(
                                each -> each.candidate().kind())
                        .thenComparing(BY_GOAL))
                .orElse(baseline());
    }

    /** Whether it gains enough on the baseline, and by more than chance. */
    public boolean isWorthwhile(CandidateResult evaluation) {
        return evaluation.expected().beats(baseline().expected(), WORTHWHILE);
    }

    /** A small gain that may not come is no reason to risk a larger loss. */
    private boolean isWorthTheRisk(CandidateResult evaluation) {
        double mostNanos = (1 + gain(evaluation)) * baseline().identical().goalNanos();
        return question.identicalShare().isPresent()
                || baseline().expected().latency().isEmpty()
                || gain(evaluation) >= WORTH_ANY_RISK
                || evaluation.identical().goalNanos() <= mostNanos;
    }

    /** Whether it would do little harm if slow jobs were slow everywhere. A trial settles that question. */
    public boolean isSafe(CandidateResult evaluation) {
        return question.identicalShare().isPresent()
                || (isStable(evaluation) && !baseline().identical().beats(evaluation.identical(), HARMLESS));
    }

    /** Whether it would at least carry the rate then. */
    private boolean isStable(CandidateResult evaluation) {
        return evaluation.identical().latency().isPresent();
    }

    /** The share of the baseline's goal that it takes off. */
    public double gain(CandidateResult evaluation) {
        return 1 - evaluation.expected().goalNanos() / baseline().expected().goalNanos();
    }

    /** The best of each kind, and the recommended one. */
    public List<CandidateResult> shortList() {
        CandidateResult recommended = recommended();
        Comparator<CandidateResult> order = Comparator.<CandidateResult, Boolean>comparing(each -> !each.isEligible())
                .thenComparing(BY_GOAL)
                .thenComparingDouble(each -> -each.expected().capacityPerSecond());
        return evaluations.stream()
                .filter(each -> each.equals(recommended)
                        || evaluations.stream()
                                .filter(other -> other.candidate().kind()
                                        == each.candidate().kind())
                                .min(order)
                                .equals(Optional.of(each)))
                .toList();
    }
}
