package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Says how many streams a client may reset on one connection. Servers take frequent resets for an attack and close the
 * connection, with every request on it. Netty allows 200 in 30 s, and nghttp2 allows 1,000 and then 33 a second, so the
 * first rule covers both.
 */
final class ResetBudget {
    /** The resets that a connection may send in any one window, until its server has shown that it takes fewer. */
    static final int DEFAULT_LIMIT = 180;
    /** Longer than Netty's 30 s, because a server that pauses reads resets later than they were sent. */
    static final long WINDOW_NANOS = 40 * Nanos.PER_SECOND;

    private final int limit;
    /** When the latest resets were sent, oldest first. */
    private final Deque<Long> sentNanos = new ArrayDeque<>();

    ResetBudget(int limit) {
        this.limit = limit;
    }

    int limit() {
        return limit;
    }

    /** How many resets may be sent now. */
    int available(long nowNanos) {
        while (!sentNanos.isEmpty() && nowNanos - sentNanos.getFirst() >= WINDOW_NANOS) {
            sentNanos.removeFirst();
        }
        return limit - sentNanos.size();
    }

    /** How many resets have been sent in the current window. */
    int spent(long nowNanos) {
        return limit - available(nowNanos);
    }

    /** Notes a reset, also one that the protocol demanded when none was available. */
    void spend(long nowNanos) {
        if (sentNanos.size() == limit) {
            sentNanos.removeFirst();
        }
        sentNanos.addLast(nowNanos);
    }
}
