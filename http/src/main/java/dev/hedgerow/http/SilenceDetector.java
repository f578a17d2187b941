package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;

/**
 * Tells a dead HTTP/2 connection from one whose requests are slow. When nothing has come for a while after a request, the
 * connection sends an empty SETTINGS frame, which every server must acknowledge. A PING would do the same, but gRPC servers
 * close a connection that pings more than once in five minutes.
 */
final class SilenceDetector {
    /** How long nothing may come after a request before the check is sent, and how long after that its answer may take. */
    static final long PATIENCE_NANOS = 500 * Nanos.PER_MILLI;
    /** How long the check may stay unanswered once the server has answered on a newer connection. */
    static final long DEAD_AFTER_NANOS = 10 * Nanos.PER_SECOND;

    /** When the first request since the server's last bytes was sent. */
    private long requestNanos = Nanos.NEVER;

    private long checkNanos = Nanos.NEVER;
    /** When the server first answered on another connection, while the check was unanswered. */
    private long heardElsewhereNanos = Nanos.NEVER;

    void requestSent(long nowNanos) {
        requestNanos = Math.min(requestNanos, nowNanos);
    }

    void heard() {
        requestNanos = Nanos.NEVER;
        checkNanos = Nanos.NEVER;
        heardElsewhereNanos = Nanos.NEVER;
    }

    void heardElsewhere(long nowNanos) {
        if (isChecking()) {
            heardElsewhereNanos = Math.min(heardElsewhereNanos, nowNanos);
        }
    }

    /** Returns true if the check is to be sent now, which it does once for each silence. */
    boolean startsCheck(long nowNanos) {
        boolean due = checkNanos == Nanos.NEVER && requestNanos <= nowNanos - PATIENCE_NANOS;
        if (due) {
            checkNanos = nowNanos;
        }
        return due;
    }

    boolean isChecking() {
        return checkNanos != Nanos.NEVER;
    }

    /** Whether the connection should get no new streams. */
    boolean isSilent(long nowNanos) {
        return checkNanos <= nowNanos - PATIENCE_NANOS;
    }

    /** Whether its streams should be given up. A server that is silent everywhere may only be paused, so that is not enough. */
    boolean isDead(long nowNanos) {
        return heardElsewhereNanos <= nowNanos - DEAD_AFTER_NANOS;
    }
}
