package dev.hedgerow.dispatcher.http;

import dev.hedgerow.core.Nanos;
import dev.hedgerow.wire.Loop;
import dev.hedgerow.wire.TlsHandlers;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;

/** A backend's idle connections, at most one for each slot. The last to come back is the first to go out. */
final class Pool {
    private static final Loop.Sockets SOCKETS = new Loop.Sockets(HttpFrontend.WATER_MARKS, false);

    private final BackendTarget target;
    private final Loop loop;
    private final Deque<BackendConnection> idle = new ArrayDeque<>();
    private int mostIdle;
    private long messages;
    private boolean stopped;

    Pool(BackendTarget target, Loop loop) {
        this.target = target;
        this.loop = loop;
        mostIdle = target.slots();
    }

    /** Connections beyond a smaller number go as they are used, or expire. */
    void resize(int slots) {
        mostIdle = slots;
    }

    /** The user may hear that it is connected before this returns, but never that the backend is unreachable. */
    void acquire(BackendConnection.User user) {
        for (BackendConnection connection = idle.poll(); connection != null; connection = idle.poll()) {
            if (connection.isActive()) {
                user.connected(connection);
                return;
            }
        }
        dial(user);
    }

    /** Makes a new connection, whatever is idle. */
    void dial(BackendConnection.User user) {
        loop.connect(
                target.address(),
                SOCKETS,
                channel -> {
                    new BackendConnection(this, channel, user).install();
                    if (target.url().tls()) {
                        TlsHandlers.addClient(
                                channel,
                                Objects.requireNonNullElseGet(
                                        target.access().get().trust(), SystemTrust::get),
                                target.url().address());
                    }
                },
                reason -> {
                    if (!stopped) {
                        user.unreachable(reason);
                    }
                });
    }

    void give(BackendConnection connection) {
        if (connection.rest(loop.nowNanos()) && !stopped && idle.size() < mostIdle) {
            idle.push(connection);
        } else {
            connection.close();
        }
    }

    void closed(BackendConnection connection) {
        idle.removeLastOccurrence(connection);
    }

    /** Closes the connections that have been idle since before then. */
    void expire(long beforeNanos) {
        while (!idle.isEmpty() && idle.getLast().pooledNanos() < beforeNanos) {
            idle.removeLast().close();
        }
    }

    void stop() {
        stopped = true;
        expire(Nanos.NEVER);
    }

    boolean isStopped() {
        return stopped;
    }

    void heard() {
        messages++;
    }

    /** Counts what has come from the backend on any connection. It stands still while the backend is silent. */
    long messages() {
        return messages;
    }
}
