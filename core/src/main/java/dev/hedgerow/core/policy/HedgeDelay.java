package dev.hedgerow.core.policy;

/** Says when {@link ForkPolicy} launches a later copy, counted from its job's arrival. */
public sealed interface HedgeDelay {
    /** A delay that is the same for every job. */
    record Fixed(long nanos) implements HedgeDelay {}

    /** A delay that is learned: it is the latency that this share of recent copies stayed within. */
    record Percentile(double share) implements HedgeDelay {
        public Percentile {
            if (!(share > 0 && share <= 0.9999)) {
                throw new IllegalArgumentException("a percentile must be above p0 and at most p99.99");
            }
        }
    }
}
