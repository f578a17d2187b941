package dev.hedgerow.core.schedule;

import dev.hedgerow.core.collect.IntrusiveList;
import org.jspecify.annotations.Nullable;

/** A worker as the scheduler sees it. Its number stays the same when it leaves and comes back. */
public final class Worker {
    enum State {
        GONE,
        /** Listed, and not yet heard of. */
        EXPECTED,
        READY,
        DRAINING
    }

    private final int number;
    final IntrusiveList<Copy> copies = new IntrusiveList<>();
    State state = State.GONE;
    int slots = 1;
    int unansweredPings;
    /** It has missed some heartbeats, and may be frozen. */
    boolean quiet;

    /** The copies that other dispatchers have on it, by its last report. */
    int foreignCopies;

    boolean interruptible = true;
    boolean takenOut;
    OutlierDetector.Chart chart = new OutlierDetector.Chart(this);
    /** No copy before this one waits. */
    private @Nullable Copy maybeWaiting;

    Worker(int number) {
        this.number = number;
    }

    public int number() {
        return number;
    }

    /** Whether it takes new copies. */
    public boolean isReady() {
        return state == State.READY && !takenOut && !quiet;
    }

    /** Whether it is kept from new copies for its errors. */
    public boolean isTakenOut() {
        return takenOut;
    }

    /** Whether a cancel can stop a copy that runs there. */
    public boolean isInterruptible() {
        return interruptible;
    }

    public int slots() {
        return slots;
    }

    /** Copies launched on it and not yet released. */
    public int copyCount() {
        return copies.size();
    }

    /** Its load, other dispatchers' copies included. */
    public double copiesPerSlot() {
        return (double) (copies.size() + foreignCopies) / slots;
    }

    public @Nullable Copy oldestCopy() {
        return copies.first();
    }

    /** Its copies beyond its slots. */
    int queuedCopies() {
        return Math.max(0, copies.size() - slots);
    }

    void add(Copy copy) {
        copy.queuedBehind = queuedCopies();
        copies.add(copy);
        if (maybeWaiting == null) {
            maybeWaiting = copy;
        }
    }

    void remove(Copy copy) {
        if (maybeWaiting == copy) {
            maybeWaiting = copy.next();
        }
        copy.unlink();
    }

    /** The oldest copy that keeps a job with a timeout waiting in the worker's queue. */
    @Nullable
    Copy oldestWaitingCopy() {
        while (maybeWaiting != null && !maybeWaiting.keepsJobWaiting()) {
            maybeWaiting = maybeWaiting.next();
        }
        return maybeWaiting;
    }
}
