package dev.hedgerow.lab.theory;

/**
 * What one published result says of one figure.
 *
 * @param jobClass the class that a latency is of, or empty for all jobs
 * @param value in nanoseconds, or jobs a second; infinite for a mean that does not exist
 */
public record TheoryFinding(Figure figure, String jobClass, Kind kind, double value, String source) {
    public enum Figure {
        LATENCY,
        COST,
        CAPACITY,
        /** The capacity of the best central policy there could be. */
        CEILING;

        public boolean isTime() {
            return this == LATENCY || this == COST;
        }
    }

    public enum Kind {
        EXACT,
        APPROX,
        LOWER,
        UPPER
    }
}
