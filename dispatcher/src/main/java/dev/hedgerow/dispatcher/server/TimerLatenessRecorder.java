package dev.hedgerow.dispatcher.server;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.List;
import java.util.stream.IntStream;

/** Sums up how late each worker's timers fire, as the worker reports it by its own clock when it releases a copy. */
final class TimerLatenessRecorder implements SchedulerListener {
    private final long[] timerCounts;
    private final long[] totalNanos;

    TimerLatenessRecorder(int workers) {
        timerCounts = new long[workers];
        totalNanos = new long[workers];
    }

    /** Counts the copy's timers: one if it was served to its end, and one if it had a cancel delay. */
    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        int index = copy.worker().number() - 1;
        if (index < timerCounts.length) {
            boolean finished = copy.fate() == Copy.Fate.WON || copy.fate() == Copy.Fate.LOST;
            timerCounts[index] += (finished ? 1 : 0) + (release.delayNanos() > 0 ? 1 : 0);
            totalNanos[index] += release.latenessNanos();
        }
    }

    /**
     * Returns each worker's mean, in order of number. Call it after the dispatcher has stopped, since its loop writes
     * the sums.
     */
    List<Long> meansNanos() {
        return IntStream.range(0, timerCounts.length)
                .mapToObj(index -> totalNanos[index] / Math.max(1, timerCounts[index]))
                .toList();
    }
}
