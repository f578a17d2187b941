package dev.hedgerow.cli.run;

import dev.hedgerow.cli.result.CopiesCsv;
import dev.hedgerow.cli.result.Spool;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.core.schedule.Listener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.TcpDoor;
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

    private @Nullable HttpFront http;

    /** Writes no file if {@code copiesFile} is null. Open the dispatcher's doors, then start it. */
    public RecordingDispatcher(
            List<WorkerTarget> workers, SchedulerSettings settings, Listener listener, @Nullable Path copiesFile) {
        copies = copiesFile == null ? null : new Spool<>(CopiesCsv.NAME, () -> new CopiesCsv(copiesFile));
        dispatcher = new Dispatcher(
                workers, settings, copies == null ? listener : listener.andThen(CopyRecord.listener(copies)));
    }

    /** Started, with a {@link TcpDoor}. */
    public RecordingDispatcher(
            Address listen,
            List<WorkerTarget> workers,
            SchedulerSettings settings,
            Listener listener,
            @Nullable Path copiesFile)
            throws IOException {
        this(workers, settings, listener, copiesFile);
        dispatcher.open(new TcpDoor(listen));
        dispatcher.start();
    }

    /** Returns the address that the door got. */
    public Address openHttp(HttpFront front) throws IOException {
        http = front;
        return dispatcher.open(front.door());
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
        if (http != null) {
            warnings.addAll(http.finish());
        }
        return warnings;
    }
}
