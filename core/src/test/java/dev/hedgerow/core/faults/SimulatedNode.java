package dev.hedgerow.core.faults;

import dev.hedgerow.core.Nanos;
import java.util.ArrayDeque;
import java.util.Queue;

/**
 * A process, from its start until it dies. Like an event loop, it handles a batch of events and then steps its state
 * machine once. A restart makes a new node.
 */
abstract class SimulatedNode {
    final EventQueue time;
    private final Queue<Runnable> inbox = new ArrayDeque<>();
    private long wakeNanos = Nanos.NEVER;
    private int pauses;
    private boolean alive = true;

    SimulatedNode(EventQueue time) {
        this.time = time;
    }

    /** Lets the state machine act on the events so far, and returns the time at which it must be stepped again. */
    abstract long step();

    boolean isAlive() {
        return alive;
    }

    /** Hands the process an event. It waits while the process is paused, and is lost if the process is dead. */
    void post(Runnable event) {
        inbox.add(event);
        wakeAt(time.nowNanos());
    }

    void postAfter(long delayNanos, Runnable event) {
        time.after(delayNanos, () -> post(event));
    }

    /** Freezes the process, as SIGSTOP does. Pauses may overlap, and each needs its own {@link #resume}. */
    void pause() {
        pauses++;
    }

    void resume() {
        pauses--;
        wakeAt(time.nowNanos());
    }

    void die() {
        alive = false;
    }

    private void wakeAt(long atNanos) {
        if (atNanos < wakeNanos) {
            wakeNanos = atNanos;
            time.at(atNanos, () -> wake(atNanos));
        }
    }

    private void wake(long atNanos) {
        if (atNanos != wakeNanos) {
            return;
        }
        wakeNanos = Nanos.NEVER;
        while (alive && pauses == 0 && !inbox.isEmpty()) {
            inbox.remove().run();
        }
        if (alive && pauses == 0) {
            wakeAt(Math.max(time.nowNanos(), step()));
        }
    }
}
