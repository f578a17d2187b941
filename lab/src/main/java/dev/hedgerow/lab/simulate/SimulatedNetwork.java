package dev.hedgerow.lab.simulate;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Holds the messages that are on their way. All take the same time, so they arrive in the order in which they were
 * sent. A job makes about eight, which is why they are kept in a ring and reused.
 *
 * @param <K> the kind of a message
 * @param <T> what a message is about
 */
final class SimulatedNetwork<K, T> {
    /** One message. A received one is valid only until the next is sent, which may reuse it. */
    static final class Message<K, T> {
        private long arrivalNanos;
        private @Nullable K kind;
        private @Nullable T subject;
        private long durationNanos;

        K kind() {
            return requireNonNull(kind);
        }

        T subject() {
            return requireNonNull(subject);
        }

        /** Returns the duration that the message carries, if it is of a kind that has one. */
        long durationNanos() {
            return durationNanos;
        }
    }

    private final long delayNanos;
    /** The ring buffer, whose size is always a power of two. */
    private final List<Message<K, T>> ring = new ArrayList<>(List.of(new Message<>()));

    private int head;
    private int size;

    SimulatedNetwork(long delayNanos) {
        this.delayNanos = delayNanos;
    }

    void send(K kind, T subject, long durationNanos, long nowNanos) {
        if (size == ring.size()) {
            Collections.rotate(ring, -head);
            head = 0;
            Stream.generate(Message<K, T>::new).limit(size).forEach(ring::add);
        }
        Message<K, T> message = ring.get((head + size++) & (ring.size() - 1));
        message.arrivalNanos = Nanos.plus(nowNanos, delayNanos);
        message.kind = kind;
        message.subject = subject;
        message.durationNanos = durationNanos;
    }

    /** Returns when the next message arrives, or {@link Nanos#NEVER} if none is on its way. */
    long nextArrivalNanos() {
        return size == 0 ? Nanos.NEVER : ring.get(head).arrivalNanos;
    }

    /** Takes the message that arrives next. */
    Message<K, T> receive() {
        Message<K, T> message = ring.get(head);
        // An empty ring restarts at index 0, so that the same few messages are reused and stay in the CPU cache.
        head = --size == 0 ? 0 : (head + 1) & (ring.size() - 1);
        return message;
    }
}
