package dev.hedgerow.http;

import io.netty.util.Attribute;
import io.netty.util.AttributeKey;
import java.net.InetAddress;

/**
 * A client's connection, whatever protocol it speaks. All streams of one connection give the same object, so it also
 * serves as the connection's identity.
 */
public interface ServerConnection {
    /** The client's address. It is the one that a PROXY protocol header names, if the connection began with one. */
    InetAddress peer();

    /** The {@linkplain #peer client's address} as text. */
    String peerText();

    /** Either {@code http} or {@code https}. */
    String scheme();

    /** Returns the place for state that lasts as long as the connection. Its value is null until it is set. */
    <T> Attribute<T> attribute(AttributeKey<T> key);

    /**
     * Runs the action on the loop once the connection has closed, or at once if it already has. The action is kept until
     * then, so add one for the connection and not one for each request.
     */
    void whenClosed(Runnable action);
}
