package dev.hedgerow.core.queue;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.collect.DeadlineHeap;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * A {@link WorkerQueue} with service by timer, which a cancel stops and which resumes after a preemption. The worker
 * process and the simulator both drive this class.
 */
public final class SyntheticWorker<T extends SyntheticEntry<T>> {
    private final WorkerQueue<T> queue;
    private final DeadlineHeap<T> finishes = new DeadlineHeap<>();
    /** Copies that have a slot, and so count as running, but wait for a core. */
    private final Queue<T> unseen = new ArrayDeque<>(1);

    private int cores;
    private int busyCores;

    public SyntheticWorker(Slots slots, WorkerQueue.Effects<T> effects) {
        cores = slots.cores();
        queue = new WorkerQueue<>(slots.count(), new Cores(), effects);
    }

    public WorkerQueue<T> queue() {
        return queue;
    }

    public void resize(Slots slots) {
        queue.resize(slots.count());
        cores = slots.cores();
    }

    /** Ends the service times and cancel delays that are over. */
    public void advance(long nowNanos) {
        for (T ticket = finishes.pollDue(nowNanos); ticket != null; ticket = finishes.pollDue(nowNanos)) {
            busyCores--;
            queue.finished(ticket, nowNanos - ticket.finishNanos, nowNanos);
        }
        queue.advance(nowNanos);
    }

    /** Starts what can start. A copy that takes no time still ends only at the next {@link #advance}. */
    public void decide(long nowNanos) {
        queue.decide(nowNanos);
        while (busyCores < cores && !unseen.isEmpty()) {
            giveCore(unseen.remove(), nowNanos);
        }
    }

    public long nextDeadlineNanos() {
        return Math.min(finishes.nextNanos(), queue.nextDeadlineNanos());
    }

    private void giveCore(T ticket, long nowNanos) {
        busyCores++;
        ticket.finishNanos = Nanos.plus(nowNanos, ticket.remainingNanos);
        ticket.finish = new DeadlineHeap.Entry<>(ticket);
        finishes.set(ticket.finish, ticket.finishNanos);
    }

    private final class Cores implements WorkerQueue.Service<T> {
        @Override
        public void run(T ticket, long nowNanos) {
            if (busyCores < cores && unseen.isEmpty()) {
                giveCore(ticket, nowNanos);
            } else {
                unseen.add(ticket);
            }
        }

        @Override
        public void halt(T ticket, long nowNanos) {
            if (ticket.finish == null) {
                unseen.remove(ticket);
                return;
            }
            finishes.withdraw(ticket.finish);
            ticket.finish = null;
            ticket.remainingNanos = Math.max(0, ticket.finishNanos - nowNanos);
            busyCores--;
        }
    }
}
