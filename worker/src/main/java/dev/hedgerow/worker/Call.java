package dev.hedgerow.worker;

import java.time.Duration;
import java.util.Optional;

/** One run of a {@link Handler} on one copy. Safe to use from any thread. */
public interface Call {
    /** A fresh copy of the job's bytes. */
    byte[] bytes();

    /** Until the job's timeout, and never negative. Empty if it has none. */
    Optional<Duration> timeLeft();

    /** Whether the answer is no longer wanted: another copy won, the job is over, or a more urgent one needs the slot. */
    boolean isCancelled();

    /** Runs the action on another thread when the call is cancelled, or now if it has been. It should be brief. */
    void onCancel(Runnable action);
}
