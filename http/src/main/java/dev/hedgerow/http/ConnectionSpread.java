package dev.hedgerow.http;

import java.util.ArrayList;
import java.util.List;

/**
 * Keeps the copies of one request on different connections. Where one address stands for many servers, a connection leads
 * to one of them, so a copy on the same connection would meet the same stall or fault.
 */
public final class ConnectionSpread {
    /** The connections that have carried the request, in order. Each is known by its streak. */
    private final List<LossStreak> used = new ArrayList<>(2);

    /** Notes that a copy of the request is sent on this stream, so that no later copy gets its connection. */
    public void add(ClientStream stream) {
        used.add(stream.connectionLosses());
    }

    /** Notes that the request was answered on this stream. That is a loss for each connection that had it earlier. */
    public void answeredOn(ClientStream stream) {
        int winner = used.indexOf(stream.connectionLosses());
        if (winner >= 0) {
            used.subList(0, winner).forEach(LossStreak::lost);
            used.get(winner).won();
        }
    }

    boolean hasUsed(LossStreak connection) {
        return used.contains(connection);
    }
}
