package dev.hedgerow.core;

/**
 * A worker's last word on a copy.
 *
 * @param waitNanos from reaching the worker until it first started, or left the queue
 * @param heldNanos how long it held a slot, cancel delay included
 * @param latenessNanos the part of that time that is due to timers firing late
 * @param delayNanos the part of that time that came after its answer or its cancel
 * @param pausedNanos how long it was back in the queue, after being preempted
 */
public record ReleaseReport(
        boolean started, long waitNanos, long heldNanos, long latenessNanos, long delayNanos, long pausedNanos) {
    /** For a copy that was never queued. */
    public static final ReleaseReport UNSTARTED = new ReleaseReport(false, 0, 0, 0);

    public ReleaseReport {
        if (waitNanos < 0 || heldNanos < 0 || latenessNanos < 0 || delayNanos < 0 || pausedNanos < 0) {
            throw new IllegalArgumentException("a copy's times must not be negative");
        }
    }

    public ReleaseReport(boolean started, long waitNanos, long heldNanos, long latenessNanos) {
        this(started, waitNanos, heldNanos, latenessNanos, 0, 0);
    }
}
