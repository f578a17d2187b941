package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.util.function.Supplier;

/**
 * A worker process, and what it is told each time the dispatcher connects.
 *
 * @param listed what its certificate must name
 * @param address the listed one, or one that its name resolves to
 */
public record ProcessEndpoint(Address listed, Address address, Frame.Setup setup, Supplier<Access> access)
        implements WorkerEndpoint {
    public ProcessEndpoint(Address address, Frame.Setup setup) {
        this(address, address, setup, () -> Access.OPEN);
    }

    @Override
    public WorkerEndpoint at(Address resolved) {
        return new ProcessEndpoint(listed, resolved, setup, access);
    }

    @Override
    public WorkerEndpoint withAccess(Supplier<Access> other) {
        return new ProcessEndpoint(listed, address, setup, other);
    }

    @Override
    public WorkerTransport link(int number, Loop loop, StepDriver pump, Scheduler scheduler) {
        return new ProcessTransport(number, this, loop, pump, scheduler);
    }
}
