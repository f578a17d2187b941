package dev.hedgerow.http;

import org.jspecify.annotations.Nullable;

/** Receives the result of asking an {@link HttpStreamClient} for a stream. It hears exactly one result. */
public interface ConnectListener {
    /** Receives the stream, which it must start or release. */
    void onConnected(ClientStream stream);

    /** Returns the connections that the stream must not be on, or null if the address is that of one server. */
    default @Nullable ConnectionSpread spread() {
        return null;
    }

    /** Is told that no connection could be made, so nothing has been sent. */
    void onConnectFailed(String reason);

    /**
     * Is told that no connection could be made because this process or machine has met the named limit. That says nothing
     * about the server.
     */
    default void onLocalShortage(String limit) {
        onConnectFailed(limit);
    }
}
