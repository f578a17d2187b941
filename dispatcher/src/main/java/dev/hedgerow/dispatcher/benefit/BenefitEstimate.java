package dev.hedgerow.dispatcher.benefit;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What replication gains and costs for the recent jobs of a route or a pool. The live page and the metrics both show this.
 *
 * @param extraCopyShare the extra copies as a share of the copies that the policy's jobs needed, or null if there were no jobs
 * @param unfinishedFirstCopies the jobs that an extra copy answered, and whose first copies were cancelled, failed or still
 *     run. It is 0 where there is a control group
 */
public record BenefitEstimate(
        Basis basis,
        Group with,
        Group without,
        @Nullable Double extraCopyShare,
        long unfinishedFirstCopies,
        List<PercentileComparison> percentiles) {
    private static final List<Double> PERCENTILES = List.of(50.0, 95.0, 99.0, 99.9);

    /** Where the figures without replication come from, or why there is nothing to compare. */
    public enum Basis {
        CONTROL_GROUP,
        FIRST_COPIES,
        NO_JOBS,
        /** The rollout is 0%. */
        OFF,
        /** None of the jobs may run twice. */
        NOT_REPEATABLE,
        /** The policy launched none. */
        NO_EXTRA_COPIES
    }

    /**
     * The jobs on one side.
     *
     * @param latencies how many of them have a latency, which those that failed or were rejected do not
     * @param unanswered how many failed, were rejected, timed out or were given up. It is null for first copies, since nobody
     *     knows what would have become of a cancelled one
     */
    public record Group(long jobs, long latencies, @Nullable Long unanswered) {}

    /** Judges a tally that was counted under this rollout. Where no job had an extra copy, all are without replication. */
    static BenefitEstimate of(BenefitTally tally, double rollout) {
        Basis basis = basis(tally, rollout);
        BenefitTally.Side with = tally.with;
        BenefitTally.Side without = tally.without;
        if (tally.extraCopies == 0) {
            with = new BenefitTally.Side();
            without = new BenefitTally.Side();
            without.addAll(tally.without);
            if (rollout < 1) {
                without.addAll(tally.with);
            }
        }
        return new BenefitEstimate(
                basis,
                group(with, true),
                group(without, basis != Basis.FIRST_COPIES),
                tally.isEmpty() ? null : (Double) ((double) tally.extraCopies / Math.max(1, tally.neededCopies)),
                tally.unfinishedFirstCopies,
                compare(with, without, basis));
    }

    private static Basis basis(BenefitTally tally, double rollout) {
        if (rollout == 0) {
            return Basis.OFF;
        }
        if (tally.isEmpty()) {
            return Basis.NO_JOBS;
        }
        if (tally.extraCopies == 0) {
            return tally.with.jobs > 0 && tally.repeatableJobs == 0 ? Basis.NOT_REPEATABLE : Basis.NO_EXTRA_COPIES;
        }
        return rollout < 1 ? Basis.CONTROL_GROUP : Basis.FIRST_COPIES;
    }

    private static Group group(BenefitTally.Side side, boolean knowsOutcomes) {
        return new Group(side.jobs, side.latencies.count(), knowsOutcomes ? side.unanswered : null);
    }

    private static List<PercentileComparison> compare(BenefitTally.Side with, BenefitTally.Side without, Basis basis) {
        return PERCENTILES.stream()
                .map(percentile -> PercentileComparison.of(
                        percentile, with.latencies, without.latencies, basis == Basis.CONTROL_GROUP))
                .toList();
    }
}
