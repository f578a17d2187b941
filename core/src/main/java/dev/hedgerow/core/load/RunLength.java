package dev.hedgerow.core.load;

/** How long a part of a run lasts. */
public sealed interface RunLength {

    /** How much of it so many jobs in so much time make up; 1 or more once it is over. */
    double progress(long jobs, long elapsedNanos);

    default boolean isOver(long jobs, long elapsedNanos) {
        return progress(jobs, elapsedNanos) >= 1;
    }

    record Jobs(long count) implements RunLength {
        @Override
        public double progress(long jobs, long elapsedNanos) {
            return count == 0 ? 1 : (double) jobs / count;
        }
    }

    record Time(long nanos) implements RunLength {
        @Override
        public double progress(long jobs, long elapsedNanos) {
            return nanos == 0 ? 1 : (double) elapsedNanos / nanos;
        }
    }
}
