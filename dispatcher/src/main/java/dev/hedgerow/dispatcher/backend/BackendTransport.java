package dev.hedgerow.dispatcher.backend;

import dev.hedgerow.config.HttpSettings;
import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.dispatcher.transport.SharedHealth;
import dev.hedgerow.dispatcher.transport.SharedSlots;
import dev.hedgerow.dispatcher.transport.SlotClaims;
import dev.hedgerow.dispatcher.transport.UsualHost;
import dev.hedgerow.dispatcher.transport.WorkerEndpoint;
import dev.hedgerow.dispatcher.transport.WorkerTransport;
import dev.hedgerow.http.HttpStreamClient;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;
import dev.hedgerow.wire.ThrottledLog;
import dev.hedgerow.wire.Url;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reaches one HTTP backend. The core's {@link LocalQueue} says when each copy is sent or stopped, and the scheduler says
 * when the backend is probed. This class does that I/O, with a {@link BackendCall} for each copy and a {@link BackendHealth}
 * for the probes.
 */
final class BackendTransport implements WorkerTransport {
    /** How often the deadlines of calls and idle connections are checked, while the backend has work. */
    static final long TICK_NANOS = 100 * Nanos.PER_MILLI;

    private static final ThrottledLog ERROR_LOG = new ThrottledLog(BackendTransport.class);
    private static final ThrottledLog SHORTAGE_LOG = new ThrottledLog(BackendTransport.class);

    private final String logPrefix;
    private final int number;
    private final Loop loop;
    private final StepDriver schedulerDriver;
    private final Scheduler scheduler;
    private final StepDriver queueDriver;
    private final LocalQueue<BackendCall> queue;
    private final OpenStreams openStreams;
    private final HttpStreamClient client;
    private final BackendTicker ticker;
    private final BackendHealth health;

    private BackendEndpoint endpoint;
    private UsualHost usualHost = new UsualHost();
    private RequestRewriter rewriter;
    /** Null unless other loops use the backend too. */
    private SlotClaims.@Nullable Claim claim;

    private boolean retired;

    BackendTransport(
            String logPrefix,
            int number,
            BackendEndpoint endpoint,
            Loop loop,
            StepDriver schedulerDriver,
            Scheduler scheduler) {
        this.logPrefix = logPrefix;
        this.number = number;
        this.endpoint = endpoint;
        rewriter = endpoint.newRewriter();
        this.loop = loop;
        this.schedulerDriver = schedulerDriver;
        this.scheduler = scheduler;
        scheduler.fleet().worker(number).setCancelReach(endpoint.reach());
        queue = new LocalQueue<>(scheduler, number, endpoint.slots(), new QueueTransport());
        openStreams = new OpenStreams(scheduler, number, queue);
        queueDriver = new StepDriver(loop, this::advanceQueue);
        client = new HttpStreamClient(
                loop, endpoint.connectionUrl(), endpoint.addresses(), endpoint::trust, this::heardFromBackend);
        client.setMaxIdle(endpoint.slots());
        client.setRotatesAddresses(hasManyServers());
        client.setIdleTimeout(endpoint.settings().backendIdleNanos());
        ticker = new BackendTicker(loop, client, this::tickCalls);
        health = new BackendHealth(this, scheduler, ticker);
    }

    @Override
    public void start() {
        scheduler.healthEvents().probeNow(number);
    }

    /** Takes on an endpoint that differs only in its slots, its traits, or what it changes in requests. */
    @Override
    public boolean adopt(WorkerEndpoint other) {
        if (!(other instanceof BackendEndpoint backend && backend.sharesTransportWith(endpoint))) {
            return false;
        }
        endpoint = backend;
        rewriter = backend.newRewriter();
        client.setMaxIdle(backend.slots());
        client.setRotatesAddresses(hasManyServers());
        if (claim != null) {
            claim.resize(backend.slots());
        }
        queue.resize(backend.slots(), eventNanos());
        return true;
    }

    @Override
    public void retire() {
        retired = true;
        queue.retire(eventNanos());
    }

    @Override
    public void stop() {
        health.stop();
        client.close();
        ticker.cancelAlarm();
        // Only a shutdown stops a transport that holds copies, and their jobs will then never retire.
        queue.copies().forEach(call -> call.request().releaseBody());
        if (claim != null) {
            claim.close();
        }
    }

    @Override
    public void shareWithOtherLoops(SharedSlots slots, SlotClaims claims, SharedHealth sharedHealth) {
        claim = claims.open(slots, number, queue, queueDriver);
        claim.resize(endpoint.slots());
        health.shareWithOtherLoops(sharedHealth);
    }

    @Override
    public void followHost(UsualHost ofPool) {
        usualHost = ofPool;
    }

    @Override
    public void launch(Copy copy) {
        queue.launch(new BackendCall(this, copy), loop.nowNanos());
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        queue.cancel(copy, reach, delayNanos, loop.nowNanos());
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        queue.hold(copy, delayNanos);
    }

    @Override
    public void probe(ProbeKind kind) {
        health.probe(kind, endpoint.settings().health());
    }

    @Override
    public void disconnect() {
        health.cancelProbe();
    }

    @Override
    public Optional<String> downReason() {
        return health.downReason();
    }

    @Override
    public boolean isRetired() {
        return retired;
    }

    @Override
    public long uncheckedNanos() {
        return endpoint.healthChecks().mode() == HealthCheckSettings.Mode.PERIODIC ? 0 : health.unheardNanos();
    }

    @Override
    public boolean hasFailed() {
        return health.hasFailed();
    }

    @Override
    public int runningCopies() {
        return queue.running();
    }

    @Override
    public int queuedCopies() {
        return queue.queued();
    }

    @Override
    public boolean hasStreamsWithoutSlots() {
        return openStreams.anyWithoutSlot();
    }

    @Override
    public long lastRoundTripNanos() {
        return health.lastRoundTripNanos();
    }

    // What calls and probes use.

    Loop loop() {
        return loop;
    }

    int number() {
        return number;
    }

    UsualHost usualHost() {
        return usualHost;
    }

    boolean getsCopies() {
        return health.isUp() && !retired;
    }

    Url url() {
        return endpoint.url();
    }

    RequestRewriter rewriter() {
        return rewriter;
    }

    boolean hasManyServers() {
        return endpoint.traits().manyServers();
    }

    /** Whether the user has set so few slots that they are meant as the backend's limit. */
    boolean hasLimitingSlots() {
        return endpoint.slots() < HttpSettings.DEFAULT_BACKEND_SLOTS;
    }

    /** Records that a call's stream goes on without a slot, or that such a stream has ended. */
    void setWithoutSlot(BackendCall call, boolean isWithoutSlot) {
        openStreams.setWithoutSlot(call, isWithoutSlot);
        schedulerDriver.wake();
    }

    /** The service that a gRPC health check asks about, or null if health is not checked that way. */
    @Nullable
    String grpcHealthService() {
        return endpoint.settings().grpc().healthService();
    }

    LocalQueue<BackendCall> queue() {
        return queue;
    }

    BackendHealth health() {
        return health;
    }

    HttpStreamClient client() {
        return client;
    }

    /** Returns the time for an event that is about to be reported, and makes sure that the scheduler decides after it. */
    long eventNanos() {
        return schedulerDriver.wake();
    }

    void requestSent() {
        openStreams.requestSent();
    }

    /** Is told that a probe has its connection. In HTTP/2 the server must have spoken for that, whatever the probe then finds. */
    void probeConnected() {
        openStreams.backendAlive();
    }

    @Override
    public String name() {
        return logPrefix + nameInPool();
    }

    private String nameInPool() {
        boolean resolved = !endpoint.address().equals(endpoint.url().address());
        return "backend " + number + " at " + endpoint.url() + (resolved ? " (" + endpoint.address() + ")" : "");
    }

    /** Logs what the backend did wrong. The cause must not quote any bytes that it sent. */
    void logFailure(String what, String cause) {
        ERROR_LOG.warning(() -> name() + " " + what + ": " + cause);
    }

    /** Logs a limit of this process that a connection has met, and has the idle connections make room. */
    void noteShortage(String limit) {
        BackendTicker.noteShortage();
        SHORTAGE_LOG.warning(() ->
                logPrefix + limit + ", so a connection to " + nameInPool() + " failed; the backend is not to blame");
    }

    private long advanceQueue(long nowNanos) {
        schedulerDriver.wake();
        return queue.advance(nowNanos);
    }

    private void heardFromBackend() {
        if (!client.isClosed()) {
            scheduler.healthEvents().heardFrom(number);
            health.heard();
            openStreams.backendAlive();
        }
    }

    /** Checks the deadlines of the calls, and returns whether anything is left that needs another tick. */
    private boolean tickCalls() {
        if (queue.running() > 0) {
            long nowNanos = eventNanos();
            queue.endAbandoned(nowNanos);
            queue.copies().forEach(call -> call.tick(nowNanos));
        }
        if (client.isMultiplexed()) {
            openStreams.tick();
        }
        return queue.running() > 0 || (client.isMultiplexed() && openStreams.needsTicks());
    }

    /** Does what the queue asks. */
    private final class QueueTransport implements LocalQueue.Transport<BackendCall> {
        @Override
        public void send(BackendCall call) {
            ticker.wake();
            new CallConnector(BackendTransport.this, call).connect();
        }

        @Override
        public void abort(BackendCall call) {
            call.closeStream();
        }

        @Override
        public void wake() {
            queueDriver.wake();
        }

        @Override
        public int claimSlots(int wanted) {
            return claim == null ? wanted : claim.claim(wanted);
        }

        @Override
        public void slotsFreed() {
            if (claim != null) {
                claim.slotsFreed();
            }
        }

        @Override
        public void markedUp() {
            health.markedUp();
        }

        @Override
        public void markedDown(String reason) {
            health.markedDown(reason);
            client.closeIdleSince(Nanos.NEVER);
        }
    }
}
