package dev.hedgerow.hedger;

import dev.hedgerow.core.schedule.LocalQueue;
import dev.hedgerow.core.schedule.Scheduler;
import dev.hedgerow.core.schedule.Worker;

/** A replica as a worker of the scheduler. To its {@link LocalQueue} it is a backend, and sending a copy means starting an attempt. */
final class Replica<R> implements LocalQueue.Transport<Attempt<R, ?>> {
    final R value;
    final Worker worker;
    final LocalQueue<Attempt<R, ?>> queue;
    /** Whether the table is to advance the queue in this step. */
    boolean isAwake;

    private final ReplicaTable<R> table;
    private final FollowupTasks followups;

    Replica(R value, int number, int slots, Scheduler scheduler, ReplicaTable<R> table, FollowupTasks followups) {
        this.value = value;
        this.table = table;
        this.followups = followups;
        worker = scheduler.fleet().worker(number);
        queue = new LocalQueue<>(scheduler, number, slots, this);
    }

    @Override
    public void send(Attempt<R, ?> attempt) {
        queue.sent(attempt);
        followups.start(attempt);
    }

    @Override
    public void abort(Attempt<R, ?> attempt) {
        if (!attempt.isOver) {
            attempt.isOver = true;
            Runnable cancel = attempt.stop();
            if (cancel != null) {
                followups.cleanUp(attempt.call, cancel);
            }
        }
    }

    @Override
    public void wake() {
        table.wake(this);
    }
}
