package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.dispatcher.Link;
import dev.hedgerow.dispatcher.WorkerTarget;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Pump;

/**
 * An HTTP backend.
 *
 * @param url what its certificate must name
 * @param address the URL's own, or one that its name resolves to
 * @param slots how many requests it gets at once
 */
public record BackendTarget(BackendUrl url, Address address, int slots, HttpSettings settings) implements WorkerTarget {
    /** More than ordinary servers work on at once, so that the limit is theirs. */
    public static final int DEFAULT_SLOTS = 1024;

    @Override
    public WorkerTarget at(Address resolved) {
        return new BackendTarget(url, resolved, slots, settings);
    }

    @Override
    public Link link(int number, Loop loop, Pump pump, Scheduler scheduler) {
        throw new UnsupportedOperationException("HTTP backends");
    }
}
