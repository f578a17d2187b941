package dev.hedgerow.core.faults;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.SplittableRandom;

/** The network between the dispatchers and one worker. As under TCP, what it delivers comes in order. */
final class SimulatedConnection {
    private static final long LATENCY_NANOS = 100_000;

    private final EventQueue time;
    private final SplittableRandom random;
    private final Queue<Runnable> held = new ArrayDeque<>();
    private long lastArrivalNanos;
    private long lagNanos;
    private int cuts;

    SimulatedConnection(EventQueue time, SplittableRandom random) {
        this.time = time;
        this.random = random;
    }

    void send(SimulatedNode to, Runnable message) {
        if (cuts > 0) {
            held.add(() -> send(to, message));
        } else {
            long nanos = LATENCY_NANOS + random.nextLong(LATENCY_NANOS + lagNanos);
            lastArrivalNanos = Math.max(lastArrivalNanos, time.now() + nanos);
            time.at(lastArrivalNanos, () -> to.post(message));
        }
    }

    void lag(long moreNanos) {
        lagNanos += moreNanos;
    }

    void cut() {
        cuts++;
    }

    void mend() {
        cuts--;
        while (cuts == 0 && !held.isEmpty()) {
            held.remove().run();
        }
    }
}
