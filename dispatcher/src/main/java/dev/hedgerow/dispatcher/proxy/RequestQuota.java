package dev.hedgerow.dispatcher.proxy;

import dev.hedgerow.dispatcher.pool.SharedLimit;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.http.RefusedRequestException;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.wire.ThrottledLog;
import io.netty.handler.codec.http.HttpResponseStatus;
import java.util.Iterator;
import java.util.Map;

/**
 * Limits the requests that one pool has in progress, by the connections and the memory that they hold. Both have bounds for the
 * whole port, which would turn away any pool's clients once an overloaded pool's waiting requests had used them up. An only pool
 * is left to those bounds.
 */
final class RequestQuota {
    /** About what the objects of one header field take, besides its text. */
    private static final int FIELD_OVERHEAD_BYTES = 128;

    private final ThrottledLog log = new ThrottledLog(RequestQuota.class);
    private final WorkerPool pool;
    /** Counts the requests that hold a connection of their own, to their client or to a backend. */
    private final SharedLimit.Share connections;

    private final SharedLimit.Share headMemory;

    RequestQuota(WorkerPool pool, SharedLimit.Share connections, SharedLimit.Share headMemory) {
        this.pool = pool;
        this.connections = connections;
        this.headMemory = headMemory;
    }

    /** Gives a request on this route to the pool, or refuses it. Returns what must be run once when it has finished. */
    Runnable admit(RequestHead head, int route) throws RefusedRequestException {
        boolean isShared = connections.isShared();
        int connectionCount = !head.version().equals("2") || pool.hasHttp1Backends() ? 1 : 0;
        long headBytes = isShared ? bytesOf(head) : 0;
        connections.add(connectionCount);
        headMemory.add(headBytes);
        pool.requestAssigned(route);
        Runnable finish = () -> {
            connections.add(-connectionCount);
            headMemory.add(-headBytes);
            pool.requestFinished(route);
        };
        boolean lacksConnections = connectionCount > 0 && connections.isExceeded();
        if (isShared && (lacksConnections || headMemory.isExceeded())) {
            finish.run();
            String reason = "the pool " + pool.name() + " has as many requests as its share of the "
                    + (lacksConnections ? "connections" : "memory") + " allows";
            log.warning(() -> "refused a request: " + reason);
            throw new RefusedRequestException(HttpResponseStatus.SERVICE_UNAVAILABLE, reason);
        }
        return finish;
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
}
