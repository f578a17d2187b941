package dev.hedgerow.lab.samples;

import java.util.List;
import java.util.Optional;

/**
 * What Hedgerow's own access log shows of replication.
 *
 * @param pairs jobs that had two copies running
 * @param policy the latencies of the jobs that the policy applied to, where there was a control group too
 * @param control those of the control group
 */
public record RolloutTrial(List<Pair> pairs, Optional<SortedSamples> policy, Optional<SortedSamples> control) {
    /**
     * A job's first two copies. Times count from the start of the first.
     *
     * @param firstNanos when the first ended
     * @param firstCancelled whether that was by a cancel, so that it would have taken longer
     * @param secondStartNanos when the second started
     * @param secondEndNanos when it answered; infinite if it was cancelled first
     */
    public record Pair(double firstNanos, boolean firstCancelled, double secondStartNanos, double secondEndNanos) {}
}
