package dev.hedgerow.worker;

import java.time.Duration;
import java.util.Optional;

/** One run of a {@link Handler} on one copy. Any thread may use it. */
public interface Call {
    /** Returns the job's bytes, in a new array each time. */
    byte[] bytes();

    /** Returns the time until the job's timeout, which is never negative. It is empty if the job has no timeout. */
    Optional<Duration> timeLeft();

    /**
     * Returns whether the answer is no longer wanted: another copy won, the job is over, or a more urgent copy needs
     * the slot.
     */
    boolean isCancelled();

    /** Runs the action on another thread when the call is cancelled, or now if it has been. It should be brief. */
    void onCancel(Runnable action);
}
