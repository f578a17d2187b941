package dev.hedgerow.wire;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.annotation.Internal;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Drives a state machine on a {@link Loop}. It runs one step after each batch of reads that called {@link #wake}, and
 * one at the deadline that the last step returned. It owns the machine's only timer, and is used only on the loop.
 */
@Internal
public final class StepDriver {
    /** One step of the state machine, in which it acts on the events so far and on the time. */
    public interface Step {
        /** Runs the step, and returns the time at which the next is due, or {@link Nanos#NEVER}. */
        long run(long nowNanos);
    }

    // A sleeping core wakes about 0.1 ms late, which would lengthen every service time and delay every job.
    // So the timer is set a little early and the loop polls for the rest, for at most a fiftieth of the time.
    private static final long MAX_EARLY_WAKE_NANOS = 200_000;
    private static final int WAIT_TO_EARLY_WAKE_RATIO = 50;

    private final Loop loop;
    private final Step step;
    private final Runnable runQueuedStep = this::runQueuedStep;
    private final Runnable onTimer = this::onTimer;
    private boolean stepQueued;
    private @Nullable Future<?> timer;
    private long timerDeadlineNanos = Nanos.NEVER;

    public StepDriver(Loop loop, Step step) {
        this.loop = loop;
        this.step = step;
    }

    /**
     * Asks for a step, and returns the current time for the event that the caller is handling. A loop runs its tasks
     * after its reads, so all the events of one batch share one step.
     */
    public long wake() {
        if (!stepQueued) {
            stepQueued = true;
            loop.executeUnlessClosed(runQueuedStep);
        }
        return loop.nowNanos();
    }

    private void runQueuedStep() {
        stepQueued = false;
        runStep();
    }

    /** Polls until the deadline has really come, since the timer was set early, and then runs the step. */
    private void onTimer() {
        if (loop.nowNanos() < timerDeadlineNanos && !loop.isClosing()) {
            timer = loop.schedule(onTimer, 0);
            return;
        }
        timer = null;
        timerDeadlineNanos = Nanos.NEVER;
        runStep();
    }

    private void runStep() {
        long deadlineNanos = step.run(loop.nowNanos());
        if (deadlineNanos == timerDeadlineNanos || loop.isClosing()) {
            return;
        }
        if (timer != null) {
            timer.cancel(false);
        }
        timerDeadlineNanos = deadlineNanos;
        long waitNanos = deadlineNanos - loop.nowNanos();
        // A deadline already past goes through the timer too, which lets reads in between the steps.
        timer = deadlineNanos == Nanos.NEVER
                ? null
                : loop.schedule(
                        onTimer, waitNanos - Math.min(MAX_EARLY_WAKE_NANOS, waitNanos / WAIT_TO_EARLY_WAKE_RATIO));
    }
}
