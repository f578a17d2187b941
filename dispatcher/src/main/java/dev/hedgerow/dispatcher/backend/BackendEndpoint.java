package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.config.RequestRewrite;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.WorkerTraits;
import dev.hedgerow.dispatcher.transport.RequestRestriction;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.Url;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;

/**
 * Where an HTTP backend is, and how it is used.
 *
 * @param url the URL as the user gave it, whose host the backend's certificate must name unless the rewrite has one
 * @param addresses where to connect, in order of preference: the URL's own address, or those of one machine that its name
 *     resolves to
 * @param slots how many requests the backend gets at once
 * @param reach what a cancel can stop. If it reaches running copies, a request in flight may also be preempted
 * @param rewrite what is changed in each request, apart from the path that the URL puts in front
 * @param access says whom to trust, if not the JVM's authorities. A backend never gets the token
 */
public record BackendEndpoint(
        Url url,
        List<Address> addresses,
        int slots,
        CancelReach reach,
        WorkerTraits traits,
        RequestRewrite rewrite,
        HttpSettings settings,
        Supplier<Access> access)
        implements WorkerEndpoint {
    /** Makes the endpoint of an ordinary backend, which gets requests as they came. */
    public BackendEndpoint(Url url, int slots, CancelReach reach, HttpSettings settings) {
        this(url, slots, reach, WorkerTraits.DEFAULT, RequestRewrite.NONE, settings);
    }

    /** Makes the endpoint of a URL. With TLS this reads the JVM's trust store, so it must not be called on the loop. */
    public BackendEndpoint(
            Url url, int slots, CancelReach reach, WorkerTraits traits, RequestRewrite rewrite, HttpSettings settings) {
        this(url, List.of(url.address()), slots, reach, traits, rewrite, settings, () -> Access.OPEN);
        if (url.tls()) {
            SystemTrust.get();
        }
    }

    @Override
    public Address address() {
        return addresses.get(0);
    }

    @Override
    public Address listed() {
        return url.address();
    }

    @Override
    public String shownPath() {
        return url.shownPath();
    }

    @Override
    public WorkerEndpoint at(List<Address> resolved) {
        return new BackendEndpoint(url, resolved, slots, reach, traits, rewrite, settings, access);
    }

    @Override
    public WorkerEndpoint withAccess(Supplier<Access> other) {
        return new BackendEndpoint(url, addresses, slots, reach, traits, rewrite, settings, other);
    }

    @Override
    public boolean isHttp2() {
        return url.http2();
    }

    @Override
    public Set<RequestRestriction> restrictions() {
        return newRewriter().restrictions();
    }

    @Override
    public HealthCheckSettings healthChecks() {
        return HealthCheckSettings.backends(
                settings.health() != null,
                BackendTransport.TICK_NANOS,
                ThreadLocalRandom.current().nextLong());
    }

    @Override
    public WorkerTransport newTransport(
            String logPrefix, int number, Loop loop, StepDriver driver, Scheduler scheduler) {
        return new BackendTransport(logPrefix, number, this, loop, driver, scheduler);
    }

    RequestRewriter newRewriter() {
        return new RequestRewriter(url, rewrite);
    }

    /** The URL for connections, which has the host that TLS asks for and that the certificate must name. */
    Url connectionUrl() {
        String host = rewrite.host();
        return host == null ? url : url.withHostOf(host);
    }

    /** Whether the other endpoint is the same server, reached and checked in the same way, so that one transport serves both. */
    boolean sharesTransportWith(BackendEndpoint other) {
        return url.equals(other.url)
                && connectionUrl().equals(other.connectionUrl())
                && addresses.equals(other.addresses)
                && reach == other.reach
                && settings.equals(other.settings)
                && access.equals(other.access);
    }

    /** The authorities that a new connection trusts. */
    Tls.Trust trust() {
        return Objects.requireNonNullElseGet(access.get().trust(), SystemTrust::get);
    }
}
