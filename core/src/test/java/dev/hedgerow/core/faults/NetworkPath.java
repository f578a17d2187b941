package dev.hedgerow.core.faults;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.SplittableRandom;

/**
 * The network between the dispatchers and one host. As under TCP, it delivers messages in order, and a partition delays
 * them but loses none.
 */
final class NetworkPath {
    private static final long LATENCY_NANOS = 100_000;

    private final EventQueue time;
    private final SplittableRandom random;
    private final Queue<Runnable> heldBack = new ArrayDeque<>();
    private long lastArrivalNanos;
    private long lagNanos;
    private int partitions;

    NetworkPath(EventQueue time, SplittableRandom random) {
        this.time = time;
        this.random = random;
    }

    /** Sends a message to a process. */
    void send(SimulatedNode to, Runnable message) {
        send(() -> to.post(message));
    }

    /**
     * Runs the action when a packet that is sent now arrives. It stands for the kernel, which acts even for a frozen
     * process.
     */
    void send(Runnable onArrival) {
        if (partitions > 0) {
            heldBack.add(() -> send(onArrival));
        } else {
            long nanos = LATENCY_NANOS + random.nextLong(LATENCY_NANOS + lagNanos);
            lastArrivalNanos = Math.max(lastArrivalNanos, time.nowNanos() + nanos);
            time.at(lastArrivalNanos, onArrival);
        }
    }

    /** Changes the most by which a message may be late. A negative amount undoes an earlier call. */
    void addLag(long moreNanos) {
        lagNanos += moreNanos;
    }

    /** Holds back all messages. Partitions may overlap, and each needs its own {@link #heal}. */
    void partition() {
        partitions++;
    }

    void heal() {
        partitions--;
        while (partitions == 0 && !heldBack.isEmpty()) {
            heldBack.remove().run();
        }
    }
}
