package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.util.function.Supplier;

/** Where a worker is, and how to speak to it: a worker process, or an HTTP backend. */
public interface WorkerEndpoint {
    /** What is dialled. */
    Address address();

    /** The same worker at one of the addresses of its name. */
    WorkerEndpoint at(Address resolved);

    /** The same worker, dialled with the TLS and token that are current at each connection. */
    default WorkerEndpoint withAccess(Supplier<Access> access) {
        return this;
    }

    /** A link that is not started yet. */
    WorkerTransport link(int number, Loop loop, StepDriver pump, Scheduler scheduler);
}
