package dev.hedgerow.wire;

import dev.hedgerow.core.Nanos;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Drives a state machine on a {@link Loop}: one step after each batch of reads, and one at the deadline that the last
 * step returned. It owns the machine's only timer.
 */
public final class Pump {
    public interface Step {
        /** Returns the next deadline, or {@link Nanos#NEVER}. */
        long run(long nowNanos);
    }

    private final Loop loop;
    private final Step step;
    private final Runnable woken = this::woken;
    private final Runnable rung = this::rung;
    private boolean stepQueued;
    private @Nullable Future<?> timer;
    private long timerNanos = Nanos.NEVER;

    public Pump(Loop loop, Step step) {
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
        // A deadline already past goes through the timer too, which lets reads in between the steps.
        timer = deadlineNanos == Nanos.NEVER ? null : loop.schedule(rung, deadlineNanos - loop.nowNanos());
    }
}
