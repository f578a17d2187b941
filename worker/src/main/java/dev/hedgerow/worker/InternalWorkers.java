package dev.hedgerow.worker;

import dev.hedgerow.core.annotation.Internal;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import java.io.IOException;
import java.util.function.Supplier;

/** What Hedgerow's own modules do with a {@link WorkerServer} beyond its documented API. */
@Internal
public final class InternalWorkers {
    private InternalWorkers() {}

    /**
     * Starts a worker with any kind of work, including synthetic service. {@code access} is asked for each new
     * connection, on the event loop.
     */
    public static WorkerServer start(Address listen, Slots slots, Work work, Supplier<Access> access)
            throws IOException {
        return new WorkerServer(listen, slots, work, access, WorkerServer.MAX_PAYLOAD_BYTES);
    }

    public static WorkerMeters meters(WorkerServer server) {
        return server.meters;
    }
}
