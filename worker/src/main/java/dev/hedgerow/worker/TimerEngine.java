package dev.hedgerow.worker;

import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.SyntheticWorker;
import dev.hedgerow.core.queue.WorkerQueue;

/** Synthetic service that only lets time pass, as in the simulator. */
final class TimerEngine implements Engine {
    private final SyntheticWorker<HeldCopy> worker;

    TimerEngine(Slots slots, WorkerQueue.Effects<HeldCopy> effects) {
        worker = new SyntheticWorker<>(slots, effects);
    }

    @Override
    public WorkerQueue<HeldCopy> queue() {
        return worker.queue();
    }

    @Override
    public void resize(Slots slots) {
        worker.resize(slots);
    }

    @Override
    public long step(long nowNanos) {
        worker.advance(nowNanos);
        worker.decide(nowNanos);
        if (worker.nextDeadlineNanos() <= nowNanos) {
            // Copies that take no time need no timer, and their answers can leave in one write with their starts.
            worker.advance(nowNanos);
            worker.decide(nowNanos);
        }
        return worker.nextDeadlineNanos();
    }
}
