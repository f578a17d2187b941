package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.PolicyDecision;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Picks, from one route's decisions, those that an operator should be told of. Estimates wander, so under a steady load
 * near some boundary the decision crosses it again and again. A change counts only once it has lasted, and a return to
 * something that was told lately must last much longer.
 */
public final class DecisionLogFilter {
    private static final long NEW_LASTS_NANOS = 5 * Nanos.PER_SECOND;
    private static final long REPEAT_LASTS_NANOS = 60 * Nanos.PER_SECOND;
    private static final long LATELY_NANOS = 3600 * Nanos.PER_SECOND;
    private static final int MOST_REMEMBERED = 16;
    /** Ages that are within this factor are alike. */
    private static final int AGE_FACTOR = 3;

    private record Told(PolicyDecision decision, long atNanos) {}

    /** Newest first. */
    private final Deque<Told> told = new ArrayDeque<>();

    /** When the last that was told was last seen to hold. */
    private long heldNanos;
    /** The same for any that was told lately. */
    private long familiarNanos;

    /** To be asked about once a second. A decision that is news is taken as told. */
    public boolean isNews(PolicyDecision decision, long nowNanos) {
        if (decision.reason() == PolicyDecision.Reason.LEARNING) {
            return false;
        }
        if (!told.isEmpty() && !hasChanged(decision, nowNanos)) {
            return false;
        }
        if (told.size() == MOST_REMEMBERED) {
            told.removeLast();
        }
        told.addFirst(new Told(decision, nowNanos));
        heldNanos = nowNanos;
        familiarNanos = nowNanos;
        return true;
    }

    private boolean hasChanged(PolicyDecision decision, long nowNanos) {
        while (told.size() > 1 && nowNanos - told.getLast().atNanos > LATELY_NANOS) {
            told.removeLast();
        }
        if (areAlike(told.getFirst().decision, decision)) {
            heldNanos = nowNanos;
        }
        if (told.stream().anyMatch(earlier -> areAlike(earlier.decision, decision))) {
            familiarNanos = nowNanos;
        }
        return nowNanos - familiarNanos >= NEW_LASTS_NANOS || nowNanos - heldNanos >= REPEAT_LASTS_NANOS;
    }

    private static boolean areAlike(PolicyDecision a, PolicyDecision b) {
        long aNanos = mainAgeNanos(a);
        long bNanos = mainAgeNanos(b);
        return a.reason() == b.reason()
                && Integer.signum(a.slowWorkers()) == Integer.signum(b.slowWorkers())
                && Math.max(aNanos, bNanos) / AGE_FACTOR <= Math.min(aNanos, bNanos);
    }

    /** Where hardly any job is copied, the ages rest on a handful of samples and say nothing. */
    private static long mainAgeNanos(PolicyDecision decision) {
        return switch (decision.reason()) {
            case IDLE_SLOTS, BUDGET -> decision.spareAfterNanos();
            case SAVES_WORK -> decision.earnedAfterNanos();
            case CANNOT_COPY, LEARNING, NO_TAIL, SLOW_EVERYWHERE, BUSY -> Nanos.NEVER;
        };
    }
}
