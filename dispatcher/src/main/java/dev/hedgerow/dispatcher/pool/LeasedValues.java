package dev.hedgerow.dispatcher.pool;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;

/** Values that event loops find by a key. Each is made for its first user and forgotten after its last. Any thread may call it. */
final class LeasedValues<K, V> {
    private record Lease<V>(V value, int users) {}

    private final Map<K, Lease<V>> byKey = new HashMap<>();

    /** Returns the key's value, which the caller must {@link #release} once. */
    synchronized V acquire(K key, Supplier<V> create) {
        Lease<V> lease = byKey.get(key);
        Lease<V> next = lease == null ? new Lease<>(create.get(), 1) : new Lease<>(lease.value, lease.users + 1);
        byKey.put(key, next);
        return next.value;
    }

    synchronized void release(K key) {
        Lease<V> lease = requireNonNull(byKey.remove(key));
        if (lease.users > 1) {
            byKey.put(key, new Lease<>(lease.value, lease.users - 1));
        }
    }
}
