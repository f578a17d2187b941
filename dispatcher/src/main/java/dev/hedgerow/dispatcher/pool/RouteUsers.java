package dev.hedgerow.dispatcher.pool;

import dev.hedgerow.core.Terms;
import java.util.BitSet;
import java.util.function.IntConsumer;

/**
 * Counts the HTTP requests that a pool has been given and has not finished, by route. A request counts from its head, so also
 * while its body is awaited and it has no job yet. A route that has ended is forgotten after its last request, which would
 * otherwise bring its state back.
 */
final class RouteUsers {
    private final int[] requestsByRoute = new int[Terms.MAX_ROUTE + 1];
    private final BitSet ending = new BitSet();
    private int requests;

    void add(int route, int change) {
        requestsByRoute[route] += change;
        requests += change;
    }

    boolean isEmpty() {
        return requests == 0;
    }

    /** The routes that have ended, and are not forgotten yet. */
    BitSet ending() {
        return ending;
    }

    /** Gives {@code forget} each route that has ended and has no request left, once. */
    void forgetEnded(IntConsumer forget) {
        for (int route = ending.nextSetBit(0); route >= 0; route = ending.nextSetBit(route + 1)) {
            if (requestsByRoute[route] == 0) {
                ending.clear(route);
                forget.accept(route);
            }
        }
    }
}
