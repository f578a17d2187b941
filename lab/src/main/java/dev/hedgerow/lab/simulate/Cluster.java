package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.Reach;
import dev.hedgerow.core.Release;
import dev.hedgerow.core.collect.Deadlines;
import dev.hedgerow.core.draw.Distribution;
import dev.hedgerow.core.queue.SyntheticTicket;
import dev.hedgerow.core.queue.SyntheticWorker;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Effects;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Listener;
import dev.hedgerow.core.schedule.Scheduler;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Consumer;

/** A scheduler and its workers in simulated time, with the messages between them. */
final class Cluster {
    private final Model model;
    private final Consumer<Job> replies;
    private final Scheduler scheduler;
    private final Node[] nodes;
    private final Deadlines<Node> timers = new Deadlines<>();
    /** Every message takes the same time, so they arrive in the order they were sent. */
    private final Queue<Message> network = new ArrayDeque<>();
    /** Workers to which something has happened in this instant. */
    private final Queue<Node> stirred = new ArrayDeque<>();

    private long nowNanos;

    private record Message(long arrivalNanos, Runnable delivery) {}

    Cluster(Model model, Consumer<Job> replies, Listener listener) {
        this.model = model;
        this.replies = replies;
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

    long nowNanos() {
        return nowNanos;
    }

    long nextEventNanos() {
        Message message = network.peek();
        long nextNanos = Math.min(timers.nextNanos(), scheduler.nextDeadlineNanos());
        return message == null ? nextNanos : Math.min(nextNanos, message.arrivalNanos);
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
        scheduler.decide(nowNanos);
        deliver();
        for (Node node = stirred.poll(); node != null; node = stirred.poll()) {
            node.isStirred = false;
            node.worker.decide(nowNanos);
            timers.set(node.timer, node.worker.nextDeadlineNanos());
            deliver();
        }
    }

    private void send(Runnable delivery) {
        network.add(new Message(Nanos.plus(nowNanos, model.networkDelayNanos()), delivery));
    }

    private void deliver() {
        for (Message next = network.peek(); next != null && next.arrivalNanos <= nowNanos; next = network.peek()) {
            network.remove().delivery.run();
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
        final SyntheticWorker<Attempt> worker;
        final Deadlines.Entry<Node> timer = new Deadlines.Entry<>(this);
        boolean isStirred;

        Node(Model.WorkerModel model, WorkerQueue.Effects<Attempt> reports) {
            service = model.service();
            worker = new SyntheticWorker<>(model.slots(), reports);
        }
    }

    private static final class Attempt extends SyntheticTicket<Attempt> {
        final Copy copy;
        final Node node;

        Attempt(Copy copy, Node node) {
            super(copy.level(), node.service.serviceNanos(copy.job().request(), copy.number()));
            this.copy = copy;
            this.node = node;
        }
    }

    private final class ToWorkers implements Effects {
        @Override
        public void launch(Copy copy) {
            Attempt attempt = new Attempt(copy, nodes[copy.worker().number() - 1]);
            copy.attach(attempt);
            send(() -> stir(attempt.node).enqueue(attempt, nowNanos));
        }

        @Override
        public void cancel(Copy copy, Reach reach, long delayNanos) {
            Attempt attempt = copy.attachment(Attempt.class);
            send(() -> stir(attempt.node).cancel(attempt, reach, delayNanos, nowNanos));
        }

        @Override
        public void hold(Copy copy, long delayNanos) {
            Attempt attempt = copy.attachment(Attempt.class);
            send(() -> attempt.node.worker.queue().hold(attempt, delayNanos));
        }

        @Override
        public void reply(Job job) {
            replies.accept(job);
        }
    }

    private final class ToDispatcher implements WorkerQueue.Effects<Attempt> {
        @Override
        public void started(Attempt attempt) {
            send(() -> scheduler.started(attempt.copy, nowNanos));
        }

        @Override
        public void answered(Attempt attempt, long heldNanos) {
            send(() -> scheduler.answered(attempt.copy, Payload.EMPTY, nowNanos));
        }

        @Override
        public void released(Attempt attempt, Release release) {
            send(() -> scheduler.released(attempt.copy, release, nowNanos));
        }
    }
}
