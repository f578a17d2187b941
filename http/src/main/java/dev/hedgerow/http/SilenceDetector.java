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

    /** When the first request since the server's last bytes was sent. */
    private long requestNanos = Nanos.NEVER;

    private long checkNanos = Nanos.NEVER;

    void requestSent(long nowNanos) {
        requestNanos = Math.min(requestNanos, nowNanos);
    }

    void heard() {
        requestNanos = Nanos.NEVER;
        checkNanos = Nanos.NEVER;
    }

    /** Returns true if the check is to be sent now, which it does once for each silence. */
    boolean startsCheck(long nowNanos) {
        boolean due = checkNanos == Nanos.NEVER && requestNanos <= nowNanos - PATIENCE_NANOS;
        if (due) {
            checkNanos = nowNanos;
        }
        return due;
    }

    /** When the check that is still unanswered was sent, or {@link Nanos#NEVER}. */
    long checkNanos() {
        return checkNanos;
    }

    boolean isSilent(long nowNanos) {
        return checkNanos <= nowNanos - PATIENCE_NANOS;
    }
}
