package dev.hedgerow.lab.plan;

import java.util.Optional;

/**
 * A candidate and its simulated performance, under each assumption about how alike a job's copies are.
 *
 * @param expected its performance with copies as alike as a trial measured them. Without a trial, this equals
 *     {@code independent}.
 * @param independent its performance if every copy's time is a fresh draw
 * @param identical its performance if a job that is slow is equally slow on every worker
 * @param exceededLimit the user's limit that it exceeds, if any
 */
public record CandidateResult(
        Candidate candidate,
        SimulatedPerformance expected,
        SimulatedPerformance independent,
        SimulatedPerformance identical,
        Optional<Limit> exceededLimit) {
    /** The limits that the user sets with {@code --max-cost} and {@code --max-copies}. */
    public enum Limit {
        COST,
        COPIES
    }

    /** Whether the candidate carries the rate and stays within the limits, so that it may be recommended. */
    boolean isEligible() {
        return expected.latency().isPresent() && exceededLimit.isEmpty();
    }
}
