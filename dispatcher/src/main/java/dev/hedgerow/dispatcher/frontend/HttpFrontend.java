package dev.hedgerow.dispatcher.frontend;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.config.Scenario;
import dev.hedgerow.config.TrustedProxies;
import dev.hedgerow.dispatcher.accesslog.AccessRecord;
import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.dispatcher.proxy.HttpMeters;
import dev.hedgerow.dispatcher.proxy.ProxyContexts;
import dev.hedgerow.dispatcher.proxy.ProxyHandler;
import dev.hedgerow.http.HttpStreamServer;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.SharedPort;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The frontend for HTTP. It runs an {@link HttpStreamServer} whose requests a {@link ProxyHandler} turns into jobs. */
public final class HttpFrontend implements Frontend {
    /**
     * The frontend's own bounds.
     *
     * @param heldBodyBytes the most bytes of all the request bodies that wait to be sent, or are kept to be sent again
     */
    public record Limits(ConnectionLimit connections, long heldBodyBytes) {
        public static final Limits DEFAULT = new Limits(20_000, BufferBudget.defaultLimitBytes() / 2);

        public Limits(int connections, long heldBodyBytes) {
            this(new ConnectionLimit(connections), heldBodyBytes);
        }
    }

    private final SharedPort port;
    private final Scenario scenario;
    private final Supplier<Access> access;
    private final @Nullable Consumer<AccessRecord> accessLog;
    private final Limits limits;
    private final ProxyContexts.Bounds bounds;
    private final HttpMeters meters;

    private @Nullable HttpStreamServer server;

    /**
     * Makes a frontend that is not open yet.
     *
     * @param accessLog gets each job on the loop, so it must not block
     */
    public HttpFrontend(
            Address listen,
            Scenario scenario,
            Supplier<Access> access,
            @Nullable Consumer<AccessRecord> accessLog,
            Limits limits) {
        port = new SharedPort(listen);
        this.scenario = scenario;
        this.access = access;
        this.accessLog = accessLog;
        this.limits = limits;
        bounds = new ProxyContexts.Bounds(limits.heldBodyBytes, limits.connections.connections());
        meters = new HttpMeters();
    }

    /** Makes a frontend for another event loop, with the port, the bounds, the meters and the log of the first. */
    public HttpFrontend(HttpFrontend first) {
        port = first.port;
        scenario = first.scenario;
        access = first.access;
        accessLog = first.accessLog;
        limits = first.limits;
        bounds = first.bounds;
        meters = first.meters;
    }

    public HttpMeters meters() {
        return meters;
    }

    @Override
    public Address open(Loop loop, PoolSet pools) throws IOException {
        ProxyContexts contexts = new ProxyContexts(loop, pools, scenario, bounds, accessLog);
        server = new HttpStreamServer(
                loop,
                new ProxyHandler(contexts, access, meters),
                access,
                limits.connections,
                scenario.http().idleNanos());
        if (scenario.http().proxyProtocol()) {
            TrustedProxies trusted = scenario.http().trustedProxies();
            server.requireProxyHeader(peer -> !trusted.isGiven() || trusted.contains(peer));
        }
        Address opened = server.listen(port);
        contexts.start();
        return opened;
    }

    @Override
    public void drain() {
        requireNonNull(server).drain();
    }

    @Override
    public boolean isIdle() {
        return requireNonNull(server).isDrained();
    }
}
