package dev.hedgerow.worker;

import dev.hedgerow.core.queue.Slots;
import dev.hedgerow.core.queue.WorkerQueue;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.StepDriver;

/** A worker's queue, and what serves the copies in its slots. Only the event loop calls it, {@link #close} aside. */
interface Engine {
    interface Factory {
        Engine make(Slots slots, WorkerQueue.Effects<HeldCopy> effects, Loop loop, StepDriver pump);
    }

    WorkerQueue<HeldCopy> queue();

    void resize(Slots slots);

    /** Ends what is over, starts what can start, and returns the next deadline. */
    long step(long nowNanos);

    /** Once the loop has ended. */
    default void close() {}
}
