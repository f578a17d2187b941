package dev.hedgerow.dispatcher.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Terms;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.dispatcher.Dispatcher;
import dev.hedgerow.dispatcher.frontend.Frontend;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.ThrottledLog;
import dev.hedgerow.wire.TlsHandlers;
import io.netty.channel.Channel;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The front door for HTTP/1.1. A request is a job: for backends as it stands, for worker processes its body. */
public final class HttpFrontend implements Frontend {
    /** What is buffered for a peer before the side that feeds it is no longer read. */
    static final WriteBufferWaterMark WATER_MARKS = new WriteBufferWaterMark(32 << 10, 64 << 10);

    private static final long SWEEP_NANOS = 100 * Nanos.PER_MILLI;
    private static final ThrottledLog LOG = new ThrottledLog(HttpFrontend.class);

    /**
     * The door's own bounds.
     *
     * @param heldBodyBytes of all the bodies that wait to be sent, or are kept to be sent again
     */
    public record Limits(int connections, long heldBodyBytes) {
        public static final Limits DEFAULT =
                new Limits(20_000, Runtime.getRuntime().maxMemory() / 8);
    }

    private final Address listen;
    private final HttpSettings settings;
    private final boolean backends;
    private final long seed;
    private final Supplier<Access> access;
    private final @Nullable Consumer<AccessRecord> log;
    private final int maxConnections;
    private final Router router;
    private final RequestBody.Account heldBodies;
    private final HttpMeters meters = new HttpMeters();
    private final Set<HttpSession> sessions = new HashSet<>();
    private @Nullable Dispatcher dispatcher;
    private Loop.@Nullable Listening listening;
    private long jobs;
    private boolean draining;

    /**
     * Makes a door that is not open yet.
     *
     * @param backends whether the workers are HTTP backends
     * @param log gets each job on the loop, so it must not block
     */
    public HttpFrontend(
            Address listen,
            HttpSettings settings,
            boolean backends,
            long seed,
            Supplier<Access> access,
            @Nullable Consumer<AccessRecord> log,
            Limits limits) {
        this.listen = listen;
        this.settings = settings;
        this.backends = backends;
        this.seed = seed;
        this.access = access;
        this.log = log;
        maxConnections = limits.connections;
        router = new Router(settings);
        heldBodies = new RequestBody.Account(limits.heldBodyBytes);
    }

    public HttpMeters meters() {
        return meters;
    }

    @Override
    public Address open(Dispatcher owner) throws IOException {
        dispatcher = owner;
        listening = owner.loop().listen(listen, new Loop.Sockets(WATER_MARKS, true), this::accept);
        owner.loop().later(this::sweep, SWEEP_NANOS);
        return listening.address();
    }

    @Override
    public void drain() {
        draining = true;
        requireNonNull(listening).stop().run();
        List.copyOf(sessions).forEach(HttpSession::drain);
    }

    /** A WebSocket has no end to wait for. */
    @Override
    public boolean isIdle() {
        return sessions.stream().allMatch(HttpSession::isTunnel);
    }

    Dispatcher dispatcher() {
        return requireNonNull(dispatcher);
    }

    HttpSettings settings() {
        return settings;
    }

    Access access() {
        return access.get();
    }

    Router router() {
        return router;
    }

    RequestBody.Account heldBodies() {
        return heldBodies;
    }

    boolean hasBackends() {
        return backends;
    }

    boolean isDraining() {
        return draining;
    }

    boolean lacksWorkers() {
        return !draining && !dispatcher().isReady();
    }

    long nowNanos() {
        return dispatcher().loop().nowNanos();
    }

    /** A load generator names each job's draws, and its size for synthetic workers. Other jobs are numbered here. */
    JobRequest jobFor(Request request, boolean repeatable, Payload payload, Terms terms) throws Refusal {
        if (request.job == null) {
            return new JobRequest(new DrawKey(seed, 0, ++jobs), 1, settings.timeoutNanos(), repeatable, payload, terms);
        }
        String[] parts = request.job.split(",", -1);
        try {
            double size = backends ? 1 : Double.parseDouble(parts[3]);
            DrawKey key = new DrawKey(Long.parseLong(parts[0]), Integer.parseInt(parts[1]), Long.parseLong(parts[2]));
            return new JobRequest(key, size, settings.timeoutNanos(), repeatable, payload, terms);
        } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
            throw new Refusal(HttpResponseStatus.BAD_REQUEST, "write Hedgerow-Job as SEED,GENERATOR,JOB,SIZE");
        }
    }

    void log(Job job, Request request, String route, int status) {
        if (log != null) {
            log.accept(AccessRecord.of(job, request, route, status, backends, nowNanos()));
        }
    }

    void closed(HttpSession session) {
        sessions.remove(session);
        meters.connections(sessions.size());
        if (draining) {
            dispatcher().wake();
        }
    }

    private void accept(Channel channel) {
        if (sessions.size() >= maxConnections) {
            meters.turnedAway();
            LOG.warning(() -> "turned away an HTTP client: " + maxConnections + " are connected, which is the limit");
            var unused = channel.close();
            return;
        }
        Access current = access.get();
        String address = NetUtil.toAddressString(((InetSocketAddress) channel.remoteAddress()).getAddress());
        HttpSession session = new HttpSession(
                this, channel, new Request.Peer(address, current.identity() == null ? "http" : "https"));
        session.install();
        TlsHandlers.addServer(channel, current.identity());
        sessions.add(session);
        meters.connections(sessions.size());
    }

    /** One timer serves every connection. */
    private void sweep() {
        long nowNanos = nowNanos();
        List.copyOf(sessions).forEach(session -> session.sweep(nowNanos));
        dispatcher().loop().later(this::sweep, SWEEP_NANOS);
    }
}
