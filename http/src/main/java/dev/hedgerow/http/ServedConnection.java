package dev.hedgerow.http;

/** What an {@link HttpStreamServer} asks of each of its connections, whatever version of HTTP that speaks. */
interface ServedConnection {
    /** Takes no more requests than are on their way, and closes the connection once they are answered. */
    void drain();

    /** Enforces the timeouts. The wait for the head of a response is not among them: that is the handler's to limit. */
    void checkTimeouts(long nowNanos);

    /** Whether the connection has become a WebSocket's tunnel. */
    default boolean isTunnel() {
        return false;
    }
}
