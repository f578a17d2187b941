package dev.hedgerow.core.queue;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.core.annotation.Internal;
import dev.hedgerow.core.collect.DeadlineHeap;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * A {@link WorkerQueue} whose copies do no real work: each takes a core until its service time has passed. A cancel
 * stops that at once, and a preempted copy later resumes where it left off. The worker process and the simulator both
 * drive this class, from one thread.
 */
@Internal
public final class SyntheticWorker<T extends SyntheticEntry<T>> {
    private final WorkerQueue<T> queue;
    private final DeadlineHeap<T> finishes = new DeadlineHeap<>();
    /** The copies that have a slot, and so count as running, but wait for a core. */
    private final Queue<T> waitingForCore = new ArrayDeque<>(1);

    private int cores;
    private int busyCores;

    public SyntheticWorker(Slots slots, WorkerQueue.Effects<T> effects) {
        cores = slots.cores();
        queue = new WorkerQueue<>(slots.count(), new TimedService(), effects);
    }

    /** Returns the queue, on which copies are enqueued and cancelled. To let time pass, call this class instead. */
    public WorkerQueue<T> queue() {
        return queue;
    }

    public void resize(Slots slots) {
        queue.resize(slots.count());
        cores = slots.cores();
    }

    /** Ends the service times and cancel delays that are over. */
    public void advance(long nowNanos) {
        for (T entry = finishes.pollDue(nowNanos); entry != null; entry = finishes.pollDue(nowNanos)) {
            busyCores--;
            queue.finished(entry, nowNanos - entry.finishNanos, nowNanos);
        }
        queue.advance(nowNanos);
    }

    /**
     * Starts every copy that can have a slot and a core. A copy that takes no time still ends only at the next
     * {@link #advance}.
     */
    public void decide(long nowNanos) {
        queue.decide(nowNanos);
        while (busyCores < cores && !waitingForCore.isEmpty()) {
            giveCore(waitingForCore.remove(), nowNanos);
        }
    }

    /** Returns when {@link #advance} must next be called, or {@link Nanos#NEVER}. */
    public long nextDeadlineNanos() {
        return Math.min(finishes.nextNanos(), queue.nextDeadlineNanos());
    }

    private void giveCore(T entry, long nowNanos) {
        busyCores++;
        entry.finishNanos = Nanos.plus(nowNanos, entry.remainingNanos);
        entry.finish = new DeadlineHeap.Entry<>(entry);
        finishes.set(entry.finish, entry.finishNanos);
    }

    private final class TimedService implements WorkerQueue.Service<T> {
        @Override
        public void run(T entry, long nowNanos) {
            if (busyCores < cores && waitingForCore.isEmpty()) {
                giveCore(entry, nowNanos);
            } else {
                waitingForCore.add(entry);
            }
        }

        @Override
        public void halt(T entry, long nowNanos) {
            if (entry.finish == null) {
                waitingForCore.remove(entry);
                return;
            }
            finishes.withdraw(entry.finish);
            entry.finish = null;
            entry.remainingNanos = Math.max(0, entry.finishNanos - nowNanos);
            busyCores--;
        }
    }
}
