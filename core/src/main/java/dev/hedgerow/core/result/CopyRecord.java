package dev.hedgerow.core.result;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.function.Consumer;

/**
 * Describes one released copy, as a row of {@code copies.csv} does. It is immutable, so it can leave the scheduler's
 * thread.
 *
 * @param number the copy's place among its job's copies, from 1
 * @param arrivalNanos when its job arrived
 */
public record CopyRecord(
        DrawKey job,
        int number,
        int worker,
        long arrivalNanos,
        long launchNanos,
        ReleaseReport release,
        Copy.Fate fate) {
    /** Returns a listener that passes a record of each copy to the sink as the copy is released. */
    public static SchedulerListener listener(Consumer<CopyRecord> sink) {
        return new SchedulerListener() {
            @Override
            public void copyReleased(Copy copy, ReleaseReport release) {
                sink.accept(new CopyRecord(
                        copy.job().request().key(),
                        copy.number(),
                        copy.worker().number(),
                        copy.job().arrivalNanos(),
                        copy.launchNanos(),
                        release,
                        copy.fate()));
            }
        };
    }
}
