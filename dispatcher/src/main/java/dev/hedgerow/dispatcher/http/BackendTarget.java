package dev.hedgerow.dispatcher.http;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.Url;
import java.util.function.Supplier;

/**
 * An HTTP backend.
 *
 * @param url what its certificate must name
 * @param address the URL's own, or one that its name resolves to
 * @param slots how many requests it gets at once
 * @param reach whether a request that it has may be broken off to make room for another
 * @param access whom to trust, if not the JVM's authorities. A backend never gets the token
 */
public record BackendTarget(
        Url url, Address address, int slots, CancelReach reach, HttpSettings settings, Supplier<Access> access)
        implements WorkerEndpoint {

    /** For an https URL this reads the JVM's trust store, so never on the loop. */
    public BackendTarget(Url url, int slots, CancelReach reach, HttpSettings settings) {
        this(url, url.address(), slots, reach, settings, () -> Access.OPEN);
        if (url.tls()) {
            SystemTrust.get();
        }
    }

    @Override
    public WorkerEndpoint at(Address resolved) {
        return new BackendTarget(url, resolved, slots, reach, settings, access);
    }

    @Override
    public WorkerEndpoint withAccess(Supplier<Access> other) {
        return new BackendTarget(url, address, slots, reach, settings, other);
    }

    BackendTarget withSlots(int other) {
        return new BackendTarget(url, address, other, reach, settings, access);
    }

    @Override
    public WorkerTransport link(int number, Loop loop, StepDriver pump, Scheduler scheduler) {
        return new BackendLink(number, this, loop, pump, scheduler);
    }
}
