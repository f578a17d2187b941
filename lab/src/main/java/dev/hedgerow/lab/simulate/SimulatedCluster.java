package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.ReleaseReport;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.ServiceTime;
import dev.hedgerow.core.queue.SyntheticEntry;
import dev.hedgerow.core.queue.SyntheticWorker;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerEffects;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;

/** A scheduler and its workers in simulated time, with the messages between them. */
final class SimulatedCluster {
    private final ClusterModel model;
    private final Consumer<Job> replies;
    private final Scheduler scheduler;
    private final Node[] nodes;
    private final DeadlineHeap<Node> timers = new DeadlineHeap<>();
    private final SimulatedNetwork<Kind, Attempt> network;
    /** Workers to which something has happened in this instant. */
    private final Queue<Node> stirred = new ArrayDeque<>();

    private long nowNanos;
    /** A slot has been freed since the scheduler last decided, as by the cancel of a job that it timed out. */
    private boolean undecided;

    private enum Kind {
        LAUNCH,
        CANCEL,
        HOLD,
        STARTED,
        ANSWERED,
        RELEASED
    }

    SimulatedCluster(ClusterModel model, Consumer<Job> replies, SchedulerListener listener) {
        this.model = model;
        this.replies = replies;
        network = new SimulatedNetwork<>(model.networkDelayNanos());
        scheduler = new Scheduler(model.scheduler(), new ToWorkers(), listener);
        WorkerQueue.Effects<Attempt> reports = new ToDispatcher();
        nodes = model.workers().stream()
                .map(worker -> new Node(worker, reports))
                .toArray(Node[]::new);
        for (int number = 1; number <= nodes.length; number++) {
            scheduler.workerJoined(
                    number, model.workers().get(number - 1).slots().count(), 0);
        }
    }

    Scheduler scheduler() {
        return scheduler;
    }

    WorkerQueue<?> queue(int number) {
        return nodes[number - 1].worker.queue();
    }

    long nowNanos() {
        return nowNanos;
    }

    long nextEventNanos() {
        long nextNanos =
                Math.min(network.nextArrivalNanos(), Math.min(timers.nextNanos(), scheduler.nextDeadlineNanos()));
        return undecided ? nowNanos : nextNanos;
    }

    /** The first part of an instant: all its completions, and only then the cancels that they cause. */
    void advance(long toNanos) {
        nowNanos = toNanos;
        for (Node node = timers.pollDue(nowNanos); node != null; node = timers.pollDue(nowNanos)) {
            node.worker.advance(nowNanos);
            stir(node);
        }
        deliver();
    }

    /** The second part: launches, and then starts, each worker's heard before the next worker's. */
    void decide() {
        do {
            undecided = false;
            scheduler.decide(nowNanos);
            deliver();
        } while (undecided);
        for (Node node = stirred.poll(); node != null; node = stirred.poll()) {
            node.isStirred = false;
            node.worker.decide(nowNanos);
            timers.set(node.timer, Nanos.plus(node.worker.nextDeadlineNanos(), node.timerLatenessNanos));
            deliver();
        }
    }

    private void deliver() {
        while (network.nextArrivalNanos() <= nowNanos) {
            SimulatedNetwork.Message<Kind, Attempt> message = network.receive();
            Attempt attempt = message.subject();
            switch (message.kind()) {
                case LAUNCH -> stir(attempt.node).enqueue(attempt, attempt.copy.timeLeftNanos(), nowNanos);
                case CANCEL -> stir(attempt.node).cancel(attempt, attempt.reach, message.nanos(), nowNanos);
                case HOLD -> attempt.node.worker.queue().hold(attempt, message.nanos());
                case STARTED -> scheduler.started(attempt.copy, nowNanos);
                case ANSWERED -> scheduler.answered(attempt.copy, Payload.EMPTY, nowNanos);
                case RELEASED -> {
                    scheduler.released(attempt.copy, attempt.release, nowNanos);
                    undecided = true;
                }
            }
        }
    }

    private WorkerQueue<Attempt> stir(Node node) {
        if (!node.isStirred) {
            node.isStirred = true;
            stirred.add(node);
        }
        return node.worker.queue();
    }

    private static final class Node {
        final Distribution service;
        final long timerLatenessNanos;
        final SyntheticWorker<Attempt> worker;
        final DeadlineHeap.Entry<Node> timer = new DeadlineHeap.Entry<>(this);
        boolean isStirred;

        Node(ClusterModel.WorkerModel model, WorkerQueue.Effects<Attempt> reports) {
            service = model.service();
            timerLatenessNanos = model.timerLatenessNanos();
            worker = new SyntheticWorker<>(model.slots(), reports);
        }
    }

    private static final class Attempt extends SyntheticEntry<Attempt> {
        final Copy copy;
        final Node node;
        // A copy is cancelled and released at most once, so what those messages say can travel here.
        CancelReach reach = CancelReach.NONE;
        ReleaseReport release = ReleaseReport.UNSTARTED;

        Attempt(Copy copy, int drawNumber, Node node) {
            super(copy.level(), ServiceTime.drawNanos(node.service, copy.job().request(), drawNumber));
            this.copy = copy;
            this.node = node;
        }
    }

    private final class ToWorkers implements SchedulerEffects {
        @Override
        public void launch(Copy copy) {
            Attempt attempt = new Attempt(
                    copy, model.drawNumber(copy), nodes[copy.worker().number() - 1]);
            copy.attach(attempt);
            network.send(Kind.LAUNCH, attempt, 0, nowNanos);
        }

        @Override
        public void cancel(Copy copy, CancelReach reach, long delayNanos) {
            Attempt attempt = copy.attachment(Attempt.class);
            attempt.reach = reach;
            network.send(Kind.CANCEL, attempt, delayNanos, nowNanos);
        }

        @Override
        public void hold(Copy copy, long delayNanos) {
            network.send(Kind.HOLD, copy.attachment(Attempt.class), delayNanos, nowNanos);
        }

        @Override
        public void reply(Job job) {
            replies.accept(job);
        }
    }

    private final class ToDispatcher implements WorkerQueue.Effects<Attempt> {
        @Override
        public void started(Attempt attempt) {
            network.send(Kind.STARTED, attempt, 0, nowNanos);
        }

        @Override
        public void answered(Attempt attempt, long heldNanos) {
            network.send(Kind.ANSWERED, attempt, 0, nowNanos);
        }

        @Override
        public void released(Attempt attempt, ReleaseReport release) {
            attempt.release = release;
            network.send(Kind.RELEASED, attempt, 0, nowNanos);
        }
    }
}
