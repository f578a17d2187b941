package dev.hedgerow.core.result;

import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.function.Consumer;

/** One released copy, as {@code copies.csv} keeps it. Immutable, so it can leave the scheduler's thread. */
public record CopyRecord(
        DrawKey job,
        int number,
        int worker,
        long arrivalNanos,
        long launchNanos,
        ReleaseReport release,
        Copy.Fate fate) {
    /** A listener that passes on a record of each copy as it is released. */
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
