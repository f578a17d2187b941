package dev.hedgerow.core.schedule;

import dev.hedgerow.core.CancelReach;

/**
 * Tells the workers of a job's live copies whether to keep their slots for the cancel delay after an answer. This
 * applies only where the winner pays that delay too. A worker cannot know that it has won, so it must be told
 * beforehand whether its copy has a rival.
 */
final class SlotHolds {
    private SlotHolds() {}

    static void update(Job job, CancelSettings cancellation, SchedulerEffects effects) {
        if (cancellation.paidBy() == CancelSettings.PaidBy.LOSERS) {
            return;
        }
        long holdNanos = job.live > 1 ? cancellation.delayNanos() : 0;
        for (Copy copy = job.firstCopy(); copy != null; copy = copy.sibling) {
            if (copy.isLive() && copy.holdNanos != holdNanos && copy.worker().cancelReach() == CancelReach.RUNNING) {
                copy.holdNanos = holdNanos;
                effects.hold(copy, holdNanos);
            }
        }
    }
}
