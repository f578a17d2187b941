package dev.hedgerow.dispatcher.proxy;

import static io.netty.handler.codec.http.HttpHeaderNames.AUTHORIZATION;
import static io.netty.handler.codec.http.HttpHeaderNames.PROXY_AUTHORIZATION;

import dev.hedgerow.core.Terms;
import dev.hedgerow.dispatcher.pool.WorkerPool;
import dev.hedgerow.http.ClientStream;
import dev.hedgerow.http.RequestHead;
import dev.hedgerow.http.ReservedConnection;
import dev.hedgerow.http.ServerStream;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import io.netty.util.Attribute;
import io.netty.util.AttributeKey;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Ties a client's connection to the backend connection on which it has signed in. Under NTLM and its like, a backend takes
 * every later request on that connection for the same user's. So the connection is reserved for that client and closes
 * with it, and the client's requests run once, there.
 *
 * <p>The tie ends when that connection closes or its backend stops getting copies. The client's next request is then an
 * ordinary one, to which a backend answers 401, and the client signs in again.
 */
public final class ConnectionAffinity {
    /** A client has an affinity for each pool, since its requests for one must never go to a backend of another. */
    private static final AttributeKey<Map<WorkerPool, ConnectionAffinity>> KEY =
            AttributeKey.valueOf(ConnectionAffinity.class, "affinity");

    /**
     * Finds a scheme that signs in a connection and not a request. It also looks after each comma, where a second field
     * ends up when a proxy joins two.
     */
    private static final Pattern CONNECTION_BOUND_SCHEME =
            Pattern.compile("(?i)(?:^|,)\\s*+(?:NTLM|Negotiate|Nego2|Kerberos|PKU2U|CredSSP)");

    private final ReservedConnection connection = new ReservedConnection();
    private int workerNumber;
    private BooleanSupplier backendIsUp = () -> false;

    private ConnectionAffinity() {}

    /**
     * Returns the affinity that governs a request, or null if the request is an ordinary one. A request that has one must
     * not be repeatable, and its terms must be {@linkplain #pin pinned}.
     */
    static @Nullable ConnectionAffinity of(RequestHead head, ServerStream client, WorkerPool pool) {
        Attribute<Map<WorkerPool, ConnectionAffinity>> slot =
                client.connection().attribute(KEY);
        Map<WorkerPool, ConnectionAffinity> byPool = slot.get();
        if (!signsIn(head)) {
            ConnectionAffinity affinity = byPool == null ? null : byPool.get(pool);
            return affinity != null && affinity.checkTie() ? affinity : null;
        }
        if (byPool == null) {
            Map<WorkerPool, ConnectionAffinity> created = new HashMap<>();
            slot.set(created);
            client.connection().whenClosed(() -> created.values().forEach(affinity -> affinity.connection.close()));
            byPool = created;
        }
        // A pool that stops closes its connections, reserved or not.
        byPool.keySet().removeIf(WorkerPool::isStopped);
        return byPool.computeIfAbsent(pool, key -> new ConnectionAffinity());
    }

    /** Returns terms that allow only the backend of the reserved connection, or the same terms if there is none. */
    Terms pin(Terms terms) {
        return checkTie() ? new Terms(terms.need(), List.of(workerNumber), terms.route()) : terms;
    }

    /** The connection on which the client's requests are to be sent, whenever it is held. */
    public ReservedConnection connection() {
        return connection;
    }

    /**
     * Reserves the stream's connection for this client if the request signs in. It must be called before the request is
     * sent, so that no failure or cancel can leave the connection to others.
     *
     * @param isUp says whether the backend with that number is still the same one, and gets copies
     */
    public void reserveIfSigningIn(RequestHead head, ClientStream stream, int number, BooleanSupplier isUp) {
        if (signsIn(head)) {
            stream.reserveFor(connection);
            workerNumber = number;
            backendIsUp = isUp;
        }
    }

    /** Ends the tie if its backend gets no copies, and returns whether it still holds. */
    private boolean checkTie() {
        if (!backendIsUp.getAsBoolean()) {
            connection.discard();
        }
        return connection.isHeld();
    }

    private static boolean signsIn(RequestHead head) {
        return hasBoundScheme(head.headers(), AUTHORIZATION) || hasBoundScheme(head.headers(), PROXY_AUTHORIZATION);
    }

    private static boolean hasBoundScheme(HttpHeaders headers, AsciiString field) {
        if (headers.contains(field)) {
            for (String credentials : headers.getAll(field)) {
                if (CONNECTION_BOUND_SCHEME.matcher(credentials).find()) {
                    return true;
                }
            }
        }
        return false;
    }
}
