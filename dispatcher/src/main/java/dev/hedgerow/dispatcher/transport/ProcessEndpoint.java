package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.WorkerTraits;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Frame;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.util.List;
import java.util.function.Supplier;

/**
 * Where a worker process is, and what it is told each time the dispatcher connects.
 *
 * @param listed the address as the user gave it, which the worker's certificate must name
 * @param addresses the addresses to try in turn: the listed one, or those of one machine that its name resolves to
 */
public record ProcessEndpoint(
        Address listed, List<Address> addresses, Frame.Setup setup, WorkerTraits traits, Supplier<Access> access)
        implements WorkerEndpoint {
    private static final HealthCheckSettings HEARTBEATS = HealthCheckSettings.heartbeats(250 * Nanos.PER_MILLI, 12);

    public ProcessEndpoint(Address address, Frame.Setup setup) {
        this(address, setup, WorkerTraits.DEFAULT);
    }

    public ProcessEndpoint(Address address, Frame.Setup setup, WorkerTraits traits) {
        this(address, List.of(address), setup, traits, () -> Access.OPEN);
    }

    @Override
    public Address address() {
        return addresses.get(0);
    }

    @Override
    public WorkerEndpoint at(List<Address> resolved) {
        return new ProcessEndpoint(listed, resolved, setup, traits, access);
    }

    @Override
    public WorkerEndpoint withAccess(Supplier<Access> other) {
        return new ProcessEndpoint(listed, addresses, setup, traits, other);
    }

    @Override
    public HealthCheckSettings healthChecks() {
        return HEARTBEATS;
    }

    @Override
    public WorkerTransport newTransport(
            String logPrefix, int number, Loop loop, StepDriver driver, Scheduler scheduler) {
        return new ProcessTransport(logPrefix, number, this, loop, driver, scheduler);
    }
}
