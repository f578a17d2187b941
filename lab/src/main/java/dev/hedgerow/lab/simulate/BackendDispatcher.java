package dev.hedgerow.lab.simulate;

import dev.hedgerow.core.CancelReach;
import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.Payload;
import dev.hedgerow.core.collect.DeadlineHeap;
import dev.hedgerow.core.schedule.Copy;
import dev.hedgerow.core.schedule.Job;
import dev.hedgerow.core.schedule.LocalCopy;
import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.SchedulerListener;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One of several simulated dispatchers in front of the same backends. As it does live, it keeps a {@link LocalQueue} with
 * slots of its own for each backend, and learns nothing of what the others send there.
 */
final class BackendDispatcher extends SimulatedDispatcher {
    /** A server knows no priorities, so all requests have the same there. */
    private static final int SERVER_LEVEL = 0;

    private final Backend[] backends;
    private final Queue<Backend> wokenBackends = new ArrayDeque<>();
    private final DeadlineHeap<Backend> backendTimers = new DeadlineHeap<>();

    BackendDispatcher(
            SimulatedCluster cluster,
            ClusterModel model,
            int index,
            Consumer<Job> replies,
            SchedulerListener listener) {
        super(cluster, model, index, replies, listener);
        backends = new Backend[model.workers().size()];
        Arrays.setAll(
                backends,
                place -> new Backend(
                        place + 1, model.workers().get(place).slots().count()));
    }

    /** Advances the queues before the scheduler decides, because they report their releases only then. */
    @Override
    void decide(long nowNanos) {
        for (Backend due = backendTimers.pollDue(nowNanos); due != null; due = backendTimers.pollDue(nowNanos)) {
            due.wake();
        }
        do {
            for (Backend backend = wokenBackends.poll(); backend != null; backend = wokenBackends.poll()) {
                backend.isWoken = false;
                backendTimers.set(backend.queueTimer, backend.queue.advance(nowNanos));
            }
            scheduler.decide(nowNanos);
        } while (!wokenBackends.isEmpty());
    }

    @Override
    long nextDeadlineNanos() {
        return Math.min(scheduler.nextDeadlineNanos(), backendTimers.nextNanos());
    }

    @Override
    long queueTimeoutNanos(Copy copy) {
        return Nanos.NEVER;
    }

    @Override
    public void launch(Copy copy) {
        queueOf(copy).launch(new Attempt(copy), cluster.nowNanos());
    }

    @Override
    public void cancel(Copy copy, CancelReach reach, long delayNanos) {
        queueOf(copy).cancel(copy, reach, delayNanos, cluster.nowNanos());
    }

    @Override
    public void hold(Copy copy, long delayNanos) {
        queueOf(copy).hold(copy, delayNanos);
    }

    /** Does nothing, because a server sends only its answer. The local queue reports the start. */
    @Override
    void started(SimulatedCopy entry, long nowNanos) {}

    /** Reports the answer and frees its slot, unless the request was aborted while the answer was on its way. */
    @Override
    void answered(SimulatedCopy entry, long nowNanos) {
        Attempt attempt = entry.copy.attachment(Attempt.class);
        if (attempt.request == entry) {
            attempt.request = null;
            queueOf(entry.copy).answered(attempt, Payload.EMPTY, nowNanos);
            queueOf(entry.copy).finished(attempt, nowNanos);
            cluster.wake(this);
        }
    }

    /** Does nothing, because a server sends only its answer. The local queue reports the release. */
    @Override
    void released(SimulatedCopy entry, long nowNanos) {}

    private LocalQueue<Attempt> queueOf(Copy copy) {
        return backends[copy.worker().number() - 1].queue;
    }

    /** A copy in a local queue. */
    private static final class Attempt extends LocalCopy<Attempt> {
        /** The request whose answer it waits for. A copy that is preempted sends a new one later. */
        @Nullable
        SimulatedCopy request;

        Attempt(Copy copy) {
            super(copy);
        }
    }

    /** This dispatcher's queue for one backend, and the I/O that the queue asks for. */
    private final class Backend implements LocalQueue.Transport<Attempt> {
        final LocalQueue<Attempt> queue;
        final DeadlineHeap.Entry<Backend> queueTimer = new DeadlineHeap.Entry<>(this);
        boolean isWoken;

        Backend(int number, int slots) {
            queue = new LocalQueue<>(scheduler, number, slots, this);
        }

        @Override
        public void send(Attempt attempt) {
            queue.sent(attempt);
            attempt.request = sendToWorker(attempt.copy(), SERVER_LEVEL);
        }

        @Override
        public void abort(Attempt attempt) {
            SimulatedCopy request = attempt.request;
            if (request != null) {
                attempt.request = null;
                request.reach = CancelReach.RUNNING;
                cluster.send(MessageType.CANCEL, request, 0, request.worker);
            }
        }

        @Override
        public void wake() {
            if (!isWoken) {
                isWoken = true;
                wokenBackends.add(this);
            }
        }
    }
}
