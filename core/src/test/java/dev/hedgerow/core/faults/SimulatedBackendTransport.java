package dev.hedgerow.core.faults;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.Scheduler;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Drives the real {@link LocalQueue} of one backend over simulated connections, as the dispatcher's {@code
 * BackendTransport} does over real ones. It also checks what the queue and the health checker ask of it.
 */
final class SimulatedBackendTransport implements LocalQueue.Transport<SimulatedBackendCall> {
    final BackendDispatcherNode dispatcher;
    final BackendHost host;
    final LocalQueue<SimulatedBackendCall> queue;

    private final Scheduler scheduler;
    private final InvariantChecker checker;
    private final Deque<BackendConnection> idleConnections = new ArrayDeque<>();
    /** The calls that the queue has told this transport to send, and has not yet told it to abort. */
    private final Set<SimulatedBackendCall> activeCalls = new LinkedHashSet<>();

    private int slots;
    /** The probe under way, or null. */
    private Probe probe;

    /** Since when the backend has been up with a free slot and nothing but streams, or {@link Nanos#NEVER}. */
    private long idleSinceNanos = Nanos.NEVER;
    /** The copies that have been launched here and not yet released. */
    private int copies;

    private boolean advancePosted;
    private boolean advancing;
    private boolean up;
    private boolean everMarkedDown;
    private boolean retiring;
    private boolean stopped;

    SimulatedBackendTransport(BackendDispatcherNode dispatcher, BackendHost host) {
        this.dispatcher = dispatcher;
        this.host = host;
        scheduler = dispatcher.scheduler;
        checker = dispatcher.checker;
        slots = host.slots;
        dispatcher.load.slotsChanged(slots);
        queue = new LocalQueue<>(scheduler, host.number, slots, this);
    }

    // What the dispatcher asks.

    void launch(Copy copy) {
        checker.require(up && !retiring, "a copy went to a backend that is down or removed");
        copies++;
        idleSinceNanos = Nanos.NEVER;
        queue.launch(new SimulatedBackendCall(this, copy), nowNanos());
    }

    void copyReleased() {
        copies--;
    }

    void probe(ProbeKind kind) {
        checker.require(probe == null, "a backend had two probes at once");
        checker.count(kind + " probe");
        probe = new Probe(kind);
    }

    void cancelProbe() {
        if (probe != null) {
            activeCalls.forEach(SimulatedBackendCall::onBackendUnresponsive);
            probe.end();
        }
    }

    /** Ends the calls that hold their slots for nobody, and have had their time. Then checks that no job waits in vain. */
    void tick() {
        if (queue.running() > 0) {
            queue.endAbandoned(nowNanos());
            List.copyOf(activeCalls).forEach(SimulatedBackendCall::endIfBodyOverdue);
        }
        boolean isIdle = up
                && !retiring
                && copies < slots
                && copies == activeCalls.size()
                && (copies == 0 || activeCalls.stream().allMatch(SimulatedBackendCall::isStreaming));
        idleSinceNanos = isIdle ? Math.min(idleSinceNanos, nowNanos()) : Nanos.NEVER;
        if (isIdle) {
            checker.backendIdle(dispatcher, host.number, idleSinceNanos, copies > 0);
        }
    }

    void setSlots(int count) {
        if (count != slots) {
            slots = count;
            dispatcher.load.slotsChanged(slots);
            queue.resize(count, nowNanos());
            checker.count("resized");
        }
    }

    void retire() {
        retiring = true;
        queue.retire(nowNanos());
    }

    boolean isRetiring() {
        return retiring;
    }

    void stop() {
        stopped = true;
        cancelProbe();
        closeIdleConnections();
    }

    // What the queue asks.

    @Override
    public void send(SimulatedBackendCall call) {
        checker.require(activeCalls.add(call), "a copy got a second slot");
        checker.require(activeCalls.size() <= slots, "a backend's slots were exceeded");
        call.onSlot(up);
        idleConnections.removeIf(BackendConnection::isClosed);
        if (idleConnections.isEmpty()) {
            connect(call);
        } else {
            call.onConnected(idleConnections.pop());
        }
    }

    @Override
    public void abort(SimulatedBackendCall call) {
        checker.require(activeCalls.remove(call), "a copy gave up a slot that it did not have");
        call.onAborted();
    }

    /** Advances the queue only when it asks for that, so that a missing call of this method leaves copies stuck. */
    @Override
    public void wake() {
        if (!advancePosted) {
            advancePosted = true;
            dispatcher.post(() -> {
                advancePosted = false;
                advancing = true;
                long deadlineNanos = queue.advance(nowNanos());
                advancing = false;
                if (deadlineNanos != Nanos.NEVER) {
                    dispatcher.time.at(deadlineNanos, this::wake);
                }
            });
        }
    }

    @Override
    public void markedUp() {
        up = true;
        if (everMarkedDown) {
            checker.count("marked up again");
        }
    }

    @Override
    public void markedDown(String reason) {
        up = false;
        everMarkedDown = true;
        checker.backendMarkedDown(host.number, reason);
        if (reason.startsWith("it is silent")) {
            checker.count("marked down as silent");
            checker.require(!scheduler.fleet().ready().isEmpty(), "silence took the last backend");
        } else {
            checker.count("marked down as " + reason);
        }
        closeIdleConnections();
    }

    // What calls and probes use.

    long nowNanos() {
        return dispatcher.time.nowNanos();
    }

    /** Whether the queue is giving out its slots, which is when it may preempt a copy. */
    boolean isAdvancing() {
        return advancing;
    }

    private boolean isProbedOnDemand() {
        return dispatcher.healthChecks.mode() == HealthCheckSettings.Mode.ON_DEMAND;
    }

    BackendConnection connect(BackendConnection.Listener listener) {
        return new BackendConnection(
                dispatcher, host, () -> scheduler.healthEvents().heardFrom(host.number), listener);
    }

    void connectFailed(boolean forProbe) {
        if (!stopped) {
            activeCalls.forEach(SimulatedBackendCall::onBackendUnresponsive);
            scheduler.healthEvents().connectFailed(host.number, forProbe, "unreachable", nowNanos());
        }
    }

    /** Keeps a connection for the next call, or closes it if there is one for each slot already. */
    void recycle(BackendConnection connection) {
        if (stopped || idleConnections.size() >= slots) {
            connection.close();
        } else {
            connection.setIdle();
            idleConnections.push(connection);
        }
    }

    private void closeIdleConnections() {
        idleConnections.forEach(BackendConnection::close);
        idleConnections.clear();
    }

    /** One probe on a connection of its own. Without a health path, any reaction to its request passes. */
    private final class Probe implements BackendConnection.Listener {
        private final ProbeKind kind;
        private final BackendConnection connection;

        Probe(ProbeKind kind) {
            this.kind = kind;
            connection = connect(this);
        }

        @Override
        public void onConnected(BackendConnection opened) {
            if (kind == ProbeKind.CONNECT) {
                probe = null;
                opened.close();
                scheduler.healthEvents().probePassed(host.number, nowNanos());
            } else {
                opened.sendRequest(null, null, this);
            }
        }

        @Override
        public void onConnectFailed() {
            end();
            connectFailed(true);
        }

        @Override
        public void onShortage() {
            end();
            queue.probeNotSent();
        }

        @Override
        public void onHead(Payload answer) {
            report(answer != null);
        }

        @Override
        public void onEnd() {}

        @Override
        public void onReset(boolean stale) {
            report(false);
        }

        void end() {
            probe = null;
            connection.close();
        }

        private void report(boolean isGoodAnswer) {
            end();
            if (isGoodAnswer || isProbedOnDemand()) {
                scheduler.healthEvents().probePassed(host.number, nowNanos());
            } else {
                scheduler.healthEvents().probeFailed(host.number, "unhealthy", nowNanos());
            }
        }
    }
}
