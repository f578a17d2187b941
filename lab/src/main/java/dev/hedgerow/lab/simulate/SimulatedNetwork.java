package dev.hedgerow.lab.simulate;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Messages on their way. All take the same time, so they arrive in the order they were sent. A job makes about eight,
 * which is why they live in a ring and are used again.
 */
final class SimulatedNetwork<K, T> {
    /** Valid until the next is sent. */
    static final class Message<K, T> {
        private long arrivalNanos;
        private @Nullable K kind;
        private @Nullable T subject;
        private long nanos;

        K kind() {
            return requireNonNull(kind);
        }

        T subject() {
            return requireNonNull(subject);
        }

        /** A duration, for the kinds that carry one. */
        long nanos() {
            return nanos;
        }
    }

    private final long delayNanos;
    private final List<Message<K, T>> ring = new ArrayList<>(List.of(new Message<>()));
    private int head;
    private int size;

    SimulatedNetwork(long delayNanos) {
        this.delayNanos = delayNanos;
    }

    void send(K kind, T subject, long nanos, long nowNanos) {
        if (size == ring.size()) {
            Collections.rotate(ring, -head);
            head = 0;
            Stream.generate(Message<K, T>::new).limit(size).forEach(ring::add);
        }
        Message<K, T> message = ring.get((head + size++) & (ring.size() - 1));
        message.arrivalNanos = Nanos.plus(nowNanos, delayNanos);
        message.kind = kind;
        message.subject = subject;
        message.nanos = nanos;
    }

    long nextArrivalNanos() {
        return size == 0 ? Nanos.NEVER : ring.get(head).arrivalNanos;
    }

    /** Takes the message that arrives next. */
    Message<K, T> receive() {
        Message<K, T> message = ring.get(head);
        // Starting over when empty keeps to the few messages that are still in the cache.
        head = --size == 0 ? 0 : (head + 1) & (ring.size() - 1);
        return message;
    }
}
