package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The idle connections to one server: those that anybody may use, and those that are reserved for one user each. */
final class IdleConnections {
    /** Past this many idle reserved connections, the one that has idled longest is closed. */
    static final int MAX_RESERVED = 4096;
    /**
     * The least learned limit that a reserved connection is held to. A login takes several of its client's round trips on
     * one connection, so the short limit that a restart teaches would let nobody sign in.
     */
    private static final long MIN_RESERVED_LIMIT_NANOS = 2 * Nanos.PER_SECOND;

    /** The newest comes first and is reused first, so that the spare connections of a burst are left to expire. */
    private final Deque<Http1ClientConnection> shared = new ArrayDeque<>();
    /** The oldest comes first. */
    private final Set<Http1ClientConnection> reserved = new LinkedHashSet<>();

    private final IdleLimitEstimator serverLimit = new IdleLimitEstimator();
    private int maxShared = Integer.MAX_VALUE;
    private long timeoutNanos = Nanos.NEVER;

    void setMaxShared(int count) {
        maxShared = count;
    }

    void setTimeout(long nanos) {
        timeoutNanos = nanos;
    }

    IdleLimitEstimator serverLimit() {
        return serverLimit;
    }

    /** Keeps a connection that has just become idle, or closes it if there is no room or no user for it. */
    void add(Http1ClientConnection connection) {
        ReservedConnection reservation = connection.reservation();
        if (reservation == null && shared.size() < maxShared) {
            shared.push(connection);
        } else if (reservation != null && reservation.connection() == connection) {
            reserved.add(connection);
            if (reserved.size() > MAX_RESERVED) {
                reserved.iterator().next().close();
            }
        } else {
            connection.close();
        }
    }

    /** Forgets a connection that is closing. */
    void remove(Http1ClientConnection connection) {
        if (connection.reservation() == null) {
            shared.removeLastOccurrence(connection);
        } else {
            reserved.remove(connection);
        }
    }

    /**
     * Removes and returns a connection that anybody may use and that the spread has not used, or returns null. It closes
     * those that it finds unsafe.
     */
    @Nullable
    Http1ClientConnection takeShared(long nowNanos, @Nullable ConnectionSpread spread) {
        for (Http1ClientConnection connection = poll(spread); connection != null; connection = poll(spread)) {
            if (keepIfSafe(connection, nowNanos)) {
                return connection;
            }
        }
        return null;
    }

    /** Removes and returns the reservation's connection, or returns null if that is not idle here or is unsafe. */
    @Nullable
    Http1ClientConnection takeReserved(ReservedConnection reservation, long nowNanos) {
        Http1ClientConnection connection = reservation.connection();
        return connection != null && reserved.remove(connection) && keepIfSafe(connection, nowNanos)
                ? connection
                : null;
    }

    /** Closes the shared connections that have been idle since before the given time. */
    void closeSharedIdleSince(long beforeNanos) {
        while (!shared.isEmpty() && shared.getLast().idleSinceNanos() < beforeNanos) {
            shared.getLast().close();
        }
    }

    /**
     * Closes the connections that have expired. Those near a learned limit stay, unused, because seeing the server close
     * them is what keeps the estimate right.
     */
    void closeExpired(long nowNanos) {
        closeIf(connection -> hasExpired(connection, nowNanos));
    }

    int size() {
        return shared.size() + reserved.size();
    }

    /** Returns the time until {@link #closeExpired} will find something to close, or {@link Nanos#NEVER}. */
    long nanosUntilExpiry(long nowNanos) {
        long expiryNanos = Stream.concat(shared.stream(), reserved.stream())
                .mapToLong(this::expiryNanos)
                .min()
                .orElse(Nanos.NEVER);
        return expiryNanos == Nanos.NEVER ? Nanos.NEVER : expiryNanos - nowNanos;
    }

    void closeAll() {
        closeIf(connection -> true);
    }

    private @Nullable Http1ClientConnection poll(@Nullable ConnectionSpread spread) {
        if (spread == null) {
            return shared.poll();
        }
        for (Iterator<Http1ClientConnection> each = shared.iterator(); each.hasNext(); ) {
            Http1ClientConnection connection = each.next();
            if (!spread.hasUsed(connection.losses())) {
                each.remove();
                return connection;
            }
        }
        return null;
    }

    private void closeIf(Predicate<Http1ClientConnection> condition) {
        List<Http1ClientConnection> chosen = Stream.concat(shared.stream(), reserved.stream())
                .filter(condition)
                .toList();
        chosen.forEach(Http1ClientConnection::close);
    }

    private boolean keepIfSafe(Http1ClientConnection connection, long nowNanos) {
        long learnedNanos = Math.max(
                serverLimit.limitNanos(nowNanos), connection.reservation() == null ? 0 : MIN_RESERVED_LIMIT_NANOS);
        // A connection that has closed stays here until Netty says so, which is one pass of the loop later.
        boolean safe = connection.isActive()
                && !connection.losses().isTooLong()
                && !hasExpired(connection, nowNanos)
                && !isNear(learnedNanos, connection, nowNanos);
        if (!safe) {
            connection.close();
        }
        return safe;
    }

    private boolean hasExpired(Http1ClientConnection connection, long nowNanos) {
        return nowNanos >= expiryNanos(connection);
    }

    /** Returns when the connection reaches the idle timeout, or comes near the limit that its server has announced. */
    private long expiryNanos(Http1ClientConnection connection) {
        long safeNanos = IdleLimitEstimator.withMargin(connection.announcedLimitNanos());
        return Math.min(
                connection.reservation() == null ? Nanos.plus(connection.idleSinceNanos(), timeoutNanos) : Nanos.NEVER,
                Nanos.plus(connection.serverIdleSinceNanos(), safeNanos));
    }

    /** Whether a server with this limit may close the connection before a request that is sent now has reached it. */
    private static boolean isNear(long limitNanos, Http1ClientConnection connection, long nowNanos) {
        return nowNanos - connection.serverIdleSinceNanos() >= IdleLimitEstimator.withMargin(limitNanos);
    }
}
