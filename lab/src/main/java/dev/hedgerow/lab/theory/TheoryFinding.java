package dev.hedgerow.lab.theory;

/**
 * What one published result says of one figure.
 *
 * @param jobClass the class whose latency this is, or empty for all jobs
 * @param value in nanoseconds, or jobs a second; infinite for a mean that does not exist
 * @param source the paper, and the theorem in it
 */
public record TheoryFinding(Figure figure, String jobClass, Kind kind, double value, String source) {
    /** The quantity that a finding is about. Latency and cost are means over jobs. */
    public enum Figure {
        LATENCY,
        COST,
        CAPACITY,
        /** The capacity of the best possible policy whose jobs wait in the dispatcher. */
        CEILING;

        /** Whether values of this figure are in nanoseconds. The others are in jobs a second. */
        public boolean isTime() {
            return this == LATENCY || this == COST;
        }
    }

    /** Whether a value is exact, an approximation, a lower bound or an upper bound. */
    public enum Kind {
        EXACT,
        APPROX,
        LOWER,
        UPPER
    }
}
