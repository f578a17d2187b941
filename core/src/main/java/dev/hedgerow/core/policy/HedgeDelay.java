package dev.hedgerow.core.policy;

/** When a copy is launched, counted from its job's arrival. */
public sealed interface HedgeDelay {
    record Fixed(long nanos) implements HedgeDelay {}

    /** The latency that this share of recent copies stayed within. */
    record Percentile(double share) implements HedgeDelay {
        public Percentile {
            if (!(share > 0 && share <= 0.9999)) {
                throw new IllegalArgumentException("a percentile must be above p0 and at most p99.99");
            }
        }
    }
}
