package dev.hedgerow.dispatcher.server;

import dev.hedgerow.common.file.AsyncFileWriter;
import dev.hedgerow.core.result.CopyRecord;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.frontend.TcpFrontend;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A dispatcher, and the {@code copies.csv} that it writes. */
public final class DispatcherServer {
    private final Dispatcher dispatcher;
    private final @Nullable AsyncFileWriter<CopyRecord> copies;

    private @Nullable HttpFront http;

    /** Writes no file if {@code copies} is null. Open the dispatcher's doors, then start it. */
    public DispatcherServer(
            List<WorkerEndpoint> workers,
            SchedulerSettings settings,
            SchedulerListener listener,
            @Nullable AsyncFileWriter<CopyRecord> copies) {
        this.copies = copies;
        dispatcher = new Dispatcher(
                workers, settings, copies == null ? listener : listener.andThen(CopyRecord.listener(copies)));
    }

    /** Started, with a {@link TcpFrontend}. */
    public DispatcherServer(
            Address listen,
            List<WorkerEndpoint> workers,
            SchedulerSettings settings,
            SchedulerListener listener,
            @Nullable AsyncFileWriter<CopyRecord> copies)
            throws IOException {
        this(workers, settings, listener, copies);
        dispatcher.open(new TcpFrontend(listen));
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
