package dev.hedgerow.http;

import dev.hedgerow.core.Nanos;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The HTTP/2 connections to one server. Streams go to the oldest connection that has room, so that spare ones fall idle.
 * Another is opened when none has room, or to replace one that is {@linkplain Http2ClientConnection#isStrained strained}.
 * The strained connection serves until its replacement is ready, or until it has no room.
 *
 * <p>A stream with a {@link ConnectionSpread} is for an address with many servers, of which any may be slow. It goes to the
 * connection with the fewest streams that its spread has not used, and does not share the wait for a new one with others.
 */
final class Http2ConnectionPool {
    /** The most shared connections. When all of them are full, requests wait for a place. */
    static final int MAX_CONNECTIONS = 1024;
    /** The most shared connections that are being made at a time. */
    static final int MAX_CONNECTING = 16;
    /** The most requests that wait for a connection. */
    static final int MAX_WAITING = 16_384;
    /** With this many connections, a strained one serves on until it has no room. */
    static final int MAX_CONNECTIONS_FOR_REPLACING = 64;
    /** How many replacements may be opened in a second, and at once. */
    static final int REPLACEMENTS_PER_SECOND = 20;

    /** Just short of the 2^30 stream ids that a client has. */
    private static final long STREAMS_PER_CONNECTION = 1_000_000_000;
    /** The lowest that a connection's budget of resets is brought by a server that objects to them. */
    private static final int MIN_RESET_LIMIT = 16;

    private static final long TICK_NANOS = 100 * Nanos.PER_MILLI;

    private final HttpStreamClient client;
    /** The shared connections, oldest first. */
    private final List<Http2ClientConnection> shared = new ArrayList<>();
    /** The connections that carry one stream each, with who asked for them. */
    private final Map<Http2ClientConnection, ConnectListener> single = new HashMap<>();

    private final Deque<ConnectListener> waiting = new ArrayDeque<>();
    private final TokenBucket replacements = new TokenBucket(REPLACEMENTS_PER_SECOND, REPLACEMENTS_PER_SECOND);
    private final Runnable review = this::review;

    private long streamsPerConnection = STREAMS_PER_CONNECTION;
    private long idleTimeoutNanos = Nanos.NEVER;
    private int resetLimit = ResetBudget.DEFAULT_LIMIT;
    /** How many streams the latest connection had room for when it began. */
    private int capacity = Integer.MAX_VALUE;

    private int connecting;
    private long firstConnectedNanos = Nanos.NEVER;
    private boolean countsOverhead;
    private boolean reviewQueued;
    private boolean ticking;

    Http2ConnectionPool(HttpStreamClient client) {
        this.client = client;
    }

    // What the client asks.

    void setIdleTimeout(long nanos) {
        idleTimeoutNanos = nanos;
    }

    /** Lowers the number of streams after which a connection's ids count as used up. */
    void setStreamsPerConnection(long count) {
        streamsPerConnection = count;
    }

    /** Sets the budget of resets for later connections, which is also the most streams that each carries at a time. */
    void setResetLimit(int count) {
        resetLimit = count;
    }

    int connectionCount() {
        return shared.size() + single.size();
    }

    /** Returns a stream on a connection that has room, or null if none has or if others are waiting for one. */
    @Nullable
    ClientStream openNow(@Nullable ConnectionSpread spread) {
        return waiting.isEmpty() ? take(spread) : null;
    }

    /** Gives the listener a stream as soon as there is room, which is never before this returns. */
    void openLater(ConnectListener listener) {
        if (waiting.size() < MAX_WAITING) {
            waiting.add(listener);
            queueReview();
        } else {
            client.loop()
                    .executeUnlessClosed(() ->
                            listener.onLocalShortage(MAX_WAITING + " requests already wait for an HTTP/2 connection"));
        }
    }

    /** Makes a connection for one stream, and closes it with that stream. */
    void openOnNewConnection(ConnectListener listener) {
        single.put(dial(1), listener);
    }

    void closeIdleSince(long beforeNanos) {
        for (Http2ClientConnection connection : List.copyOf(shared)) {
            if (connection.isReady() && connection.isUnused() && connection.idleSinceNanos() < beforeNanos) {
                connection.close();
            }
        }
    }

    /** Acts on the client's having been closed. */
    void close() {
        waiting.clear();
        all().forEach(connection -> closeIfNeedless(connection, client.nowNanos()));
    }

    // What connections ask and report.

    int resetLimit() {
        return resetLimit;
    }

    /** Halves the budget of later connections, if the server has objected to one that had sent this many resets. */
    void resetsWereTooMany(int sent) {
        if (sent >= MIN_RESET_LIMIT) {
            resetLimit = Math.max(MIN_RESET_LIMIT, Math.min(resetLimit, sent / 2));
        }
    }

    /** Whether the server is known to keep the count that {@link OverheadCredit} copies. */
    boolean countsOverhead() {
        return countsOverhead;
    }

    /** Whether it does, or has had too little time to show it. */
    boolean mayCountOverhead() {
        return countsOverhead || firstConnectedNanos > client.nowNanos() - TICK_NANOS;
    }

    void startCountingOverhead() {
        countsOverhead = true;
    }

    void connected(Http2ClientConnection connection) {
        long nowNanos = client.nowNanos();
        shared.forEach(other -> other.silence().heardElsewhere(nowNanos));
        capacity = connection.capacity();
        ConnectListener asker = single.get(connection);
        if (asker != null) {
            asker.onConnected(connection.newStream());
        } else {
            firstConnectedNanos = Math.min(firstConnectedNanos, nowNanos);
            connecting--;
        }
    }

    /** Notes that a connection may have gained room, or lost its last user. */
    void changed(Http2ClientConnection connection) {
        if (!waiting.isEmpty()) {
            queueReview();
        }
        if (connection.isUnused()) {
            closeIfNeedless(connection, client.nowNanos());
        }
    }

    /** Forgets a connection. If it never became ready, and no other is being made, those who wait are told why. */
    void closed(Http2ClientConnection connection, StreamFailure reason) {
        ConnectListener asker = single.remove(connection);
        shared.remove(connection);
        if (connection.isReady()) {
            queueReview();
        } else if (asker != null) {
            tell(asker, reason);
        } else if (--connecting == 0) {
            serveWaiting();
            List<ConnectListener> failed = List.copyOf(waiting);
            waiting.clear();
            failed.forEach(listener -> tell(listener, reason));
        }
    }

    private void tell(ConnectListener listener, StreamFailure reason) {
        if (client.isClosed()) {
            return;
        }
        if (reason.local()) {
            listener.onLocalShortage(reason.detail());
        } else {
            listener.onConnectFailed(reason.detail());
        }
    }

    private @Nullable ClientStream take(@Nullable ConnectionSpread spread) {
        long nowNanos = client.nowNanos();
        Http2ClientConnection leastBusy = null;
        Http2ClientConnection leastStrained = null;
        for (Http2ClientConnection connection : shared) {
            if (!connection.hasRoom(nowNanos) || (spread != null && spread.hasUsed(connection.losses()))) {
                continue;
            }
            if (connection.isStrained(nowNanos)) {
                if (leastStrained == null || connection.spareResets(nowNanos) > leastStrained.spareResets(nowNanos)) {
                    leastStrained = connection;
                }
            } else if (spread == null) {
                return connection.newStream();
            } else if (leastBusy == null || connection.streamCount() < leastBusy.streamCount()) {
                leastBusy = connection;
            }
        }
        if (leastBusy != null) {
            return leastBusy.newStream();
        }
        if (leastStrained == null) {
            return null;
        }
        if (connecting == 0 && shared.size() < MAX_CONNECTIONS_FOR_REPLACING && replacements.tryTake(nowNanos)) {
            dialShared();
        }
        return leastStrained.newStream();
    }

    private void queueReview() {
        if (!reviewQueued) {
            reviewQueued = true;
            client.loop().executeUnlessClosed(review);
        }
    }

    /** Serves those who wait, and makes as many connections as the rest of them need. */
    private void review() {
        reviewQueued = false;
        serveWaiting();
        while (expectedPlaces() < waiting.size() && connecting < MAX_CONNECTING && shared.size() < MAX_CONNECTIONS) {
            dialShared();
        }
    }

    /** Returns for how many of those who wait the connections that are being made will do. */
    private long expectedPlaces() {
        if (waiting.isEmpty() || waiting.element().spread() == null) {
            return (long) connecting * capacity;
        }
        long nowNanos = client.nowNanos();
        return shared.stream()
                .filter(connection -> connection.isExpectedSoon(nowNanos))
                .count();
    }

    /** Serves those who wait, in order. One that may use none of the connections with room holds up nobody. */
    private void serveWaiting() {
        Deque<ConnectListener> passedOver = new ArrayDeque<>(0);
        while (!waiting.isEmpty()) {
            ClientStream stream = take(waiting.element().spread());
            if (stream != null) {
                waiting.remove().onConnected(stream);
            } else if (shared.stream().anyMatch(connection -> connection.hasRoom(client.nowNanos()))) {
                passedOver.push(waiting.remove());
            } else {
                break;
            }
        }
        passedOver.forEach(waiting::push);
    }

    private void dialShared() {
        connecting++;
        shared.add(dial(streamsPerConnection));
    }

    private Http2ClientConnection dial(long maxStreams) {
        Http2ClientConnection connection = new Http2ClientConnection(this, client, maxStreams);
        client.dial(connection::install, connection::fail);
        if (!ticking) {
            ticking = true;
            client.loop().later(this::tick, TICK_NANOS);
        }
        return connection;
    }

    private void tick() {
        long nowNanos = client.nowNanos();
        for (Http2ClientConnection connection : all()) {
            connection.tick(nowNanos);
            closeIfNeedless(connection, nowNanos);
        }
        if (!waiting.isEmpty()) {
            queueReview();
        }
        ticking = connectionCount() > 0;
        if (ticking) {
            client.loop().later(this::tick, TICK_NANOS);
        }
    }

    /** Closes a connection that nobody uses, if nobody will or if another would serve them better. */
    private void closeIfNeedless(Http2ClientConnection connection, long nowNanos) {
        if (!connection.isUnused()) {
            return;
        }
        boolean needless = client.isClosed()
                || (connection.isReady()
                        && (connection.isFinishing()
                                || connection.spareResets(nowNanos) <= 0
                                || connection.hasOverdueReset(nowNanos)
                                || nowNanos - connection.idleSinceNanos() >= idleTimeoutNanos
                                || (!isFit(connection, nowNanos) && isAnyFit(nowNanos))));
        if (needless) {
            connection.close();
        }
    }

    private boolean isAnyFit(long nowNanos) {
        return shared.stream().anyMatch(connection -> isFit(connection, nowNanos));
    }

    private static boolean isFit(Http2ClientConnection connection, long nowNanos) {
        return connection.hasRoom(nowNanos) && !connection.isStrained(nowNanos);
    }

    private List<Http2ClientConnection> all() {
        List<Http2ClientConnection> all = new ArrayList<>(shared);
        all.addAll(single.keySet());
        return all;
    }
}
