package dev.hedgerow.dispatcher;

import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Pump;

/** Where a worker is, and how to speak to it: a worker process, or an HTTP backend. */
public interface WorkerTarget {
    /** What is dialled. */
    Address address();

    /** The same worker at one of the addresses of its name. */
    WorkerTarget at(Address resolved);

    /** A link that is not started yet. */
    Link link(int number, Loop loop, Pump pump, Scheduler scheduler);
}
