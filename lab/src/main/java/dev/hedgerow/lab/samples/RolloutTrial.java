package dev.hedgerow.lab.samples;

import java.util.List;
import java.util.Optional;

/**
 * What Hedgerow's own access log shows of the effect of replication.
 *
 * @param pairs the jobs that had two copies running
 * @param policy the latencies of the jobs that the policy applied to, or empty unless the log has both groups
 * @param control the latencies of the control group, or empty unless the log has both groups
 */
public record RolloutTrial(List<Pair> pairs, Optional<SortedSamples> policy, Optional<SortedSamples> control) {
    /**
     * A job's first two copies. Times count from the start of the first.
     *
     * @param firstNanos when the first copy ended
     * @param firstCancelled whether the first copy was cancelled, so that it would have taken longer
     * @param secondStartNanos when the second copy started
     * @param secondEndNanos when the second copy answered, or infinity if it was cancelled first
     */
    public record Pair(double firstNanos, boolean firstCancelled, double secondStartNanos, double secondEndNanos) {}
}
