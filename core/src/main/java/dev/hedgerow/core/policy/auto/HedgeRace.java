package dev.hedgerow.core.policy.auto;

import dev.hedgerow.core.Nanos;

/**
 * An extra copy and its <em>rival</em>, the copy that was its job's newest when it was launched.
 *
 * @param model the model that advised the extra copy, and which learns from the outcome
 */
record HedgeRace(HedgeModel model, AutoCopyState rival, AutoCopyState extra) {
    /** The age that the rival had when the extra copy was launched. */
    long delayNanos() {
        return extra.copy.awaitedSinceNanos() - rival.copy.awaitedSinceNanos();
    }

    /** Reports the outcome to the model if both copies' waits have ended. Either may end first, since a loser can run on. */
    void reportIfOver() {
        if (rival.watchedNanos != Nanos.NEVER && extra.watchedNanos != Nanos.NEVER) {
            model.raceEnded(this);
        }
    }
}
