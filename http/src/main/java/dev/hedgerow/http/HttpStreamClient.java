package dev.hedgerow.http;

import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.Tls;
import dev.hedgerow.wire.TlsHandlers;
import dev.hedgerow.wire.Url;
import io.netty.channel.Channel;
import io.netty.handler.ssl.SslHandler;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Opens streams to one server, and keeps its idle connections for reuse. The proxy, its health checks and the load
 * generator all use this client. It never repeats a request and never makes one wait for another: its users decide that. The
 * URL's scheme says whether it speaks HTTP/1.1 or HTTP/2.
 */
public final class HttpStreamClient {
    private static final Loop.Sockets SOCKETS = new Loop.Sockets(Http1Syntax.WATER_MARKS, false);

    private final Loop loop;
    private final Url url;
    private final List<Address> addresses;
    private final Supplier<Tls.Trust> trust;
    private final Runnable onActivity;
    private final String defaultAuthority;
    private final IdleConnections idle = new IdleConnections();
    /** Holds all connections if the URL asks for HTTP/2, and is null otherwise. */
    private final @Nullable Http2ConnectionPool multiplexed;

    private long strayByteCloses;
    private int connections;
    private int dials;
    private boolean rotatesAddresses;
    private boolean closed;
    /** Whether handshakes carry the host's name even if it is {@linkplain TlsHandlers#isIrregularName irregular}. */
    private boolean sendsIrregularName = true;

    /** Makes a client for a server that has one address, or a name. */
    public HttpStreamClient(Loop loop, Url url, Address address, Supplier<Tls.Trust> trust, Runnable onActivity) {
        this(loop, url, List.of(address), trust, onActivity);
    }

    /**
     * Makes a client with no connections.
     *
     * @param url says whether to use TLS, and what the server's certificate must name
     * @param addresses where to connect, in order of preference: the URL's own address, or some that its name resolves to
     * @param trust is asked for each new connection, and only if the URL has TLS
     * @param onActivity runs whenever any part of a response comes from the server, on any connection
     */
    public HttpStreamClient(
            Loop loop, Url url, List<Address> addresses, Supplier<Tls.Trust> trust, Runnable onActivity) {
        this.loop = loop;
        this.url = url;
        this.addresses = addresses;
        this.trust = trust;
        this.onActivity = onActivity;
        defaultAuthority = url.authority();
        multiplexed = url.http2() ? new Http2ConnectionPool(this) : null;
    }

    /** Whether streams share connections, so that a reset costs no connection and tells the server to stop. */
    public boolean isMultiplexed() {
        return url.http2();
    }

    /** Limits the idle HTTP/1.1 connections that are not reserved. Those beyond a lowered limit are closed as they are used, or expire. */
    public void setMaxIdle(int count) {
        idle.setMaxShared(count);
    }

    /** Limits how long a connection may idle. Reserved connections are exempt, because they close with their users. */
    public void setIdleTimeout(long nanos) {
        idle.setTimeout(nanos);
        if (multiplexed != null) {
            multiplexed.setIdleTimeout(nanos);
        }
    }

    /** Sets whether new connections go to all the addresses of a host name in turn, and not only to its first. */
    public void setRotatesAddresses(boolean rotates) {
        rotatesAddresses = rotates;
    }

    /** The number of connections that are open or being made. */
    public int connectionCount() {
        return multiplexed == null ? connections : multiplexed.connectionCount();
    }

    /** The number of connections that were closed because the server sent bytes that belong to no response. */
    public long strayByteCloses() {
        return strayByteCloses;
    }

    /**
     * Opens a stream on a connection that is idle or has room, or else on a new one. The listener may get its stream before this returns,
     * but never hears of a failure before then.
     */
    public void openStream(ConnectListener listener) {
        ClientStream stream = openOnIdleConnection(listener.spread());
        if (stream != null) {
            listener.onConnected(stream);
        } else if (multiplexed != null) {
            multiplexed.openLater(listener);
        } else {
            openOnNewConnection(listener);
        }
    }

    /** Returns a stream on a connection that is idle or has room, and that the server is not about to close, or null if there is none. */
    public @Nullable ClientStream openOnIdleConnection() {
        return openOnIdleConnection(null);
    }

    private @Nullable ClientStream openOnIdleConnection(@Nullable ConnectionSpread spread) {
        if (multiplexed != null) {
            return multiplexed.openNow(spread);
        }
        long nowNanos = nowNanos();
        Http1ClientConnection connection = idle.takeShared(nowNanos, spread);
        return connection == null ? null : connection.newStream(nowNanos);
    }

    /**
     * Returns a stream on the reserved connection. Returns null if that is busy, gone, about to be closed by the server, or
     * another client's.
     */
    public @Nullable ClientStream openOnReservedConnection(ReservedConnection reservation) {
        long nowNanos = nowNanos();
        Http1ClientConnection connection = idle.takeReserved(reservation, nowNanos);
        return connection == null ? null : connection.newStream(nowNanos);
    }

    /**
     * Makes a new connection, whatever is idle. The listener hears nothing before this returns. An HTTP/2 connection is
     * handed over once the server's SETTINGS have come, which shows that the server is alive, and it closes with its stream.
     */
    public void openOnNewConnection(ConnectListener listener) {
        if (multiplexed != null) {
            multiplexed.openOnNewConnection(listener);
            return;
        }
        connections++;
        Http1ClientConnection connection = new Http1ClientConnection(this, listener);
        dial(connection::install, connection::fail);
    }

    /** Closes the unreserved connections that have been idle since before the given time of the loop's clock. */
    public void closeIdleSince(long beforeNanos) {
        idle.closeSharedIdleSince(beforeNanos);
        if (multiplexed != null) {
            multiplexed.closeIdleSince(beforeNanos);
        }
    }

    /**
     * Closes the idle connections that are past the idle timeout, or near the limit that the server has announced. They
     * would not be used again in any case, so this only frees their sockets. Call it now and then.
     */
    public void closeExpired() {
        idle.closeExpired(nowNanos());
    }

    /**
     * Returns for how long {@link #closeExpired} is needless if no stream is opened, which may be {@code Nanos.NEVER}. It is 0
     * while an HTTP/1.1 connection is in use or being made, since that may become idle at any time.
     */
    public long nanosUntilExpiry() {
        return connections > idle.size() ? 0 : idle.nanosUntilExpiry(nowNanos());
    }

    /**
     * Closes the idle connections, and each other one when its stream is over. No listener hears of a failure after
     * this.
     */
    public void close() {
        closed = true;
        idle.closeAll();
        if (multiplexed != null) {
            multiplexed.close();
        }
    }

    public boolean isClosed() {
        return closed;
    }

    /** Makes a socket, with TLS if the URL asks for it, in front of the handlers that {@code install} adds. */
    void dial(Consumer<Channel> install, Consumer<StreamFailure> failed) {
        loop.dial(
                addresses,
                rotatesAddresses ? dials++ : 0,
                SOCKETS,
                channel -> {
                    install.accept(channel);
                    if (url.tls()) {
                        secure(channel);
                    }
                },
                error -> failed.accept(StreamFailure.of(error)));
    }

    /**
     * Puts TLS on a new channel. Some servers need an irregular name in the handshake and others refuse it, so after a
     * failed handshake the next connection tries the other way.
     */
    private void secure(Channel channel) {
        boolean sendsName = sendsIrregularName;
        TlsHandlers.addHttpClient(channel, trust.get(), url, sendsName);
        var unused = channel.pipeline().get(SslHandler.class).handshakeFuture().addListener(handshake -> {
            if (handshake.cause() instanceof SSLException) {
                sendsIrregularName = !sendsName;
            }
        });
    }

    /** The Host to send for a request that names none. */
    String defaultAuthority() {
        return defaultAuthority;
    }

    Url url() {
        return url;
    }

    Loop loop() {
        return loop;
    }

    @Nullable
    Http2ConnectionPool multiplexed() {
        return multiplexed;
    }

    void noteActivity() {
        onActivity.run();
    }

    BufferBudget buffers() {
        return loop.buffers();
    }

    long nowNanos() {
        return loop.nowNanos();
    }

    void noteStrayBytes() {
        strayByteCloses++;
    }

    void serverClosedIdle(long idleNanos, boolean everReused) {
        idle.serverLimit().closedAfter(idleNanos, everReused, nowNanos());
    }

    void reuseSucceeded() {
        idle.serverLimit().reuseSucceeded();
    }

    /** Keeps a connection that can serve another request, if there is room for it. */
    void recycle(Http1ClientConnection connection) {
        if (closed) {
            connection.close();
        } else {
            idle.add(connection);
        }
    }

    /** Forgets a connection that is closing. It is called once for each. */
    void forget(Http1ClientConnection connection, boolean wasIdle) {
        connections--;
        if (wasIdle) {
            idle.remove(connection);
        }
    }
}
