package dev.hedgerow.dispatcher;

import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Pump;
import java.util.function.Supplier;

/**
 * A worker process, and what it is told each time the dispatcher connects.
 *
 * @param listed what its certificate must name
 * @param address the listed one, or one that its name resolves to
 */
public record ProcessTarget(Address listed, Address address, Frame.Setup setup, Supplier<Access> access)
        implements WorkerTarget {
    public ProcessTarget(Address address, Frame.Setup setup) {
        this(address, address, setup, () -> Access.OPEN);
    }

    @Override
    public WorkerTarget at(Address resolved) {
        return new ProcessTarget(listed, resolved, setup, access);
    }

    @Override
    public WorkerTarget withAccess(Supplier<Access> other) {
        return new ProcessTarget(listed, address, setup, other);
    }

    @Override
    public Link link(int number, Loop loop, Pump pump, Scheduler scheduler) {
        return new WorkerLink(number, this, loop, pump, scheduler);
    }
}
