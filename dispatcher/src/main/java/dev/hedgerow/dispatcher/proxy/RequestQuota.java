package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.dispatcher.pool.SharedLimit;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.http.RequestHead;
import java.util.Iterator;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Limits the requests that one pool has in progress, by the connections and the memory that they hold. Both have bounds for the
 * whole port, which would turn away any pool's clients once an overloaded pool's waiting requests had used them up. An only pool
 * is left to those bounds.
 */
final class RequestQuota {
    /** About what the objects of one header field take, besides its text. */
    private static final long FIELD_OVERHEAD_BYTES = 128;

    private final WorkerPool pool;
    /** Counts the requests that hold a connection of their own, to their client or to a backend. */
    private final SharedLimit.Share connections;

    private final SharedLimit.Share headMemory;

    RequestQuota(WorkerPool pool, SharedLimit.Share connections, SharedLimit.Share headMemory) {
        this.pool = pool;
        this.connections = connections;
        this.headMemory = headMemory;
    }

    /** Counts a request on this route, even one that is past the quota, until its ticket is closed. */
    Ticket take(RequestHead head, int route) {
        int connectionCount = !head.version().equals("2") || pool.hasHttp1Backends() ? 1 : 0;
        return new Ticket(route, connectionCount, headMemory.isShared() ? bytesOf(head) : 0);
    }

    /** Gives the shares of a pool that has stopped to the others. */
    void close() {
        connections.close();
        headMemory.close();
    }

    private static long bytesOf(RequestHead head) {
        long bytes = head.target().length() + FIELD_OVERHEAD_BYTES;
        Iterator<Map.Entry<CharSequence, CharSequence>> fields = head.headers().iteratorCharSequence();
        while (fields.hasNext()) {
            Map.Entry<CharSequence, CharSequence> field = fields.next();
            bytes += field.getKey().length() + field.getValue().length() + FIELD_OVERHEAD_BYTES;
        }
        return bytes;
    }

    /** What one request holds. It also keeps the pool running after a reload has removed that. */
    final class Ticket {
        private final int route;
        private final int connectionCount;
        private final long headBytes;

        private Ticket(int route, int connectionCount, long headBytes) {
            this.route = route;
            this.connectionCount = connectionCount;
            this.headBytes = headBytes;
            connections.add(connectionCount);
            headMemory.add(headBytes);
            pool.requestAssigned(route);
        }

        /** Says why the request must be rejected, or returns null if it is within the quota. */
        @Nullable
        String refusal() {
            boolean lacksConnections = connectionCount > 0 && connections.isExceeded();
            if (!connections.isShared() || !(lacksConnections || headMemory.isExceeded())) {
                return null;
            }
            return "overloaded: the pool has as many requests as its share of the "
                    + (lacksConnections ? "connections" : "memory") + " allows";
        }

        /** Gives back what the request held. Call it once. */
        void close() {
            connections.add(-connectionCount);
            headMemory.add(-headBytes);
            pool.requestFinished(route);
        }
    }
}
