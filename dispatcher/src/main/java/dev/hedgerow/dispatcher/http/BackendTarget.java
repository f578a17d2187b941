package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.Reach;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.dispatcher.Link;
import dev.hedgerow.dispatcher.WorkerTarget;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Pump;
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
        Url url, Address address, int slots, Reach reach, HttpSettings settings, Supplier<Access> access)
        implements WorkerTarget {
    /** More than ordinary servers work on at once, so that the limit is theirs. */
    public static final int DEFAULT_SLOTS = 1024;

    /** For an https URL this reads the JVM's trust store, so never on the loop. */
    public BackendTarget(Url url, int slots, Reach reach, HttpSettings settings) {
        this(url, url.address(), slots, reach, settings, () -> Access.OPEN);
        if (url.tls()) {
            SystemTrust.get();
        }
    }

    @Override
    public WorkerTarget at(Address resolved) {
        return new BackendTarget(url, resolved, slots, reach, settings, access);
    }

    @Override
    public WorkerTarget withAccess(Supplier<Access> other) {
        return new BackendTarget(url, address, slots, reach, settings, other);
    }

    BackendTarget withSlots(int other) {
        return new BackendTarget(url, address, other, reach, settings, access);
    }

    @Override
    public Link link(int number, Loop loop, Pump pump, Scheduler scheduler) {
        return new BackendLink(number, this, loop, pump, scheduler);
    }
}
