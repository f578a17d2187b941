package dev.hedgerow.core.schedule;

import dev.hedgerow.core.ReleaseReport;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * The starts and releases in a {@link LocalQueue} that the scheduler has yet to hear of. They wait here because the queue
 * often reports from within one of the scheduler's effects, which must not call back.
 */
final class PendingReports {
    /** A start, unless it has a release. */
    private record Entry(Copy copy, @Nullable ReleaseReport release) {}

    private final Scheduler scheduler;
    private final Queue<Entry> entries = new ArrayDeque<>();

    PendingReports(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    void addStart(Copy copy) {
        entries.add(new Entry(copy, null));
    }

    void addRelease(Copy copy, ReleaseReport release) {
        entries.add(new Entry(copy, release));
    }

    /** Tells the scheduler of every report in order, including those that are added meanwhile. */
    void deliver(long nowNanos) {
        for (Entry entry = entries.poll(); entry != null; entry = entries.poll()) {
            if (entry.release == null) {
                scheduler.started(entry.copy, nowNanos);
            } else {
                scheduler.released(entry.copy, entry.release, nowNanos);
            }
        }
    }
}
