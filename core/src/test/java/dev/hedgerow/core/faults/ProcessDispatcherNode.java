package dev.hedgerow.core.faults;

import static dev.hedgerow.core.SchedulerFixture.ms;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.draw.DrawKey;
import dev.hedgerow.core.schedule.Backoff;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.HealthCheckSettings;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.ProbeKind;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import dev.hedgerow.core.schedule.SchedulerSettings;
import dev.hedgerow.core.schedule.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** A dispatcher process around the real scheduler. */
final class DispatcherNode extends SimulatedNode implements SchedulerEffects, SchedulerListener {
    private static final long HEARTBEAT_NANOS = ms(50);
    private static final int SILENT_BEATS = 3;
    private static final long CONNECT_NANOS = ms(150);
    private static final Backoff RECONNECT = new Backoff(ms(10), ms(100));

    final Scheduler scheduler;
    private final InvariantChecker ledger;
    private final int need;
    private final List<Connection> connections = new ArrayList<>();

    /** This end of a connection. */
    final class Connection {
        private final WorkerNode.Site site;
        private final WorkerNode peer;
        private final int earlierTries;
        private WorkerNode.Session session;
        private boolean closed;

        private Connection(WorkerNode.Site site, int earlierTries) {
            this.site = site;
            this.earlierTries = earlierTries;
            peer = site.node;
            site.wire.send(peer, () -> peer.accept(this));
            later(CONNECT_NANOS, () -> {
                if (session == null) {
                    close();
                }
            });
        }

        void toDispatcher(Runnable message) {
            site.wire.send(DispatcherNode.this, message);
        }

        void opened(WorkerNode.Session theirs) {
            session = theirs;
            if (closed) {
                toWorker(WorkerNode.Session::closed);
            } else {
                scheduler.workerJoined(site.number, site.slots, time.now());
            }
        }

        void reported(Consumer<Scheduler> event, int holds) {
            if (!closed) {
                scheduler.heardFrom(site.number);
                event.accept(scheduler);
                scheduler.workerHolds(site.number, holds, time.now());
            }
        }

        void closed() {
            if (!closed) {
                closed = true;
                scheduler.workerLeft(site.number, time.now());
                int tries = session == null ? earlierTries + 1 : 0;
                later(
                        RECONNECT.nanos(tries, new DrawKey(1, site.number, time.now())),
                        () -> connections.set(site.number - 1, new Connection(site, tries)));
            }
        }

        private void close() {
            toWorker(WorkerNode.Session::closed);
            closed();
        }

        private void toWorker(Consumer<WorkerNode.Session> message) {
            if (session != null) {
                site.wire.send(peer, () -> message.accept(session));
            }
        }
    }

    DispatcherNode(EventQueue time, SchedulerSettings settings, List<WorkerNode.Site> sites, InvariantChecker ledger) {
        super(time);
        this.ledger = ledger;
        need = settings.policy().need();
        scheduler = new Scheduler(settings, this, this);
        scheduler.startHealthChecks(HealthCheckSettings.heartbeats(HEARTBEAT_NANOS, SILENT_BEATS), time.now());
        for (WorkerNode.Site site : sites) {
            scheduler.workerExpected(site.number);
            connections.add(new Connection(site, 0));
        }
    }

    void crash() {
        die();
        connections.forEach(connection -> connection.toWorker(WorkerNode.Session::closed));
    }

    @Override
    long step() {
        scheduler.decide(time.now());
        return scheduler.nextDeadlineNanos();
    }

    @Override
    public void launch(Copy copy) {
        ledger.launched(copy.job().request(), copy.worker().number());
        to(copy.worker()).toWorker(session -> session.launch(copy, copy.timeLeftNanos()));
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        to(copy.worker()).toWorker(session -> session.cancel(copy, reach, delayNanos));
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        to(copy.worker()).toWorker(session -> session.hold(copy, delayNanos));
    }

    @Override
    public void reply(Job job) {
        ledger.replied(job.request(), job.outcome());
    }

    @Override
    public void probe(Worker worker, ProbeKind kind) {
        to(worker).toWorker(WorkerNode.Session::ping);
    }

    @Override
    public void disconnect(Worker worker) {
        post(to(worker)::close);
    }

    @Override
    public void copyReleased(Copy copy, ReleaseReport release) {
        // Only a worker's own word says how long a copy waited or held its slot.
        boolean lost = to(copy.worker()).closed || release.heldNanos() + release.waitNanos() == 0;
        ledger.released(copy.job().request(), copy.worker().number(), lost && copy.fate() == Copy.Fate.FAILED);
    }

    @Override
    public void workerFellQuiet(Worker worker) {
        for (Copy copy = worker.oldestCopy(); copy != null; copy = copy.next()) {
            ledger.suffered(copy.job().request());
        }
    }

    @Override
    public void workerTakenOut(Worker worker, long awayNanos) {
        ledger.tookOut(scheduler.fleet().ready().size(), need);
    }

    private Connection to(Worker worker) {
        return connections.get(worker.number() - 1);
    }

    private void later(long nanos, Runnable action) {
        time.at(time.now() + nanos, () -> post(action));
    }
}
