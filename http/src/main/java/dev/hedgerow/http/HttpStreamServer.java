package dev.hedgerow.http;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.BufferBudget;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.SharedPort;
import dev.hedgerow.wire.ThrottledLog;
import dev.hedgerow.wire.TlsHandlers;
import io.netty.channel.Channel;
import java.io.IOException;
import java.net.InetAddress;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Listens on one port for HTTP/1.1 and HTTP/2, and hands each request to a {@link RequestHandler} as a stream. */
public final class HttpStreamServer {
    /** How often timeouts are checked. One timer serves all connections, which is far cheaper than one for each. */
    private static final long CHECK_INTERVAL_NANOS = 100 * Nanos.PER_MILLI;

    /** The longest time for a request's head, from its first byte or from the start of the connection. */
    private static final long HEAD_TIMEOUT_NANOS = 10 * Nanos.PER_SECOND;

    private static final ThrottledLog LOG = new ThrottledLog(HttpStreamServer.class);

    private final Loop loop;
    private final RequestHandler handler;
    private final Supplier<Access> access;
    private final ConnectionLimit limit;
    private final long idleTimeoutNanos;
    private final Set<ServedConnection> connections = new HashSet<>();
    /** The connections whose clients have closed their sending side, in the order in which they did. */
    private final Set<Http1ServerConnection> halfClosed = new LinkedHashSet<>();

    /** Counts the connections of every server on the port. */
    private AtomicInteger portConnections = new AtomicInteger();

    private Loop.@Nullable Listening listening;
    /** Null unless connections begin with a PROXY protocol header. */
    private @Nullable Predicate<InetAddress> believesProxyHeader;

    /**
     * Makes a server that does not listen yet.
     *
     * @param access is asked for each new connection, which gets TLS if the answer has an identity
     * @param idleTimeoutNanos how long a connection or a body may stand still
     */
    public HttpStreamServer(
            Loop loop, RequestHandler handler, Supplier<Access> access, ConnectionLimit limit, long idleTimeoutNanos) {
        this.loop = loop;
        this.handler = handler;
        this.access = access;
        this.limit = limit;
        this.idleTimeoutNanos = idleTimeoutNanos;
    }

    /**
     * Requires a PROXY protocol header at the start of each connection. Call it before {@link #listen}.
     *
     * @param believed says from which peers the header's address is taken. Any other peer stands for itself
     */
    public void requireProxyHeader(Predicate<InetAddress> believed) {
        believesProxyHeader = believed;
    }

    /** Starts to listen, and returns the address that it got. It blocks, so it must not be called on the loop. */
    public Address listen(Address address) throws IOException {
        return listen(new SharedPort(address));
    }

    /** Does the same on a port that servers on other loops may share. The connection limit is for all of them together. */
    public Address listen(SharedPort port) throws IOException {
        portConnections = port.connections();
        // Half-closure lets a client that has closed its sending side still get its answer.
        listening = loop.listen(port, new Loop.Sockets(Http1Syntax.WATER_MARKS, true), this::accept);
        loop.later(this::checkTimeouts, CHECK_INTERVAL_NANOS);
        return listening.address();
    }

    /** Accepts no more connections, and closes each open one after its current requests. */
    public void drain() {
        requireNonNull(listening).stop().run();
        List.copyOf(connections).forEach(ServedConnection::drain);
    }

    /** Whether no connection is open but those of WebSockets, which have no end to wait for. */
    public boolean isDrained() {
        return connections.stream().allMatch(ServedConnection::isTunnel);
    }

    RequestHandler handler() {
        return handler;
    }

    long idleTimeoutNanos() {
        return idleTimeoutNanos;
    }

    long headTimeoutNanos() {
        return Math.min(HEAD_TIMEOUT_NANOS, idleTimeoutNanos);
    }

    Loop loop() {
        return loop;
    }

    long nowNanos() {
        return loop.nowNanos();
    }

    void inputEnded(Http1ServerConnection connection) {
        halfClosed.add(connection);
    }

    void closed(ServedConnection connection) {
        if (connections.remove(connection)) {
            portConnections.decrementAndGet();
        }
        halfClosed.remove(connection);
        handler.onConnectionCount(connections.size());
    }

    private void accept(Channel channel) {
        if (portConnections.incrementAndGet() > limit.connections() && !closeOneAbandoned()) {
            portConnections.decrementAndGet();
            handler.onTurnedAway();
            LOG.warning(() -> "turned away an HTTP client: " + limit.describeReached());
            var unused = channel.close();
            return;
        }
        Access current = access.get();
        AcceptedConnection accepted = new AcceptedConnection(channel, current.identity() == null ? "http" : "https");
        channel.pipeline().addLast(new ReadClockHandler(loop));
        Http1ServerConnection connection = new Http1ServerConnection(this, channel, accepted);
        connections.add(connection);
        BufferBudget.Account account = loop.buffers().open(connection);
        account.closeWith(channel);
        channel.pipeline().addFirst(new Http2PrefaceDetector(() -> {
            if (connection.handOver()) {
                account.close();
                connections.remove(connection);
                serveHttp2(channel, accepted);
            }
        }));
        TlsHandlers.addHttpServer(channel, current.identity());
        if (believesProxyHeader != null) {
            boolean believed = believesProxyHeader.test(accepted.peer());
            ProxyProtocolHandler.addFirst(channel, believed ? accepted::setOrigin : client -> {});
        }
        handler.onConnectionCount(connections.size());
    }

    private void serveHttp2(Channel channel, AcceptedConnection accepted) {
        Http2ServerConnection connection = new Http2ServerConnection(this, channel, accepted);
        connections.add(connection);
        loop.buffers().open(connection).closeWith(channel);
        channel.pipeline().addLast(connection);
    }

    /** Makes room at the cost of a waiting client that has most likely left, and returns false if there is none. */
    private boolean closeOneAbandoned() {
        for (Http1ServerConnection connection : halfClosed) {
            if (connection.isAbandoned()) {
                // Netty reports the close only later, and more clients may be accepted before that.
                closed(connection);
                connection.abort(limit.describeReached());
                return true;
            }
        }
        return false;
    }

    private void checkTimeouts() {
        long nowNanos = nowNanos();
        List.copyOf(connections).forEach(connection -> connection.checkTimeouts(nowNanos));
        loop.later(this::checkTimeouts, CHECK_INTERVAL_NANOS);
    }
}
