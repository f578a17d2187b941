package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;

/**
 * How losers are cancelled.
 *
 * @param reach what cancels can stop at every worker of the pool as it starts. One worker may have a further {@linkplain
 *     Worker#cancelReach reach of its own}, and that is what its cancels carry
 * @param delayNanos Δ: how long a slot stays unavailable after its running copy is cancelled
 */
public record CancelSettings(CancelReach reach, long delayNanos, PaidBy paidBy) {
    /** Cancels that stop running copies and cost nothing. */
    public static final CancelSettings FREE = new CancelSettings(CancelReach.RUNNING, 0, PaidBy.LOSERS);

    /** Whose slots stay unavailable for the cancel delay. */
    public enum PaidBy {
        LOSERS,
        /** The winner's slot stays unavailable too, if it had a rival. */
        ALL
    }
}
