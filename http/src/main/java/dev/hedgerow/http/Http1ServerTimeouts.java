package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;

/**
 * Keeps the times of an {@link Http1ServerConnection}: how long it has stood still, and its deadline for a request's head or
 * for lingering. It has no timer, so the connection asks it now and then, and decides what follows.
 */
final class Http1ServerTimeouts {
    /**
     * How long input is read and dropped after the last response. Closing with input unread would reset the connection,
     * which could cost the client that response (RFC 9112, 9.6).
     */
    private static final long LINGER_NANOS = 5 * Nanos.PER_SECOND;

    private final HttpStreamServer server;
    private long lastActivityNanos;
    /** When the head that is awaited becomes overdue, or when lingering ends. */
    private long deadlineNanos;

    /** Starts the idle timeout, and that for the first head. */
    Http1ServerTimeouts(HttpStreamServer server) {
        this.server = server;
        noteActivity();
        awaitHead();
    }

    /** Starts the idle timeout again. */
    void noteActivity() {
        lastActivityNanos = server.nowNanos();
    }

    /** Sets the deadline for a head that began with the last activity. */
    void awaitHead() {
        deadlineNanos = lastActivityNanos + server.headTimeoutNanos();
    }

    /** Sets the deadline for the client to close its side after the last response. */
    void linger() {
        deadlineNanos = server.nowNanos() + LINGER_NANOS;
    }

    void clearDeadline() {
        deadlineNanos = Nanos.NEVER;
    }

    boolean isIdle(long nowNanos) {
        return nowNanos - lastActivityNanos >= server.idleTimeoutNanos();
    }

    boolean isPastDeadline(long nowNanos) {
        return nowNanos >= deadlineNanos;
    }
}
