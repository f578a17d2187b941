package dev.hedgerow.cli.run;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.List;
import java.util.stream.IntStream;

/** How late each worker's timers fired, by the worker's own clock and deadlines. */
final class TimerLateness implements SchedulerListener {
    private final long[] timers;
    private final long[] totalNanos;

    TimerLateness(int workers) {
        timers = new long[workers];
        totalNanos = new long[workers];
    }

    /** One timer ends a copy's service, and another its cancel delay. */
    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        int index = copy.worker().number() - 1;
        if (index < timers.length) {
            boolean finished = copy.fate() == Copy.Fate.WON || copy.fate() == Copy.Fate.LOST;
            timers[index] += (finished ? 1 : 0) + (release.delayNanos() > 0 ? 1 : 0);
            totalNanos[index] += release.latenessNanos();
        }
    }

    /** By worker. Only once the dispatcher has stopped. */
    List<Long> meansNanos() {
        return IntStream.range(0, timers.length)
                .mapToObj(index -> totalNanos[index] / Math.max(1, timers[index]))
                .toList();
    }
}
