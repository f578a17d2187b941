package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Backoff;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * A simulated dispatcher whose workers are worker processes. It keeps one connection to each, and dials again when that
 * closes.
 */
final class ProcessDispatcherNode extends DispatcherNode {
    private static final long HEARTBEAT_NANOS = ms(50);
    private static final int SILENT_BEATS = 3;
    private static final long CONNECT_TIMEOUT_NANOS = ms(150);
    private static final Backoff RECONNECT_BACKOFF = new Backoff(ms(10), ms(100));

    private final List<Connection> connections = new ArrayList<>();

    /** The dispatcher's end of a connection to a worker. It starts to connect as it is made. */
    final class Connection {
        private final WorkerHost host;
        private final WorkerNode peer;
        private final int earlierTries;
        private WorkerNode.Session session;
        private boolean closed;

        private Connection(WorkerHost host, int earlierTries) {
            this.host = host;
            this.earlierTries = earlierTries;
            peer = host.process();
            host.network.send(peer, () -> peer.accept(this));
            postAfter(CONNECT_TIMEOUT_NANOS, () -> {
                if (session == null) {
                    close();
                }
            });
        }

        void toDispatcher(Runnable message) {
            host.network.send(ProcessDispatcherNode.this, message);
        }

        void opened(WorkerNode.Session accepted) {
            session = accepted;
            if (closed) {
                toWorker(WorkerNode.Session::closed);
            } else {
                scheduler.workerJoined(host.number, host.slots, time.nowNanos());
            }
        }

        /** Passes a message from the worker to the scheduler. The worker held {@code holds} copies when it sent it. */
        void reported(Consumer<Scheduler> event, int holds) {
            if (!closed) {
                scheduler.healthEvents().heardFrom(host.number);
                event.accept(scheduler);
                scheduler.workerHolds(host.number, holds, time.nowNanos());
            }
        }

        /** Takes the worker as gone, and dials it again after a back-off. */
        void closed() {
            if (!closed) {
                closed = true;
                scheduler.workerLeft(host.number, time.nowNanos());
                int tries = session == null ? earlierTries + 1 : 0;
                postAfter(
                        RECONNECT_BACKOFF.nanos(tries, new DrawKey(1, host.number, time.nowNanos())),
                        () -> connections.set(host.number - 1, new Connection(host, tries)));
            }
        }

        private void close() {
            toWorker(WorkerNode.Session::closed);
            closed();
        }

        private void toWorker(Consumer<WorkerNode.Session> message) {
            if (session != null) {
                host.network.send(peer, () -> message.accept(session));
            }
        }
    }

    ProcessDispatcherNode(
            EventQueue time, SchedulerSettings settings, List<WorkerHost> hosts, InvariantChecker checker) {
        super(time, settings, checker);
        scheduler
                .healthEvents()
                .startChecks(HealthCheckSettings.heartbeats(HEARTBEAT_NANOS, SILENT_BEATS), time.nowNanos());
        for (WorkerHost host : hosts) {
            scheduler.workerExpected(host.number);
            connections.add(new Connection(host, 0));
        }
    }

    @Override
    void crash() {
        die();
        connections.forEach(connection -> connection.toWorker(WorkerNode.Session::closed));
    }

    @Override
    public void launch(Copy copy) {
        checker.launched(copy.job().request(), copy.worker().number());
        connectionTo(copy.worker()).toWorker(session -> session.launch(copy, copy.timeLeftNanos()));
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        connectionTo(copy.worker()).toWorker(session -> session.cancel(copy, reach, delayNanos));
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        connectionTo(copy.worker()).toWorker(session -> session.hold(copy, delayNanos));
    }

    @Override
    public void probe(Worker worker, ProbeKind kind) {
        connectionTo(worker).toWorker(WorkerNode.Session::ping);
    }

    @Override
    public void disconnect(Worker worker) {
        post(connectionTo(worker)::close);
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        // Only a worker's own word says how long a copy waited or held its slot.
        boolean lost = connectionTo(copy.worker()).closed || release.heldNanos() + release.waitNanos() == 0;
        checker.released(copy.job().request(), copy.worker().number(), lost && copy.fate() == Copy.Fate.FAILED);
    }

    @Override
    public void workerFellQuiet(Worker worker) {
        for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
            checker.copyFailed(copy.job().request());
            checker.metSilence(copy.job().request(), worker.number());
        }
    }

    private Connection connectionTo(Worker worker) {
        return connections.get(worker.number() - 1);
    }
}
