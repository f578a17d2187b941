package dev.hedgerow.hedger;

import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** Wakes a hedger after a delay. The {@code schedule} method of a {@code ScheduledExecutorService} or a {@link ManualClock} fits. */
@FunctionalInterface
public interface DelayScheduler {
    /** Runs the task once after the delay, unless the returned future is cancelled first. It must not run it before returning. */
    Future<?> schedule(Runnable task, long delay, TimeUnit unit);
}
