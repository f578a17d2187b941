package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.JobRequest;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs the dispatchers and their workers in simulated time, and carries the messages between them. For each instant the
 * caller calls {@link #advance}, submits the jobs that arrive, and then calls {@link #decide}.
 */
final class SimulatedCluster {
    private final ClusterModel model;
    private final SimulatedWorker[] workers;
    private final SimulatedDispatcher[] dispatchers;
    /** The dispatcher, if there is only one. It decides in every instant, which is cheaper than keeping its timer. */
    private final @Nullable SimulatedDispatcher onlyDispatcher;
    /** Null unless several dispatchers share worker processes. Otherwise a heartbeat has nothing new to tell. */
    private final @Nullable SimulatedHeartbeats heartbeats;

    private final SimulatedNetwork<MessageType, MessageSubject> network = new SimulatedNetwork<>();
    private final DeadlineHeap<SimulatedWorker> workerTimers = new DeadlineHeap<>();
    private final DeadlineHeap<SimulatedDispatcher> dispatcherTimers = new DeadlineHeap<>();
    /** The workers to which something has happened in this instant, and which may therefore have a copy to start. */
    private final Queue<SimulatedWorker> wokenWorkers = new ArrayDeque<>();
    /** Those of several dispatchers to which something has happened since they last decided. */
    private final Queue<SimulatedDispatcher> wokenDispatchers = new ArrayDeque<>();

    private long nowNanos;
    private boolean spellsStarted;

    /**
     * Creates a cluster in which all workers have joined at time 0. {@code replies} receives each job as it settles,
     * and {@code listener} the events of all dispatchers.
     */
    SimulatedCluster(ClusterModel model, Consumer<Job> replies, SchedulerListener listener) {
        this.model = model;
        workers = new SimulatedWorker[model.workers().size()];
        Arrays.setAll(workers, index -> new SimulatedWorker(this, model, index + 1));
        dispatchers = new SimulatedDispatcher[model.dispatchers()];
        Arrays.setAll(
                dispatchers,
                index -> model.sharesBackends()
                        ? new BackendDispatcher(this, model, index, replies, listener)
                        : new ProcessDispatcher(this, model, index, replies, listener));
        onlyDispatcher = dispatchers.length == 1 ? dispatchers[0] : null;
        heartbeats = model.sharesProcesses() ? new SimulatedHeartbeats(dispatchers.length) : null;
        for (SimulatedWorker worker : workers) {
            for (SimulatedDispatcher dispatcher : dispatchers) {
                worker.model
                        .cancelReach()
                        .ifPresent(dispatcher.scheduler.fleet().worker(worker.number)::setCancelReach);
                dispatcher.scheduler.workerJoined(
                        worker.number, worker.model.slots().count(), 0);
            }
            if (heartbeats != null) {
                worker.shareAmong(List.of(dispatchers), heartbeats);
            }
        }
    }

    /** Returns the scheduler of the dispatcher with this index, from 0. */
    Scheduler scheduler(int index) {
        return dispatchers[index].scheduler;
    }

    /** Returns the worker with this number, from 1. */
    SimulatedWorker worker(int number) {
        return workers[number - 1];
    }

    /** Returns the queue of the worker with this number, from 1. */
    WorkerQueue<?> queue(int number) {
        return worker(number).queue();
    }

    long nowNanos() {
        return nowNanos;
    }

    /** Returns the most copies for each slot that all dispatchers together have on any one worker. */
    double longestQueue() {
        double longest = 0;
        for (SimulatedWorker worker : workers) {
            double copies = Arrays.stream(dispatchers)
                    .mapToLong(dispatcher ->
                            dispatcher.scheduler.fleet().worker(worker.number).copyCount())
                    .sum();
            longest = Math.max(longest, copies / worker.model.slots().count());
        }
        return longest;
    }

    /** Returns when the next message arrives or the next timer fires, or {@link Nanos#NEVER}. */
    long nextEventNanos() {
        return Math.min(Math.min(network.nextArrivalNanos(), workerTimers.nextNanos()), nextDispatcherEventNanos());
    }

    /**
     * Moves the clock and runs the first part of an instant: all of its completions, and only then the cancels that
     * they cause.
     */
    void advance(long toNanos) {
        nowNanos = toNanos;
        for (SimulatedWorker due = workerTimers.pollDue(nowNanos); due != null; due = workerTimers.pollDue(nowNanos)) {
            due.advance(nowNanos);
            wake(due);
        }
        if (heartbeats != null) {
            heartbeats.advance(nowNanos);
        }
        deliver();
    }

    /** Gives a job that arrives now to the dispatcher that its key draws. The first job also starts the spells. */
    Job submit(JobRequest request, Object owner) {
        if (!spellsStarted) {
            spellsStarted = true;
            for (SimulatedWorker worker : workers) {
                worker.startSpells(request.key().seed(), nowNanos);
            }
        }
        SimulatedDispatcher dispatcher = dispatchers[request.key().dispatcherIndex(model.dispatchers())];
        heard(dispatcher);
        return dispatcher.scheduler.submit(request, owner, nowNanos);
    }

    /**
     * Runs the second part of an instant, in which the dispatchers launch copies and then the workers start them. The
     * dispatchers hear of one worker's starts before the next worker acts.
     */
    void decide() {
        if (onlyDispatcher != null) {
            do {
                onlyDispatcher.woken = false;
                onlyDispatcher.decide(nowNanos);
                deliver();
            } while (onlyDispatcher.woken);
        } else {
            decideInTurn();
        }
        for (SimulatedWorker worker = wokenWorkers.poll(); worker != null; worker = wokenWorkers.poll()) {
            worker.woken = false;
            workerTimers.set(worker.timer, worker.decide(nowNanos));
            deliver();
        }
    }

    /** Sends a message, in either direction, over a link to this worker. */
    void send(MessageType type, MessageSubject subject, long value, SimulatedWorker worker) {
        network.send(type, subject, value, Nanos.plus(nowNanos, worker.linkDelayNanos));
    }

    /** Notes that the worker must act in this instant. */
    void wake(SimulatedWorker worker) {
        if (!worker.woken) {
            worker.woken = true;
            wokenWorkers.add(worker);
        }
    }

    /** Notes that the dispatcher must decide in this instant, even if it has done so already. */
    void wake(SimulatedDispatcher dispatcher) {
        if (!dispatcher.woken) {
            dispatcher.woken = true;
            if (onlyDispatcher == null) {
                wokenDispatchers.add(dispatcher);
            }
        }
    }

    /** Notes an event that frees no slot. It wakes one dispatcher of several, since its deadline may have moved. */
    void heard(SimulatedDispatcher dispatcher) {
        if (onlyDispatcher == null) {
            wake(dispatcher);
        }
    }

    private long nextDispatcherEventNanos() {
        if (onlyDispatcher != null) {
            return onlyDispatcher.woken ? nowNanos : onlyDispatcher.nextDeadlineNanos();
        }
        return wokenDispatchers.isEmpty()
                ? Math.min(dispatcherTimers.nextNanos(), heartbeats == null ? Nanos.NEVER : heartbeats.nextNanos())
                : nowNanos;
    }

    /** Lets those of several dispatchers decide that have had an event or have reached their deadline. */
    private void decideInTurn() {
        for (var due = dispatcherTimers.pollDue(nowNanos); due != null; due = dispatcherTimers.pollDue(nowNanos)) {
            wake(due);
        }
        for (var dispatcher = wokenDispatchers.poll(); dispatcher != null; dispatcher = wokenDispatchers.poll()) {
            dispatcher.woken = false;
            dispatcher.decide(nowNanos);
            dispatcherTimers.set(dispatcher.timer, dispatcher.nextDeadlineNanos());
            deliver();
        }
    }

    /** Delivers every message that is due, including those that the deliveries themselves send. */
    private void deliver() {
        while (network.nextArrivalNanos() <= nowNanos) {
            SimulatedNetwork.Message<MessageType, MessageSubject> message = network.receive();
            message.subject().deliver(message.kind(), message.value(), nowNanos);
        }
    }
}
