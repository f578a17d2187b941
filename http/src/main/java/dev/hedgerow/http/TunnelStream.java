package dev.hedgerow.http;

/**
 * A stream that has switched to another protocol, and carries raw bytes in both directions. Each direction ends by itself,
 * without trailers.
 */
public interface TunnelStream extends HttpStream {
    /** Starts to deliver the peer's bytes, beginning with those that came along with the switch. */
    void start(StreamListener listener);
}
