package dev.hedgerow.core.load;

/** How long the warm-up or the measured part of a run lasts, as a number of jobs or as a time. */
public sealed interface RunLength {

    /** Returns the share of this length that is done after so many jobs and so much time: 1 or more once it is over. */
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
