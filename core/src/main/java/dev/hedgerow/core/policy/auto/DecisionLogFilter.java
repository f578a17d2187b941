package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.LearnedDecision;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Picks the decisions of one route that are worth a line in the log. Estimates wander, so under a steady load near some
 * boundary the decision crosses it again and again. A change is therefore logged only once it has lasted, and a return
 * to something that was logged recently must last much longer.
 */
public final class DecisionLogFilter {
    private static final long NEW_MUST_LAST_NANOS = 5 * Nanos.PER_SECOND;
    private static final long REPEAT_MUST_LAST_NANOS = 60 * Nanos.PER_SECOND;
    private static final long REMEMBERED_NANOS = 3600 * Nanos.PER_SECOND;
    private static final int MAX_REMEMBERED = 16;
    /** Two ages count as alike if they are within this factor of each other. */
    private static final int AGE_FACTOR = 3;

    private record Logged(LearnedDecision decision, long atNanos) {}

    /** The decisions that were logged recently, newest first. */
    private final Deque<Logged> logged = new ArrayDeque<>();

    /** When the current decision last looked like the one that was logged last. */
    private long latestMatchedNanos;
    /** When the current decision last looked like any that was logged recently. */
    private long anyMatchedNanos;

    /**
     * Whether the route's current decision should be logged. If so, it is remembered as logged. Call this about once a
     * second.
     */
    public boolean shouldLog(LearnedDecision decision, long nowNanos) {
        if (decision.reason() == LearnedDecision.Reason.LEARNING) {
            return false;
        }
        if (!logged.isEmpty() && !hasChanged(decision, nowNanos)) {
            return false;
        }
        if (logged.size() == MAX_REMEMBERED) {
            logged.removeLast();
        }
        logged.addFirst(new Logged(decision, nowNanos));
        latestMatchedNanos = nowNanos;
        anyMatchedNanos = nowNanos;
        return true;
    }

    private boolean hasChanged(LearnedDecision decision, long nowNanos) {
        while (logged.size() > 1 && nowNanos - logged.getLast().atNanos > REMEMBERED_NANOS) {
            logged.removeLast();
        }
        if (areAlike(logged.getFirst().decision, decision)) {
            latestMatchedNanos = nowNanos;
        }
        if (logged.stream().anyMatch(earlier -> areAlike(earlier.decision, decision))) {
            anyMatchedNanos = nowNanos;
        }
        return nowNanos - anyMatchedNanos >= NEW_MUST_LAST_NANOS
                || nowNanos - latestMatchedNanos >= REPEAT_MUST_LAST_NANOS;
    }

    private static boolean areAlike(LearnedDecision a, LearnedDecision b) {
        long aNanos = mainAgeNanos(a);
        long bNanos = mainAgeNanos(b);
        return a.reason() == b.reason()
                && Integer.signum(a.slowWorkers()) == Integer.signum(b.slowWorkers())
                && Math.max(aNanos, bNanos) / AGE_FACTOR <= Math.min(aNanos, bNanos);
    }

    /**
     * Returns the age by which two decisions with this reason are compared. Where hardly any job is copied there is
     * none, since the ages then rest on a handful of samples and say nothing.
     */
    private static long mainAgeNanos(LearnedDecision decision) {
        return switch (decision.reason()) {
            case IDLE_SLOTS, BUDGET -> decision.spareAfterNanos();
            case SAVES_WORK -> decision.earnedAfterNanos();
            case CANNOT_COPY, LEARNING, NO_TAIL, SLOW_EVERYWHERE, BUSY -> Nanos.NEVER;
        };
    }
}
