package dev.hedgerow.hedger;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.LearnedDecision;
import java.time.Duration;
import java.util.Optional;

/** When a hedger that learns makes an extra attempt at present, and why. Where calls have kinds, it describes the busiest that may be hedged. */
public final class HedgeDecision {
    /** Why calls are hedged as they are. Later releases may add reasons. */
    public enum Reason {
        /** The calls are not repeatable, or there is no second replica. */
        CANNOT_COPY,
        /** Too few calls have been seen. */
        LEARNING,
        /** Calls take much the same time, so a second attempt would not win. */
        NO_TAIL,
        /** Slow calls are as slow on a second replica. */
        SLOW_EVERYWHERE,
        /** The replicas have too little to spare. */
        BUSY,
        /** The budget has room only for the slowest calls. */
        BUDGET,
        /** Hedges shorten the tail, and the replicas have room for them. */
        IDLE_SLOTS,
        /** Hedging a slow call saves the replicas more time than it takes. */
        SAVES_WORK
    }

    private final LearnedDecision learned;

    HedgeDecision(LearnedDecision learned) {
        this.learned = learned;
    }

    /** Returns why calls are hedged, or are not. */
    public Reason reason() {
        return switch (learned.reason()) {
            case CANNOT_COPY -> Reason.CANNOT_COPY;
            case LEARNING -> Reason.LEARNING;
            case NO_TAIL -> Reason.NO_TAIL;
            case SLOW_EVERYWHERE -> Reason.SLOW_EVERYWHERE;
            case BUSY -> Reason.BUSY;
            case BUDGET -> Reason.BUDGET;
            case IDLE_SLOTS -> Reason.IDLE_SLOTS;
            case SAVES_WORK -> Reason.SAVES_WORK;
        };
    }

    /** Returns the age at which a call is hedged if a replica has room, or nothing if none is. */
    public Optional<Duration> spareAfter() {
        return durationOf(learned.spareAfterNanos());
    }

    /** Returns the age at which a call is hedged even ahead of waiting calls, or nothing. That needs {@link CancelEffect#STOPS_WORK}. */
    public Optional<Duration> earnedAfter() {
        return durationOf(learned.earnedAfterNanos());
    }

    /** Describes the decision in one line, for a log. */
    @Override
    public String toString() {
        return learned.describe();
    }

    private static Optional<Duration> durationOf(long nanos) {
        return nanos == Nanos.NEVER ? Optional.empty() : Optional.of(Duration.ofNanos(nanos));
    }
}
