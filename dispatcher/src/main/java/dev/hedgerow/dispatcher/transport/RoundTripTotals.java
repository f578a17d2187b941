package dev.hedgerow.dispatcher.transport;

/** The number of pings that a worker has answered, and the time that they took together. */
public record RoundTripTotals(long count, long totalNanos) {
    static final RoundTripTotals NONE = new RoundTripTotals(0, 0);

    RoundTripTotals plus(long nanos) {
        return new RoundTripTotals(count + 1, totalNanos + nanos);
    }
}
