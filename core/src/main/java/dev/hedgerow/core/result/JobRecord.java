package dev.hedgerow.core.result;

import dev.hedgerow.core.Status;
import dev.hedgerow.core.draw.DrawKey;

/**
 * How one measured job fared.
 *
 * @param latenessNanos how long after its due time the generator sent it, through the generator's own fault
 * @param latencyNanos from its due time until its outcome; its timeout, if it timed out
 */
public record JobRecord(DrawKey key, long dueNanos, long latenessNanos, long latencyNanos, Status status) {
    public long endNanos() {
        return dueNanos + latencyNanos;
    }

    /** An error is not a fast answer, and a timeout is not the absence of a slow one. */
    public boolean hasLatency() {
        return status == Status.COMPLETED || status == Status.TIMED_OUT;
    }
}
