package dev.hedgerow.lab.plan;

import java.util.Optional;

/**
 * A candidate, and how it did.
 *
 * @param expected as a trial measured the jobs to be; without a trial, the same as {@code independent}
 * @param independent where every copy's time is a fresh draw
 * @param identical where a job that is slow is slow on every worker
 * @param breach the limit that it passed, if any
 */
public record CandidateResult(
        Candidate candidate,
        SimulatedPerformance expected,
        SimulatedPerformance independent,
        SimulatedPerformance identical,
        Optional<Limit> breach) {
    public enum Limit {
        COST,
        COPIES
    }

    boolean isEligible() {
        return expected.latency().isPresent() && breach.isEmpty();
    }
}
