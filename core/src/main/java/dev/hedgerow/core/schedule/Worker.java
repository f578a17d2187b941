package dev.hedgerow.core.schedule;

import dev.hedgerow.core.collect.Chain;
import org.jspecify.annotations.Nullable;

/** A worker as the scheduler sees it. Its number stays the same when it leaves and comes back. */
public final class Worker {
    enum State {
        GONE,
        READY,
        DRAINING
    }

    private final int number;
    final Chain<Copy> copies = new Chain<>();
    State state = State.GONE;
    int slots = 1;
    int unansweredPings;

    Worker(int number) {
        this.number = number;
    }

    public int number() {
        return number;
    }

    /** Whether it takes new copies. */
    public boolean isReady() {
        return state == State.READY;
    }

    public int slots() {
        return slots;
    }

    /** Copies launched on it and not yet released. */
    public int copyCount() {
        return copies.size();
    }

    public double copiesPerSlot() {
        return (double) copies.size() / slots;
    }

    public @Nullable Copy oldestCopy() {
        return copies.first();
    }
}
