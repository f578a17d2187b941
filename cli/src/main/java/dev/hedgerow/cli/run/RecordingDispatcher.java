package dev.hedgerow.cli.run;

import dev.hedgerow.cli.result.CopiesCsv;
import dev.hedgerow.cli.result.Spool;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.core.schedule.Listener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.WorkerTarget;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A dispatcher, and the {@code copies.csv} that it writes. */
public final class RecordingDispatcher {
    private final Dispatcher dispatcher;
    private final @Nullable Spool<CopyRecord> copies;

    /** Writes no file if {@code copiesFile} is null. */
    public RecordingDispatcher(
            Address listen,
            List<WorkerTarget> workers,
            SchedulerSettings settings,
            Listener listener,
            @Nullable Path copiesFile)
            throws IOException {
        copies = copiesFile == null ? null : new Spool<>(CopiesCsv.NAME, () -> new CopiesCsv(copiesFile));
        dispatcher = new Dispatcher(
                listen, workers, settings, copies == null ? listener : listener.andThen(CopyRecord.listener(copies)));
    }

    public Dispatcher dispatcher() {
        return dispatcher;
    }

    /** Waits so long for the copies in flight, and stops. Returns a warning for each way the file falls short. */
    public List<String> stop(Duration patience) {
        List<String> warnings = new ArrayList<>();
        if (!dispatcher.drain(patience)) {
            warnings.add("copies were still in flight " + patience.toSeconds()
                    + " s after the end, and their cost is not counted");
        }
        dispatcher.close();
        if (copies != null) {
            warnings.addAll(copies.finish());
        }
        return warnings;
    }
}
