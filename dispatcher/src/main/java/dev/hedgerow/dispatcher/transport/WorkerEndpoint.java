package dev.hedgerow.dispatcher.transport;

import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.WorkerTraits;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Where a worker is, and how to speak to it. It is either a worker process or an HTTP backend. */
public interface WorkerEndpoint {
    /** The address to connect to. */
    Address address();

    /** The address as the user gave it, before any host name in it was resolved. */
    Address listed();

    /** What tells apart the backends at one address: the path of the URL, without any key in it. It is usually empty. */
    default String shownPath() {
        return "";
    }

    /** Returns the same worker at these addresses of one machine, which are tried in turn. The first identifies it. */
    WorkerEndpoint at(List<Address> resolved);

    /** Returns the same worker, reached with whatever TLS settings and token are current at each new connection. */
    WorkerEndpoint withAccess(Supplier<Access> access);

    /** Whether the worker is a backend that is spoken to in HTTP/2. */
    default boolean isHttp2() {
        return false;
    }

    /** The worker's weight and role. The pool reads them anew whenever its list of workers is set. */
    default WorkerTraits traits() {
        return WorkerTraits.DEFAULT;
    }

    /** What the worker demands of HTTP requests. */
    default Set<RequestRestriction> restrictions() {
        return Set.of();
    }

    /** How the health of workers of this kind is checked. */
    HealthCheckSettings healthChecks();

    /**
     * Makes the transport for this worker, which is not started yet.
     *
     * @param driver the scheduler's driver, which must be woken for every event that is reported
     */
    WorkerTransport newTransport(String logPrefix, int number, Loop loop, StepDriver driver, Scheduler scheduler);
}
