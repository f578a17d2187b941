package dev.hedgerow.core.policy.overload;

import dev.hedgerow.core.Nanos;

/** Counts the jobs that come and go, so that any two moments can be compared by their {@link Totals}. */
final class JobFlow {
    /** The number of latency bounds for which answers are counted. Each bound is twice the one before. */
    static final int LATENCY_BOUNDS = 10;

    private static final long FIRST_BOUND_NANOS = 50 * Nanos.PER_MILLI;

    /**
     * The counts from the start until one moment.
     *
     * @param abandonments the jobs whose clients left or gave them up, and those that timed out
     * @param unwantedAnswers the answers that came after their clients had left
     * @param backlog the jobs that have come and have been neither answered nor refused. Jobs that were given up stay in
     *     it, since a worker may still be busy with them
     * @param latencyNanos the sum over the answers
     * @param answersWithin the number of answers that came within each {@linkplain #boundNanos bound}
     */
    @SuppressWarnings("ArrayRecordComponent") // The counts are never changed or compared.
    record Totals(
            long atNanos,
            long arrivals,
            long answers,
            long abandonments,
            long unwantedAnswers,
            long backlog,
            double latencyNanos,
            long[] answersWithin) {
        /** By how many standard errors the backlog has grown, were arrivals and answers random. */
        double growthSince(Totals earlier) {
            return (backlog - earlier.backlog)
                    / Math.sqrt(1.0 + arrivals - earlier.arrivals + answers - earlier.answers);
        }

        long timelyAnswersSince(Totals earlier) {
            return (answers - unwantedAnswers) - (earlier.answers - earlier.unwantedAnswers);
        }

        double arrivalsPerNanoSince(Totals earlier) {
            return (double) (arrivals - earlier.arrivals) / (atNanos - earlier.atNanos);
        }

        double answersPerNanoSince(Totals earlier) {
            return (double) (answers - earlier.answers) / (atNanos - earlier.atNanos);
        }

        /** Returns the mean latency of the answers in between, or if there were none, the time in which there were none. */
        double meanLatencyNanosSince(Totals earlier) {
            return answers == earlier.answers
                    ? (double) (atNanos - earlier.atNanos)
                    : (latencyNanos - earlier.latencyNanos) / (answers - earlier.answers);
        }

        /** Returns the least bound that a quarter of the answers in between came within, or else their mean latency. */
        double lowerQuartileNanosSince(Totals earlier) {
            for (int bound = 0; bound < LATENCY_BOUNDS; bound++) {
                if (4 * (answersWithin[bound] - earlier.answersWithin[bound]) > answers - earlier.answers) {
                    return (double) boundNanos(bound);
                }
            }
            return meanLatencyNanosSince(earlier);
        }
    }

    private final long[] answersWithin = new long[LATENCY_BOUNDS];
    private long firstArrivalNanos;
    private long arrivals;
    private long answers;
    private long abandonments;
    private long unwantedAnswers;
    private long refusals;
    private double latencyNanos;

    static long boundNanos(int index) {
        return FIRST_BOUND_NANOS << index;
    }

    long arrivals() {
        return arrivals;
    }

    long abandonments() {
        return abandonments;
    }

    long firstArrivalNanos() {
        return firstArrivalNanos;
    }

    void jobArrived(long nowNanos) {
        if (arrivals == 0) {
            firstArrivalNanos = nowNanos;
        }
        arrivals++;
    }

    void jobAnswered(long tookNanos, boolean clientHasLeft) {
        answers++;
        unwantedAnswers += clientHasLeft ? 1 : 0;
        latencyNanos += (double) tookNanos;
        for (int index = LATENCY_BOUNDS - 1; index >= 0 && tookNanos <= boundNanos(index); index--) {
            answersWithin[index]++;
        }
    }

    void jobAbandoned() {
        abandonments++;
    }

    void jobRefused() {
        refusals++;
    }

    Totals totals(long nowNanos) {
        return new Totals(
                nowNanos,
                arrivals,
                answers,
                abandonments,
                unwantedAnswers,
                arrivals - answers - refusals,
                latencyNanos,
                answersWithin.clone());
    }
}
