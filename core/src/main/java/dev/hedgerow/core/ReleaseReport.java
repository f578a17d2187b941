package dev.hedgerow.core;

import dev.hedgerow.core.annotation.Internal;

/**
 * Says how a copy spent its time on a worker. The worker sends it once the copy holds nothing there any more, as its
 * last message about that copy.
 *
 * @param started whether the copy ever got a slot
 * @param waitNanos the time from reaching the worker until it first started, or left the queue
 * @param heldNanos how long it held a slot, cancel delay included
 * @param latenessNanos the part of the time held that is due to timers firing late
 * @param delayNanos the part of the time held that came after its answer or its cancel
 * @param pausedNanos how long it was back in the queue, after being preempted
 */
@Internal
public record ReleaseReport(
        boolean started, long waitNanos, long heldNanos, long latenessNanos, long delayNanos, long pausedNanos) {
    /** The report for a copy that was never queued. */
    public static final ReleaseReport UNSTARTED = new ReleaseReport(false, 0, 0, 0);

    public ReleaseReport {
        if (waitNanos < 0 || heldNanos < 0 || latenessNanos < 0 || delayNanos < 0 || pausedNanos < 0) {
            throw new IllegalArgumentException("a copy's times must not be negative");
        }
    }

    /** Creates the report of a copy that had no cancel delay and was never preempted. */
    public ReleaseReport(boolean started, long waitNanos, long heldNanos, long latenessNanos) {
        this(started, waitNanos, heldNanos, latenessNanos, 0, 0);
    }
}
