package dev.hedgerow.core.faults;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.queue.ServiceTime;
import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SyntheticEntry;
import dev.hedgerow.core.queue.SyntheticWorker;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Scheduler;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** A worker process around the real queue. */
final class WorkerNode extends SimulatedNode implements WorkerQueue.Effects<WorkerNode.Held> {
    private final Site site;
    private final InvariantChecker ledger;
    private final SyntheticWorker<Held> worker;
    private final List<Session> sessions = new ArrayList<>();
    private boolean draining;

    /** Where a worker runs, which outlasts its restarts. */
    static final class Site {
        final int number;
        final int slots;
        final SimulatedConnection wire;
        WorkerNode node;
        /** The faults in force that make it fail every copy at once. */
        int failing;

        Site(int number, int slots, SimulatedConnection wire) {
            this.number = number;
            this.slots = slots;
            this.wire = wire;
        }
    }

    static final class Held extends SyntheticEntry<Held> {
        final Session session;
        final Copy copy;
        final boolean fails;

        Held(Session session, Copy copy, boolean fails) {
            super(
                    copy.level(),
                    fails
                            ? 1000
                            : ServiceTime.drawNanos(
                                    FaultPlan.SERVICE, copy.job().request(), copy.drawNumber()));
            this.session = session;
            this.copy = copy;
            this.fails = fails;
        }
    }

    /** This end of a connection. */
    final class Session {
        private final DispatcherNode.Connection peer;
        private final Map<Copy, Held> copies = new LinkedHashMap<>();

        private Session(DispatcherNode.Connection peer) {
            this.peer = peer;
        }

        void launch(Copy copy, long timeoutNanos) {
            Held held = new Held(this, copy, site.failing > 0);
            copies.put(copy, held);
            worker.queue().enqueue(held, timeoutNanos, time.now());
        }

        void cancel(Copy copy, CancelReach reach, long delayNanos) {
            if (copies.containsKey(copy)) {
                worker.queue().cancel(copies.get(copy), reach, delayNanos, time.now());
            }
        }

        void hold(Copy copy, long delayNanos) {
            if (copies.containsKey(copy)) {
                worker.queue().hold(copies.get(copy), delayNanos);
            }
        }

        void ping() {
            report(scheduler -> {});
        }

        void closed() {
            sessions.remove(this);
            List.copyOf(copies.keySet()).forEach(copy -> cancel(copy, CancelReach.RUNNING, 0));
        }

        private void report(Consumer<Scheduler> event) {
            int holds = copiesHeld();
            peer.toDispatcher(() -> peer.reported(event, holds));
        }
    }

    WorkerNode(EventQueue time, Site site, InvariantChecker ledger) {
        super(time);
        this.site = site;
        this.ledger = ledger;
        worker = new SyntheticWorker<>(new Slots(site.slots), this);
    }

    int copiesHeld() {
        return worker.queue().running() + worker.queue().queued();
    }

    void accept(DispatcherNode.Connection peer) {
        if (draining) {
            peer.toDispatcher(peer::closed);
        } else {
            Session session = new Session(peer);
            sessions.add(session);
            peer.toDispatcher(() -> peer.opened(session));
        }
    }

    void drain() {
        draining = true;
        sessions.forEach(session -> session.report(scheduler -> scheduler.workerDraining(site.number, time.now())));
    }

    /** A killed process resets its connections, and a machine that loses power does not. */
    void crash(boolean resets) {
        die();
        if (resets) {
            sessions.forEach(session -> session.peer.toDispatcher(session.peer::closed));
        }
    }

    @Override
    long step() {
        worker.advance(time.now());
        worker.decide(time.now());
        return worker.nextDeadlineNanos();
    }

    @Override
    public void started(Held held) {
        ledger.ran(held.copy.job().request());
        held.session.report(scheduler -> scheduler.started(held.copy, time.now()));
    }

    @Override
    public void answered(Held held, long heldNanos) {
        if (held.fails) {
            ledger.suffered(held.copy.job().request());
            held.session.report(scheduler -> scheduler.failed(held.copy, "boom", false, time.now()));
        } else {
            Payload answer = ledger.answer(held.copy.job().request(), site.number);
            held.session.report(scheduler -> scheduler.answered(held.copy, answer, time.now()));
        }
    }

    @Override
    public void released(Held held, ReleaseReport release) {
        held.session.copies.remove(held.copy);
        held.session.report(scheduler -> scheduler.released(held.copy, release, time.now()));
    }
}
