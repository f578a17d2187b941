package dev.hedgerow.wire;

import dev.hedgerow.core.Nanos;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Drives a state machine on a {@link Loop}: one step after each batch of reads, and one at the deadline that the last
 * step returned. It owns the machine's only timer.
 */
public final class StepDriver {
    public interface Step {
        /** Returns the next deadline, or {@link Nanos#NEVER}. */
        long run(long nowNanos);
    }

    // A sleeping core wakes about 0.1 ms late, which would lengthen every service time and delay every job.
    // So the timer is set a little early and the loop polls for the rest, for at most a fiftieth of the time.
    private static final long MOST_LEAD_NANOS = 200_000;
    private static final int WAIT_PER_LEAD = 50;

    private final Loop loop;
    private final Step step;
    private final Runnable woken = this::woken;
    private final Runnable rung = this::rung;
    private boolean stepQueued;
    private @Nullable Future<?> timer;
    private long timerNanos = Nanos.NEVER;

    public StepDriver(Loop loop, Step step) {
        this.loop = loop;
        this.step = step;
    }

    /** Asks for a step, and returns the time for the event in hand. A loop runs its tasks after its reads. */
    public long wake() {
        if (!stepQueued) {
            stepQueued = true;
            loop.executeUnlessClosed(woken);
        }
        return loop.nowNanos();
    }

    private void woken() {
        stepQueued = false;
        run();
    }

    private void rung() {
        if (loop.nowNanos() < timerNanos && !loop.isClosing()) {
            timer = loop.schedule(rung, 0);
            return;
        }
        timer = null;
        timerNanos = Nanos.NEVER;
        run();
    }

    private void run() {
        long deadlineNanos = step.run(loop.nowNanos());
        if (deadlineNanos == timerNanos || loop.isClosing()) {
            return;
        }
        if (timer != null) {
            timer.cancel(false);
        }
        timerNanos = deadlineNanos;
        long waitNanos = deadlineNanos - loop.nowNanos();
        // A deadline already past goes through the timer too, which lets reads in between the steps.
        timer = deadlineNanos == Nanos.NEVER
                ? null
                : loop.schedule(rung, waitNanos - Math.min(MOST_LEAD_NANOS, waitNanos / WAIT_PER_LEAD));
    }
}
