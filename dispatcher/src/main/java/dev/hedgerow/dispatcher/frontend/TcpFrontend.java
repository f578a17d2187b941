package dev.hedgerow.dispatcher.frontend;

import static java.util.Objects.requireNonNull;

import dev.hedgerow.dispatcher.pool.PoolSet;
import dev.hedgerow.wire.Access;
import dev.hedgerow.wire.Address;
import dev.hedgerow.wire.Connection;
import dev.hedgerow.wire.ConnectionLimit;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.SharedPort;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The frontend for Hedgerow's own protocol, which the Java client and the load generator speak. Its jobs go to the default pool. */
public final class TcpFrontend implements Frontend {
    private final SharedPort port;
    private final Supplier<Access> access;
    private final ConnectionLimit limit;
    private final Set<TcpClientConnection> connections = new HashSet<>();
    /** The clients that are behind in reading their replies. */
    private final Set<TcpClientConnection> lagging = new HashSet<>();

    private Loop.@Nullable Listening listening;
    private boolean finishing;

    public TcpFrontend(Address listen) {
        this(listen, () -> Access.OPEN);
    }

    public TcpFrontend(Address listen, Supplier<Access> access) {
        this(listen, access, ConnectionLimit.TCP);
    }

    public TcpFrontend(Address listen, Supplier<Access> access, ConnectionLimit limit) {
        this.limit = limit;
        port = new SharedPort(listen);
        this.access = access;
    }

    /** Makes a frontend for another event loop, with the port and the limit of the first. */
    public TcpFrontend(TcpFrontend first) {
        limit = first.limit;
        port = first.port;
        access = first.access;
    }

    @Override
    public Address open(Loop loop, PoolSet pools) throws IOException {
        listening = loop.listen(port, access, limit, () -> new TcpClientConnection(pools, this));
        return listening.address();
    }

    @Override
    public void drain() {
        requireNonNull(listening).stop().run();
    }

    @Override
    public void finish() {
        finishing = true;
        List.copyOf(connections).forEach(Connection::finish);
    }

    @Override
    public boolean isIdle() {
        return lagging.isEmpty() && (!finishing || connections.isEmpty());
    }

    void onOpened(TcpClientConnection connection) {
        connections.add(connection);
    }

    void onClosed(TcpClientConnection connection) {
        connections.remove(connection);
        lagging.remove(connection);
    }

    /** Notes a client that is behind in reading, which a drain must wait for. */
    void onLagging(TcpClientConnection connection) {
        lagging.add(connection);
    }

    void onCaughtUp(TcpClientConnection connection) {
        lagging.remove(connection);
    }
}
