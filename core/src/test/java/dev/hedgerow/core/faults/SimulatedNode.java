package dev.hedgerow.core.faults;

import dev.hedgerow.core.Nanos;
import java.util.ArrayDeque;
import java.util.Queue;

/** One life of a process. Like an event loop, it takes a batch of events and then steps its machine once. */
abstract class SimulatedNode {
    final EventQueue time;
    private final Queue<Runnable> inbox = new ArrayDeque<>();
    private long wakeNanos = Nanos.NEVER;
    private int pauses;
    private boolean alive = true;

    SimulatedNode(EventQueue time) {
        this.time = time;
    }

    /** Returns the next deadline. */
    abstract long step();

    boolean isAlive() {
        return alive;
    }

    void post(Runnable event) {
        inbox.add(event);
        wakeAt(time.now());
    }

    void pause() {
        pauses++;
    }

    void resume() {
        pauses--;
        wakeAt(time.now());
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
            wakeAt(Math.max(time.now(), step()));
        }
    }
}
